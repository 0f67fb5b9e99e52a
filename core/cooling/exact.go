package cooling

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"schedd/core"
	"schedd/core/search"
)

const (
	// exactReach is the most orders that the subset recursion takes, in 128 MB.
	exactReach = 24
	// beamReach is the most for which a beam has a fair chance of a proof.
	beamReach = 50
)

// exact is the Solver's Exact. Its reach counts only the tail.
func (m *mill) exact(run *search.Run, budget search.Budget) error {
	if best, _ := run.Best(); best == nil {
		run.Offer(m.construct(budget))
	}
	t := m.tailOf(run)
	if len(t.jobs) > exactReach && len(t.jobs) <= beamReach {
		m.bound(run, budget)
	} else if t.exactEffort() > quickProof {
		// The prices often prove the optimum sooner than the recursion, and at any size.
		m.bound(run, budget.Share(0.2).AtMost(10*quickProof))
	}
	switch {
	case run.Optimal():
		run.ProveBest()
	case len(t.jobs) <= exactReach:
		t.solve(run, budget)
	case len(t.jobs) > beamReach:
		return fmt.Errorf("%w: exact takes %d orders on a cooling line, and there are %d",
			search.ErrBeyondReach, exactReach, len(m.jobs))
	}
	return nil
}

// exactEffort is about how long the recursion takes at worst.
func (m *mill) exactEffort() time.Duration {
	if len(m.jobs) > exactReach {
		return math.MaxInt64
	}
	return time.Duration(4 * len(m.jobs) << len(m.jobs))
}

// solve finds the earliest end of every subset of the jobs, and proves the optimum.
func (t *tail) solve(run *search.Run, budget search.Budget) {
	_, best := run.Best()
	worker, ceiling := budget.Worker(0), float64(best.Primary)
	ends := slices.Repeat([]float64{math.Inf(1)}, 1<<len(t.jobs))
	ends[0] = t.free
	for set, ready := range ends[:len(ends)-1] {
		if ready >= ceiling {
			continue
		}
		if worker.Spent(2 * len(t.jobs)) {
			return
		}
		t.extend(ends, set, ceiling)
	}
	if ends[len(ends)-1] < ceiling {
		run.Offer(t.whole(t.trace(ends)))
	}
	run.ProveBest()
}

// extend adds each other job to a subset, unless that cannot end below the ceiling.
func (m *mill) extend(ends []float64, set int, ceiling float64) {
	var next [exactReach]float64
	ready, others := ends[set], uint(len(ends)-1-set)
	least, first := ready, math.Inf(1)
	for left := others; left != 0; left &= left - 1 {
		step := bits.TrailingZeros(left)
		next[step] = m.run(core.Step(step), ready)
		least += next[step] - max(ready, m.jobs[step].release)
		first = min(first, next[step])
	}
	if least >= ceiling {
		return
	}
	for left := others; left != 0; left &= left - 1 {
		// Waiting for a job is pointless if another fits into the wait.
		if step := bits.TrailingZeros(left); m.jobs[step].release <= first && next[step] < ends[set|1<<step] {
			ends[set|1<<step] = next[step]
		}
	}
}

// trace reads the sequence off the earliest ends, from the last job to the first.
func (m *mill) trace(ends []float64) []core.Step {
	steps, set := make([]core.Step, len(m.jobs)), len(ends)-1
	for at := len(steps) - 1; at >= 0; at-- {
		least := math.Inf(1)
		for left := uint(set); left != 0; left &= left - 1 {
			step := core.Step(bits.TrailingZeros(left))
			if before := ends[set&^(1<<step)]; before <= ends[set] && m.run(step, before) < least {
				steps[at], least = step, m.run(step, before)
			}
		}
		set &^= 1 << steps[at]
	}
	return steps
}
