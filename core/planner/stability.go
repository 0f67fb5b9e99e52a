package planner

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"
	"slices"
	"time"

	"schedd/core"
	"schedd/core/internal/plain"
)

// moment is the most by which a plan's origin may lag behind the one asked for.
const moment = time.Minute

// onlyAMomentHurts reports whether nothing has changed but a few seconds that
// would spoil the previous plan, as it starts some orders just in time. Planning
// from its origin again then neither moves an order nor costs anything.
func (p *planning) onlyAMomentHurts() bool {
	was := p.Previous
	if was == nil || p.Line.Stability == 0 || !p.Origin.After(was.Origin) || p.Origin.Sub(was.Origin) > moment ||
		was.Digest != sealed(p.digest(), was) {
		return false
	}
	earlier, _ := p.situation.Earlier()
	return !p.within(p.situation.Cost(p.model.Tally(p.situation.Problem, earlier)), costOfPlan(was))
}

// within reports whether a cost is within the line's stability of another, in both objectives.
func (p *planning) within(cost, reference core.Cost) bool {
	slack := core.Time(1 + p.Line.Stability)
	return !core.Below(reference.Primary*slack, cost.Primary) && !core.Below(reference.Secondary*slack, cost.Secondary)
}

// steady picks, among the sequences within the line's stability of the best,
// one near the previous plan. It is never worse than the repaired plan.
func (p *planning) steady(earlier, repaired, best core.Sequence) core.Sequence {
	problem := p.situation.Problem
	costOf := func(sequence core.Sequence) core.Cost { return p.situation.Cost(p.model.Tally(problem, sequence)) }
	repairedCost, bestCost := costOf(repaired), costOf(best)
	// A search that is merely luckier the second time is no reason to move anything.
	if p.Line.Stability > 0 && p.within(repairedCost, costOfPlan(p.Previous)) && p.unchanged() {
		return repaired
	}
	enough := func(tally core.Tally) bool {
		cost := p.situation.Cost(tally)
		return p.within(cost, bestCost) && !repairedCost.Better(cost)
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

// unchanged reports whether the previous plan had the same settings and orders.
// Dates that count from the origin, as a file's _in columns do, may have moved with it.
func (p *planning) unchanged() bool {
	was := p.Previous
	return was.Digest == sealed(p.digest(), was) || was.Digest == sealed(p.shiftedDigest(was.Origin.Sub(p.Origin)), was)
}

// sealed adds a plan's slots to a digest, so that a plan edited by hand counts as changed.
func sealed(digest string, plan *core.Plan) string {
	text := []byte(digest)
	for i := range plan.Slots {
		slot := &plan.Slots[i]
		text = append(append(append(text, slot.Order...), 0), slot.Machine...)
		text = binary.AppendUvarint(binary.BigEndian.AppendUint64(text, math.Float64bits(float64(slot.Start))), uint64(slot.Position))
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12])
}

// digest identifies what the user controls: the settings, the effort and the
// orders, but neither the seed nor the time of day.
func (p *planning) digest() string {
	if p.digested == "" {
		p.digested = p.shiftedDigest(0)
	}
	return p.digested
}

func (p *planning) shiftedDigest(shift time.Duration) string {
	hash := sha256.New()
	encoder := json.NewEncoder(hash)
	// A value that JSON cannot hold drops out, and the settings allow none.
	_ = encoder.Encode(p.Line)
	_ = encoder.Encode([]int{p.Iterations, len(p.Book.Services)})
	for _, order := range p.Book.Orders {
		order.Attributes, order.ReceivedAt = nil, time.Time{}
		for _, date := range []*time.Time{&order.DueAt, &order.ReleaseAt, &order.DeterioratesAt} {
			if !date.IsZero() {
				*date = date.Add(shift).UTC()
			}
		}
		// An assumed instant is only the time of day at which the file was read.
		order.Operations = slices.Clone(order.Operations)
		for k := range order.Operations {
			operation := &order.Operations[k]
			if operation.StartAssumed {
				operation.StartedAt = time.Time{}
			}
			if operation.FinishAssumed {
				operation.FinishedAt = time.Time{}
			}
		}
		_ = encoder.Encode(order)
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}
