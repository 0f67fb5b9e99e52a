package sample_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"schedd/adapters"
	"schedd/configs"
	"schedd/configs/sample"
	"schedd/core"
	"schedd/core/planner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func plans(t *testing.T, now time.Time) []core.Plan {
	t.Helper()
	path := filepath.Join(t.TempDir(), "schedd.toml")
	if err := os.WriteFile(path, append([]byte("timezone = '"+now.Location().String()+"'\n"), sample.Settings(now)...), 0o600); err != nil {
		t.Fatal(err)
	}
	settings := must(configs.Load(path, configs.Checks{Line: planner.CheckLine}))
	var plans []core.Plan
	for _, file := range sample.Orders(now) {
		line := must(settings.Line(file.Line))
		reading := must(adapters.Read(file.Name, bytes.NewReader(file.Data), adapters.Target{Line: line.Line, Rules: line.Files}, now))
		book, _, err := core.Book{}.Apply(reading.Deliveries[0])
		if err != nil || len(reading.Warnings) > 0 {
			t.Fatal(file.Name, err, reading.Warnings)
		}
		line.TimeLimit, line.Algorithm = 0, core.IG
		plans = append(plans, must(planner.Solve(t.Context(), planner.Request{Line: line.Line, Book: book, Origin: now, Threads: 1, Iterations: 10, Now: time.Now})))
	}
	return plans
}

func TestThePlantIsWorthShowingOnAnyDay(t *testing.T) {
	// Seven days at odd hours, with a weekend on which the clocks go back.
	first := time.Date(2027, time.October, 27, 11, 20, 33, 0, must(time.LoadLocation("Europe/Berlin")))
	for day := range 7 {
		now := first.Add(time.Duration(day) * 28 * time.Hour)
		var models []core.ModelName
		for _, plan := range plans(t, now) {
			models = append(models, plan.Model)
			if late := plan.LateOrders(); late == 0 || late > plan.Orders()/3 || plan.Value >= plan.Baseline.Value {
				t.Errorf("%s, %s: %d of %d orders late, and %v against a baseline of %v", now, plan.Line, late, plan.Orders(), plan.Value, plan.Baseline.Value)
			}
			if plan.Model == core.Maintenance && plan.Services() < 2 {
				t.Errorf("%s: %d services", now, plan.Services())
			}
			if plan.Model != core.Batching && !slices.ContainsFunc(plan.Slots, func(s core.Slot) bool { return !s.StartedAt.IsZero() }) {
				t.Errorf("%s, %s: no work is under way", now, plan.Line)
			}
		}
		if slices.Sort(models); !slices.Equal(models, slices.Sorted(slices.Values(planner.Models()))) {
			t.Errorf("models: %v", models)
		}
	}
}
