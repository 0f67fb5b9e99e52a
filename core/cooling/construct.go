package cooling

import (
	"math"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// candidates is how many of the waiting jobs a greedy choice looks at.
const candidates = 64

// construct returns the best of a few greedy sequences.
func (m *mill) construct(budget search.Budget) core.Sequence {
	arrivals := m.byRelease()
	var (
		best  []core.Step
		least float64
	)
	for _, haste := range []float64{0, 0.1, 0.4} {
		if steps, end := m.greedy(arrivals, haste); best == nil || end < least {
			best, least = steps, end
		}
		if budget.Spent() {
			break
		}
	}
	return core.Sequence{best}
}

// greedy always runs the job that ends first. Haste is the share of a job's
// normal time that it overlooks, which favours those that have cooled least. A
// job that has stopped cooling loses nothing by waiting, so it goes last.
func (m *mill) greedy(arrivals []core.Step, haste float64) (steps []core.Step, end float64) {
	steps, end = make([]core.Step, 0, len(arrivals)), m.free
	var waiting []core.Step
	for len(arrivals)+len(waiting) > 0 {
		for len(arrivals) > 0 && (len(waiting) == 0 || m.jobs[arrivals[0]].release <= end) {
			waiting, arrivals = append(waiting, arrivals[0]), arrivals[1:]
		}
		best, least := len(waiting)-1, math.Inf(1)
		for at := len(waiting) - 1; at >= max(0, len(waiting)-candidates); at-- {
			j := &m.jobs[waiting[at]]
			rank := m.run(waiting[at], end) - haste*j.duration
			if rank < least && end-j.waitsSince < m.maxWait {
				best, least = at, rank
			}
		}
		steps, end = append(steps, waiting[best]), m.run(waiting[best], end)
		waiting = slices.Delete(waiting, best, best+1)
	}
	return steps, end
}
