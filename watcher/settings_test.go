package watcher

import (
	"context"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestEachWayOfSavingIsOneChange(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "schedd.toml")
	write(t, path, "first")
	settings := NewSettings(path)
	t.Cleanup(settings.Close)
	write(t, path, "before the watch")

	seen := make(chan string, 100)
	background(t, func(ctx context.Context) {
		settings.Watch(ctx, func(hangup bool) {
			text, _ := os.ReadFile(path)
			if hangup {
				text = []byte("hangup")
			}
			seen <- string(text)
		})
	})
	expect := func(want string) {
		t.Helper()
		if got := receive(t, seen); got != want {
			t.Fatalf("saw %q, want %q", got, want)
		}
	}
	expect("before the watch")

	write(t, path, "in place")
	expect("in place")

	for _, text := range []string{"renamed over", "renamed again"} {
		write(t, path+".new", text)
		must(t, os.Rename(path+".new", path))
		expect(text)
	}

	write(t, path, "renamed again") // saved with no change
	must(t, syscall.Kill(os.Getpid(), syscall.SIGHUP))
	expect("hangup")

	must(t, os.Remove(path))
	expect("")

	target := filepath.Join(t.TempDir(), "elsewhere.toml")
	write(t, target, "linked")
	must(t, os.Symlink(target, path))
	expect("linked")
	write(t, target, "no event tells of this")
	expect("no event tells of this")
}
