package planner_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"schedd/core"
)

func TestWithNothingChangedNoOrderMoves(t *testing.T) {
	eachModel(t, func(t *testing.T, model core.ModelName) {
		orders := randomOrders(rand.New(rand.NewPCG(1, 1)), model, 40)
		for i := range 20 {
			orders[i] = due(orders[i], float64(20*i), 1)
		}
		r := request(busyLine(model), orders...)
		r.Line.Stability, r.Iterations = 0.01, 3
		first := solve(t, r)
		r.Previous, r.Seed = &first, 2
		second := solve(t, r)
		if expect(t, second, outline(first)); len(second.Changes) > 0 || !second.WarmStarted {
			t.Errorf("warm started %v, with changes %v", second.WarmStarted, second.Changes)
		}
	})
}

func TestAMomentIsNoChangeButMoreTimeOrAnEditIs(t *testing.T) {
	// B starts on its date, so any delay spoils it unless it goes first.
	b := order("B", 20)
	b.DeterioratesAt, b.Penalty = at(10), minutes(100)
	r := request(lineOf(core.Parallel), order("A", 10), b)
	r.Line.Stability = 0.01
	first := solve(t, r)
	expect(t, first, "A 0-10, B 10-30")

	r.Previous, r.Origin = &first, at(0.1)
	again := solve(t, r)
	if expect(t, again, "A 0-10, B 10-30"); !again.Origin.Equal(monday) {
		t.Errorf("the origin is %v", again.Origin)
	}
	r.Previous, r.Origin = &again, at(1.05)
	expect(t, solve(t, r), "B 0-20, A 20-30")

	r.Previous, r.Origin = &first, monday
	first.Slots[0].Order, first.Slots[1].Order = "B", "A"
	expect(t, solve(t, r), "A 0-10, B 10-30")
}

func TestFiveNewOrdersMoveFewOfAHundred(t *testing.T) {
	for seed := range uint64(3) {
		line := lineOf(core.Parallel)
		for k := range 10 {
			line.Machines = append(line.Machines, core.MachineName(fmt.Sprint("M", k)))
		}
		line.Stability = 0.01
		orders := randomOrders(rand.New(rand.NewPCG(seed, 1)), core.Parallel, 105)
		r := request(line, orders[:100]...)
		first := solve(t, r)
		r.Book.Orders, r.Previous = orders, &first
		steady := solve(t, r)
		r.Line.Stability = 0
		best := solve(t, r)
		if moved := changed(steady, core.Moved); len(moved) > 20 || steady.Value > 1.011*best.Value {
			t.Errorf("%d orders moved, for %v against %v", len(moved), steady.Value, best.Value)
		}
	}
}

func TestAPlanRecordsWhatChanged(t *testing.T) {
	r := request(lineOf(core.Parallel), order("gone", 5), due(order("A", 10), 45, 1), order("B", 20), order("C", 30))
	first := solve(t, r)
	r.Book.Orders = []core.Order{r.Book.Orders[1], order("B", 20), due(order("C", 30), 40, 9), due(order("new", 10), 10, 9)}
	r.Previous = &first
	plan := solve(t, r)
	expect(t, plan, "new 0-10, C 10-40, A 40-50, B 50-70")
	for kind, want := range map[core.ChangeKind]core.OrderID{core.Added: "new", core.Removed: "gone", core.Moved: "C", core.NewlyLate: "A"} {
		if got := changed(plan, kind); !slices.Equal(got, []core.OrderID{want}) {
			t.Errorf("%s: %v, want %s", kind, got, want)
		}
	}
}

