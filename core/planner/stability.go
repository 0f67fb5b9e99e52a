package planner

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"time"

	"schedd/core"
	"schedd/core/internal/plain"
)

// steady picks, among the sequences within the line's stability of the best,
// one near the previous plan. It is never worse than the repaired plan.
func (p *planning) steady(earlier, repaired, best core.Sequence, digest string) core.Sequence {
	problem := p.situation.Problem
	costOf := func(sequence core.Sequence) core.Cost { return p.situation.Cost(p.model.Tally(problem, sequence)) }
	within := func(cost, reference core.Cost) bool {
		slack := core.Time(1 + p.Line.Stability)
		return !core.Below(reference.Primary*slack, cost.Primary) && !core.Below(reference.Secondary*slack, cost.Secondary)
	}
	repairedCost, bestCost := costOf(repaired), costOf(best)
	// A search that is merely luckier the second time is no reason to move anything.
	if p.Line.Stability > 0 && p.Previous.Digest == digest && within(repairedCost, costOfPlan(p.Previous)) {
		return repaired
	}
	enough := func(tally core.Tally) bool {
		cost := p.situation.Cost(tally)
		return within(cost, bestCost) && !repairedCost.Better(cost)
	}
	return plain.Steady(p.model, problem, plain.EarlierPlaces(problem, earlier), repaired, best, enough, p.budget)
}

func costOfPlan(plan *core.Plan) core.Cost {
	cost := core.Cost{Primary: plan.Value}
	if plan.Secondary != nil {
		cost.Secondary = plan.Secondary.Value
	}
	return cost
}

// digest identifies what the user controls: the settings, the effort and the
// orders, but neither the seed nor the time of day.
func (p *planning) digest() string {
	hash := sha256.New()
	encoder := json.NewEncoder(hash)
	// A value that JSON cannot hold drops out; the cost is compared as well.
	_ = encoder.Encode(p.Line)
	_ = encoder.Encode([]int{p.Iterations, len(p.Book.Services)})
	for _, order := range p.Book.Orders {
		order.Attributes, order.ReceivedAt = nil, time.Time{}
		_ = encoder.Encode(order)
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
