package planner_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"schedd/core"
	"schedd/core/verify"
)

// TestTheVerifierRefusesPlansBrokenOnPurpose breaks each slot of a real plan in turn.
func TestTheVerifierRefusesPlansBrokenOnPurpose(t *testing.T) {
	shift := func(slot *core.Slot, start, end core.Time) {
		slot.Start, slot.End = slot.Start+start, slot.End+end
		slot.StartAt, slot.EndAt = at(float64(slot.Start)), at(float64(slot.End))
	}
	breaks := map[string]func(plan *core.Plan, i int){
		"dropped":          func(p *core.Plan, i int) { p.Slots = slices.Delete(p.Slots, i, i+1) },
		"doubled":          func(p *core.Plan, i int) { p.Slots = slices.Insert(p.Slots, i, p.Slots[i]) },
		"shortened":        func(p *core.Plan, i int) { shift(&p.Slots[i], 0, -0.1) },
		"started early":    func(p *core.Plan, i int) { shift(&p.Slots[i], -1000, -1000) },
		"misdated":         func(p *core.Plan, i int) { p.Slots[i].EndAt = p.Slots[i].EndAt.Add(minutes(1)) },
		"on no machine":    func(p *core.Plan, i int) { p.Slots[i].Machine = "M9" },
		"flattered":        func(p *core.Plan, _ int) { p.Value, p.LowerBound, p.Optimal = p.Value-1, 0, false },
		"bounded too high": func(p *core.Plan, _ int) { p.LowerBound = p.Value + 1 },
		"called optimal":   func(p *core.Plan, _ int) { p.LowerBound, p.Optimal = p.Value-1, true },
	}
	eachModel(t, func(t *testing.T, model core.ModelName) {
		r := request(busyLine(model), randomOrders(rand.New(rand.NewPCG(4, 4)), model, 10)...)
		good := solve(t, r)
		for name, spoil := range breaks {
			for i := range good.Slots {
				plan := good
				plan.Slots = slices.Clone(good.Slots)
				if spoil(&plan, i); verify.Plan(r.Line, r.Book, plan) == nil {
					t.Errorf("%s: slot %d passes in %s", name, i, outline(plan))
				}
			}
		}
	})
}
