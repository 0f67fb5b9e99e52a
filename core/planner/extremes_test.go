package planner_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"schedd/core"
	"schedd/core/planner"
)

func TestAMachineThatIsDownForGoodIsBlamed(t *testing.T) {
	r := request(lineOf(core.Parallel), order("A", 100))
	r.Line.Down = map[core.MachineName]time.Time{"line": time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)}
	if _, err := planner.Solve(t.Context(), r); err == nil || !strings.Contains(err.Error(), "`down`") {
		t.Errorf("the error is %v", err)
	}
}

func TestAWearRateThatOverflowsIsPlannedAround(t *testing.T) {
	line := lineOf(core.Maintenance)
	line.WearRate, line.ServiceTime, line.Wear = []float64{math.MaxFloat64}, []core.Time{1}, 5
	if plan := solve(t, request(line, order("A", 10), order("B", 10), order("C", 0))); !near(plan.Value, 22) {
		t.Errorf("planned %s", outline(plan))
	}
}

func TestFrozenWorkThatOverflowsIsRefused(t *testing.T) {
	line := lineOf(core.Maintenance)
	line.WearRate, line.ServiceTime, line.Freeze = []float64{0}, []core.Time{1000}, time.Hour
	r := request(line, order("A", 10), order("B", 10), order("C", 10))
	first := solve(t, r)
	r.Line.WearRate, r.Previous, r.Book.Orders = []float64{1e300}, &first, append(r.Book.Orders, order("D", 10))
	if _, err := planner.Solve(t.Context(), r); err == nil || !strings.Contains(err.Error(), "wear_rate") {
		t.Errorf("the error is %v", err)
	}
}

func TestASetupTooShortToShowNeedsNoSlot(t *testing.T) {
	for _, rates := range [][2]float64{{1e-30, 0.1}, {0.1, 1e-30}} {
		line := lineOf(core.Batching)
		line.StartAge, line.FamilySetupRate, line.BatchSetupRate = 100, rates[0], rates[1]
		other := order("B", 10)
		other.Family = "other"
		if plan := solve(t, request(line, order("A", 10), other)); !near(plan.Value, 10+10+12+10) {
			t.Errorf("planned %s", outline(plan))
		}
	}
}

func TestOrdersOfNoLengthShareABatchAndItsSetup(t *testing.T) {
	line := lineOf(core.Batching)
	line.StartAge, line.BatchSetupRate = 100, 0.1
	if plan := solve(t, request(line, order("A", 0), order("B", 0))); !near(plan.Value, 10) || len(plan.Slots) != 3 {
		t.Errorf("planned %s", outline(plan))
	}
}

func TestABatchOfNoLengthStaysApartFromTheNext(t *testing.T) {
	r := request(lineOf(core.Batching), order("A", 0), order("B", 10))
	r.Line.Objective, r.Line.Freeze = core.TotalCompletion, time.Hour
	first := solve(t, r)
	r.Previous = &first
	expect(t, solve(t, r), "A 0-0, B 0-10")
}