// TestAPlantRunsThroughRandomShifts follows each plan roughly, as a plant does.
// Solve verifies every plan, so what is left to check is the freeze.
func TestAPlantRunsThroughRandomShifts(t *testing.T) {
	eachModel(t, func(t *testing.T, model core.ModelName) {
		for seed := range uint64(4) {
			rng := rand.New(rand.NewPCG(seed, 3))
			r := request(busyLine(model))
			r.Line.Calendar, r.Line.Freeze, r.Line.Stability, r.Iterations = dayShifts(), 2*time.Hour, 0.02, 3
			r.Origin = fridayEvening.Add(-6 * time.Hour)
			for range 10 {
				r.Book.Orders = append(r.Book.Orders, arrivals(rng, model, len(r.Book.Orders), r.Origin, seed%2 == 0)...)
				plan := solve(t, r)
				if r.Previous != nil {
					checkFreeze(t, r.Book, *r.Previous, plan)
				}
				r.Previous, r.Origin = &plan, plan.Slots[rng.IntN(len(plan.Slots))].StartAt.Add(minutes(float64(rng.IntN(30))))
				follow(rng, &r.Book, plan, r.Origin)
				if rng.IntN(4) == 0 {
					r.Line.Down = map[core.MachineName]time.Time{plan.Machines[0]: r.Origin.Add(time.Hour)}
				}
			}
		}
	})
}

func arrivals(rng *rand.Rand, model core.ModelName, first int, now time.Time, dated bool) []core.Order {
	var orders []core.Order
	for i := range 2 + rng.IntN(6) {
		o := randomOrder(rng, model, first+i, now)
		if dated {
			o.DueAt = now.Add(minutes(float64(rng.IntN(600))))
		}
		if dated && rng.IntN(4) == 0 {
			o.ReleaseAt = now.Add(minutes(float64(rng.IntN(200))))
		}
		orders = append(orders, o)
	}
	return orders
}

// follow reports most of what a plan had begun or ended by now.
func follow(rng *rand.Rand, book *core.Book, plan core.Plan, now time.Time) {
	for _, slot := range plan.Slots {
		if slot.Kind == core.MaintenanceSlot && slot.EndAt.Before(now) {
			book.Services = append(book.Services, core.Service{At: slot.EndAt})
		}
		i := slices.IndexFunc(book.Orders, func(o core.Order) bool { return o.ID == slot.Order })
		if i < 0 || !book.Orders[i].Status.Planned() || !slot.StartAt.Before(now) {
			continue
		}
		o := &book.Orders[i]
		k := max(0, slices.IndexFunc(o.Operations, func(op core.Operation) bool { return op.Machine == slot.Machine }))
		switch dice := rng.IntN(10); {
		case dice == 0:
			o.Status = core.Cancelled
		case dice > 1 && slot.EndAt.Before(now):
			*o = reported(*o, k, core.Done, slot.StartAt)
			o.Operations[k].FinishedAt = slot.EndAt
		case o.Operations[k].Status == core.Open:
			*o = reported(*o, k, core.Started, slot.StartAt)
		}
	}
}

func checkFreeze(t *testing.T, book core.Book, before, after core.Plan) {
	t.Helper()
	for _, machine := range after.Machines {
		var frozen, want []core.OrderID
		for _, slot := range after.Slots {
			if slot.Machine == machine && slot.Kind == core.JobSlot && slot.Frozen {
				frozen = append(frozen, slot.Order)
			}
		}
		for _, slot := range before.Slots {
			if slot.Machine != machine || slot.Kind != core.JobSlot {
				continue
			}
			if slices.Contains(frozen, slot.Order) {
				want = append(want, slot.Order)
			} else if slot.StartAt.Before(after.FrozenUntil) && isWaiting(book, slot.Order) {
				t.Errorf("%s was due to start at %v, but is not frozen: %s", slot.Order, slot.StartAt, outline(after))
			}
		}
		if !slices.Equal(frozen, want) {
			t.Errorf("frozen on %s: %v, before: %v", machine, frozen, want)
		}
	}
}

func isWaiting(book core.Book, id core.OrderID) bool {
	return slices.ContainsFunc(book.Orders, func(o core.Order) bool { return o.ID == id && o.Status == core.Open })
}
