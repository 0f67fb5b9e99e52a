package cooling

import (
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// bound is the Solver's Bound.
func (m *mill) bound(run *search.Run, budget search.Budget) {
	if run.Prove(core.Time(m.plainBound())); run.Optimal() {
		return
	}
	t := m.tailOf(run)
	if t.exactEffort() < min(budget.Effort()/2, quickProof) {
		t.solve(run, budget)
	} else if r := t.price(run, budget.Share(0.5)); r != nil {
		r.close(run, budget)
	}
}

// plainBound lets every job start at its earliest, as far as its length goes.
func (m *mill) plainBound() float64 {
	bound, work := 0.0, 0.0
	for _, step := range slices.Backward(m.byRelease()) {
		start := max(m.free, m.jobs[step].release)
		work += m.run(step, start) - start
		bound = max(bound, start+work)
	}
	return bound
}

// price proves what prices can. They say most about a deadline a few jobs short
// of the bound that they lead to, and nothing about one beyond it, so cheap
// attempts work up to that deadline first. It may return nil.
func (t *tail) price(run *search.Run, budget search.Budget) *relaxation {
	_, cost := run.Best()
	margin := (float64(cost.Primary) - t.free) * (2/float64(len(t.jobs)) + 0.01)
	effort := budget.Effort()
	var best *relaxation
	for _, share := range []float64{0.1, 0.2, 0.6} {
		deadline := max(float64(run.Bound().Primary)-margin, t.free+margin)
		if r := t.relax(deadline, budget.AtMost(scaled(effort, share))); r != nil && r.Bound > 0 {
			best = r
			run.Prove(core.Time(deadline + r.Bound))
		}
	}
	return best
}

// close tries ever wider beams for a sequence that beats the best. Where the
// prices leave little choice, one of them sees it all and proves the optimum.
func (r *relaxation) close(run *search.Run, budget search.Budget) {
	worker, widest := budget.Worker(0), r.Width(budget.Effort()*3/4)
	for _, width := range []int{widest / 64, widest / 16, widest / 4, widest} {
		if width == 0 || run.Optimal() {
			continue
		}
		_, cost := run.Best()
		found, overtime := r.Beam(worker, width, float64(cost.Primary)*(1-core.Rounding/10)-r.deadline)
		if found != nil {
			run.Offer(r.whole(found[0]))
		}
		if overtime > 0 {
			run.Prove(core.Time(r.deadline + overtime))
		}
	}
}
