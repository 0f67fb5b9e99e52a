package export_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"schedd/adapters/export"
	"schedd/core"
)

func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	for _, entry := range must(os.ReadDir(dir)) {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func send(t *testing.T, dir string, plan *core.Plan, formats ...string) {
	t.Helper()
	if err := export.Outbox(dir, plan, core.ExportRules{Formats: formats}); err != nil {
		t.Error(err)
	}
}

func TestOutboxHoldsTheChosenFormatsOnly(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	send(t, dir, evening())
	send(t, dir, queue(march(1, 6, 0), 2, 10))
	wantFiles(t, dir, "grinder-maintenance.csv", "grinder-schedule.csv", "queue-schedule.csv")
	if got := string(must(os.ReadFile(filepath.Join(dir, "grinder-schedule.csv")))); got != asCSV(t, evening(), core.ExportRules{}) {
		t.Errorf("the file holds %q", got)
	}
	send(t, dir, evening(), "xlsx", "json")
	wantFiles(t, dir, "grinder-schedule.json", "grinder-schedule.xlsx", "queue-schedule.csv")
}

func TestOutboxNeverShowsHalfAFile(t *testing.T) {
	dir := t.TempDir()
	plans := []*core.Plan{queue(march(1, 6, 0), 300, 10), queue(march(2, 6, 0), 200, 7)}
	whole := []string{asCSV(t, plans[0], core.ExportRules{}), asCSV(t, plans[1], core.ExportRules{})}
	send(t, dir, plans[0])
	var writers sync.WaitGroup
	defer writers.Wait()
	for _, plan := range plans {
		writers.Go(func() {
			for range 10 {
				send(t, dir, plan)
			}
		})
	}
	for range 2000 {
		if got := must(os.ReadFile(filepath.Join(dir, "queue-schedule.csv"))); !slices.Contains(whole, string(got)) {
			t.Fatalf("read %d bytes that are neither plan", len(got))
		}
	}
}

func TestOutboxClearsWhatACrashLeft(t *testing.T) {
	dir := t.TempDir()
	for name, age := range map[string]time.Duration{
		".queue-schedule.csv123": 2 * time.Hour, ".queue-schedule.csv456": time.Second, ".queue-schedule.csv.swp": 2 * time.Hour,
	} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, time.Time{}, time.Now().Add(-age)); err != nil {
			t.Fatal(err)
		}
	}
	send(t, dir, queue(march(1, 6, 0), 1, 10))
	wantFiles(t, dir, ".queue-schedule.csv.swp", ".queue-schedule.csv456", "queue-schedule.csv")
}

func TestOutboxWritesTheOtherFilesIfOneFails(t *testing.T) {
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, "grinder-maintenance.csv", "in the way"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := export.Outbox(dir, evening(), core.ExportRules{}); err == nil || !strings.Contains(err.Error(), "grinder-maintenance.csv") {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "grinder-maintenance.csv", "grinder-schedule.csv")
}

func TestFileNameStaysInItsFolder(t *testing.T) {
	for line, want := range map[core.LineName]string{
		"Säge 2": "Säge 2-x", "../up": "%2E.%2Fup-x", "a\r\n\"b": "a%0D%0A%22b-x", "a%2Fb": "a%252Fb-x",
	} {
		if got := export.FileName(line, "x"); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}
