package verify_test

import (
	"strings"
	"testing"
	"time"

	"schedd/core"
	"schedd/core/verify"
)

var origin = time.Date(2027, time.March, 1, 6, 0, 0, 0, time.UTC)

func at(t core.Time) time.Time { return origin.Add(core.Minute.Duration(t)) }

// order takes ten minutes on each machine; its family is its id's first letter.
func order(id core.OrderID, machines ...core.MachineName) core.Order {
	o := core.Order{ID: id, Status: core.Open, Family: core.FamilyName(id[:1])}
	for _, machine := range machines {
		o.Operations = append(o.Operations, core.Operation{Machine: machine, Duration: 10 * time.Minute, Status: core.Open})
	}
	return o
}

func job(id core.OrderID, machine core.MachineName, position int, start core.Time) core.Slot {
	return core.Slot{Kind: core.JobSlot, Order: id, Family: core.FamilyName(id[:1]), Machine: machine, Position: position, Start: start, End: start + 10}
}

func TestEachRuleHasItsRefusal(t *testing.T) {
	one, two := []core.MachineName{"M1"}, []core.MachineName{"M1", "M2"}
	released, spoiling, held := order("a1", "M1"), order("a1", "M1"), order("a1", "M1")
	released.ReleaseAt, held.Status = at(5), core.OnHold
	spoiling.DeterioratesAt, spoiling.Penalty = at(5), time.Minute
	three := []core.Order{order("a1", "M1"), order("b1", "M1"), order("a2", "M1")}
	split := []core.Slot{job("a1", "M1", 1, 0), job("b1", "M1", 2, 10), job("a2", "M1", 3, 20)}
	for _, c := range []struct {
		want   string
		line   core.Line
		orders []core.Order
		slots  []core.Slot
	}{
		{"is not open work", core.Line{Model: core.Parallel, Machines: one}, []core.Order{held}, split[:1]},
		{"before its release", core.Line{Model: core.Parallel, Machines: one}, []core.Order{released}, split[:1]},
		{"free from 5", core.Line{Model: core.Parallel, Machines: one, Down: map[core.MachineName]time.Time{"M1": at(5)}}, three[:1], split[:1]},
		{"free from 10", core.Line{Model: core.Parallel, Machines: one}, three[:2], []core.Slot{split[0], job("b1", "M1", 2, 9)}},
		{"lasts 10, not 11", core.Line{Model: core.Parallel, Machines: one}, []core.Order{spoiling}, []core.Slot{job("a1", "M1", 1, 6)}},
		{"lasts 10, not 12", core.Line{Model: core.Cooling, Machines: one, DeteriorationRate: 0.5, MaxWait: 4}, three[:2], split[:2]},
		{"lasts 10, not 20", core.Line{Model: core.Maintenance, Machines: one, WearRate: []float64{0.1}}, three[:2], split[:2]},
		{"follows no work", core.Line{Model: core.Maintenance, Machines: one}, three[:1], []core.Slot{{Kind: core.MaintenanceSlot, Machine: "M1"}, split[0]}},
		{"splits the family", core.Line{Model: core.Flowcell, Machines: one}, three, split},
		{"lacks the setup", core.Line{Model: core.Flowcell, Machines: one, Setup: map[core.FamilyName][]core.Time{"a": {3}}}, three[:1], split[:1]},
		{"before it has left", core.Line{Model: core.Flowcell, Machines: two}, []core.Order{order("a1", two...)}, []core.Slot{split[0], job("a1", "M2", 1, 9)}},
		{
			"one sequence", core.Line{Model: core.Flowcell, Machines: two}, []core.Order{order("a1", two...), order("a2", two...)},
			[]core.Slot{split[0], job("a2", "M1", 2, 10), job("a2", "M2", 2, 20), job("a1", "M2", 1, 30)},
		},
		{"splits the family", core.Line{Model: core.Batching, Machines: one, Capacity: 2}, three, split},
		{"splits the family", core.Line{Model: core.Batching, Machines: two, Capacity: 2}, []core.Order{three[0], three[2]}, []core.Slot{split[0], job("a2", "M2", 1, 0)}},
		{"above the capacity", core.Line{Model: core.Batching, Machines: one, Capacity: 1}, []core.Order{three[0], three[2]}, []core.Slot{split[0], job("a2", "M1", 2, 0)}},
		{"another family", core.Line{Model: core.Batching, Machines: one, Capacity: 2}, three[:2], []core.Slot{split[0], job("b1", "M1", 2, 0)}},
		{"lacks a setup", core.Line{Model: core.Batching, Machines: one, Capacity: 2, FamilySetupRate: 0.1}, three[:2], split[:2]},
	} {
		plan := core.Plan{Origin: origin, Score: core.Score{Objective: core.WeightedTardiness}}
		for _, slot := range c.slots {
			slot.StartAt, slot.EndAt = at(slot.Start), at(slot.End)
			plan.Slots = append(plan.Slots, slot)
		}
		if err := verify.Plan(c.line, core.Book{Orders: c.orders}, plan); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.line.Model, err, c.want)
		}
	}
}
