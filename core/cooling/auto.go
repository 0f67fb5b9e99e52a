package cooling

import (
	"time"

	"schedd/core"
	"schedd/core/search"
)

// quickProof is the effort up to which the subset recursion goes before the prices.
const quickProof = 20 * time.Millisecond

func scaled(effort time.Duration, share float64) time.Duration {
	return time.Duration(share * float64(effort))
}

// auto is the Solver's Auto. A short search finds the tail and sets the scale
// for the prices of machine time. A beam that follows the prices often proves
// the optimum, and else gives the search a better start than it would find.
func (m *mill) auto(run *search.Run) {
	budget, jobs := run.Budget, len(m.jobs)
	run.Prove(core.Time(m.plainBound()))
	if run.Warm {
		run.IG(budget.Share(0.15).AtMost(time.Duration(500*jobs) * time.Microsecond))
	} else {
		run.IG(budget.Share(0.05).AtMost(time.Duration(100*jobs) * time.Microsecond))
	}
	if run.Done() {
		return
	}
	m.bound(run, budget.Share(0.65))
	if t := m.tailOf(run); !run.Done() && t.exactEffort() < budget.Effort() {
		t.solve(run, budget.Share(0.8))
	}
	run.IG(budget)
}
