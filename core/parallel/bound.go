package parallel

import (
	"math"
	"slices"

	"schedd/core"
	"schedd/core/internal/timeprice"
	"schedd/core/search"
)

// bound is the Solver's Bound.
func (s *shop) bound(run *search.Run, budget search.Budget) {
	if relaxations := s.price(run, budget.Share(0.7)); len(relaxations) > 0 {
		s.close(run, relaxations[0], budget)
	}
}

// relaxation is the prices of machine time for tardiness plus perEnd times completion.
type relaxation struct {
	*timeprice.Prices
	perEnd float64
}

// price proves what prices can, and returns those that it found: for the first
// objective, and for a blend with the second.
func (s *shop) price(run *search.Run, budget search.Budget) []relaxation {
	s.prove(run, s.plainBound())
	var found []relaxation
	best, cost := run.Best()
	blends := s.problem.Secondary != ""
	if core.Below(run.Bound().Primary, cost.Primary) {
		share := budget
		if blends {
			share = budget.Share(0.5)
		}
		if prices := s.charging(s.ownPerEnd()).relax(best, float64(cost.Primary), share); prices != nil {
			s.prove(run, core.Cost{Primary: core.Time(prices.Bound)})
			found = append(found, relaxation{prices, s.ownPerEnd()})
		}
	}
	if blends && !run.Optimal() {
		// Light enough that no order is made late to let the rest of its lane end sooner.
		perEnd := s.leastWeight * float64(len(s.free)) / float64(20*len(s.jobs))
		scale := perEnd*float64(cost.Secondary) + float64(cost.Primary)
		if prices := s.charging(perEnd).relax(best, scale, budget); prices != nil {
			// An optimal sequence is no tardier than the best, so the rest of the bound is completion time.
			tardiest := float64(cost.Primary) + 2*core.Rounding*(1+float64(cost.Primary))
			s.prove(run, core.Cost{Secondary: core.Time((prices.Bound - tardiest) / perEnd)})
			found = append(found, relaxation{prices, perEnd})
		}
	}
	return found
}

// ownPerEnd is the charge that makes the sum of the charges the first objective.
func (s *shop) ownPerEnd() float64 {
	if s.tardy() {
		return 0
	}
	return 1
}

// close tries ever wider beams for a sequence that beats the best. Where the
// prices leave little choice, one of them sees it all and proves the optimum.
func (s *shop) close(run *search.Run, r relaxation, budget search.Budget) {
	if r.perEnd != s.ownPerEnd() {
		return
	}
	worker, widest := budget.Worker(0), r.Width(budget.Effort()*3/4)
	for _, width := range []int{widest / 64, widest / 16, widest / 4, widest} {
		_, cost := run.Best()
		if width == 0 || !core.Below(run.Bound().Primary, cost.Primary) {
			continue
		}
		ceiling := float64(cost.Primary) * (1 - core.Rounding/10)
		if s.whole() {
			ceiling -= 0.99
		}
		found, bound := r.Beam(worker, width, ceiling)
		if found != nil {
			run.Offer(found)
		}
		s.prove(run, core.Cost{Primary: core.Time(bound)})
	}
}

// prove records a bound, rounded up if every cost is a whole number.
func (s *shop) prove(run *search.Run, bound core.Cost) {
	if s.whole() {
		up := func(t core.Time) core.Time { return core.Time(math.Ceil(float64(t)*(1-core.Rounding) - 1e-6)) }
		bound = core.Cost{Primary: max(bound.Primary, up(bound.Primary)), Secondary: max(bound.Secondary, up(bound.Secondary))}
	}
	run.ProveCost(bound)
}

// whole reports whether every time and weight that a cost is made of is a whole number.
func (s *shop) whole() bool {
	broken := func(x float64) bool { return x != math.Trunc(x) }
	return !slices.ContainsFunc(s.free, broken) && !slices.ContainsFunc(s.jobs, func(j job) bool {
		return broken(j.duration) || broken(j.penalty) || broken(j.release) || broken(j.due) || broken(j.weight)
	})
}

// plainBound takes no time to speak of. Each job has a machine to itself, or
// else the jobs run shortest first and escape every penalty that they can.
func (s *shop) plainBound() core.Cost {
	var alone, shared core.Tally
	opening := slices.Min(s.free)
	lengths := make([]float64, len(s.jobs))
	for i := range s.jobs {
		j := &s.jobs[i]
		alone.Count(&s.problem.Jobs[i], core.Time(j.run(opening)))
		lengths[i] = j.duration
		if max(opening, j.release) > j.date {
			lengths[i] += j.penalty
		}
	}
	slices.Sort(lengths)
	free := slices.Clone(s.free)
	for _, length := range lengths {
		machine := earliest(free)
		free[machine] += length
		shared.Completion += core.Time(free[machine])
	}
	alone.Completion = max(alone.Completion, shared.Completion)
	return s.problem.Cost(alone)
}
