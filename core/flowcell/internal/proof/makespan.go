package proof

import (
	"cmp"
	"math"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// MakespanBound is the most that any one machine, or any two, must take when
// all others can run any number of orders at once.
func (l *Line) MakespanBound(budget search.Budget) core.Time {
	var bound core.Time
	tails := make([]core.Time, l.Machines())
	for k, load := range l.Loads() {
		tails[k] = core.Never
		for _, passages := range l.passages {
			if passages[k].visits {
				tails[k] = min(tails[k], passages[k].tail)
			}
		}
		bound = max(bound, l.opening[k]+core.Time(load)+tails[k])
	}
	for second := range l.Machines() {
		if budget.Spent() {
			break
		}
		bound = max(bound, l.lateArrivals(second))
		for first := 0; first < second && !budget.Spent(); first++ {
			bound = max(bound, l.opening[first]+l.twoMachines(first, second)+tails[second])
		}
	}
	return bound
}

// lateArrivals considers, for each moment, the jobs that cannot reach a machine sooner.
func (l *Line) lateArrivals(machine int) core.Time {
	var jobs []int
	for job, passages := range l.passages {
		if passages[machine].visits {
			jobs = append(jobs, job)
		}
	}
	slices.SortFunc(jobs, func(a, b int) int { return cmp.Compare(l.passages[b][machine].arrival, l.passages[a][machine].arrival) })
	var bound, work core.Time
	tail := core.Never
	for _, job := range jobs {
		here := l.passages[job][machine]
		work, tail = work+l.times[job][machine], min(tail, here.tail)
		bound = max(bound, here.arrival+work+tail, here.arrival+l.times[job][machine]+here.tail)
	}
	return bound
}

// stretch is some steps as two machines see them.
type stretch struct {
	first, second core.Time
	// across is the longest path that enters on the first machine and leaves on
	// the second, or minus infinity if no job visits both.
	across core.Time
}

var noPath = core.Time(math.Inf(-1))

func (s stretch) then(next stretch) stretch {
	return stretch{s.first + next.first, s.second + next.second, max(s.across+next.second, s.first+next.across)}
}

// shortest joins stretches in the order of Johnson's rule, which makes across least.
func shortest(stretches []stretch) stretch {
	slices.SortFunc(stretches, func(a, b stretch) int {
		switch leads := a.first < a.second; {
		case leads != (b.first < b.second):
			return cmp.Compare(a.first-a.second, b.first-b.second)
		case leads:
			return cmp.Compare(a.across-a.second, b.across-b.second)
		}
		return cmp.Compare(b.across-b.first, a.across-a.first)
	})
	whole := stretch{across: noPath}
	for _, next := range stretches {
		whole = whole.then(next)
	}
	return whole
}

// twoMachines solves a pair exactly: each family by itself, and then the
// families as if they were jobs.
func (l *Line) twoMachines(first, second int) core.Time {
	families, jobs := make([]stretch, 0, len(l.Families)), make([]stretch, 0, l.Jobs)
	for _, family := range l.Families {
		jobs = jobs[:0]
		for _, job := range family.Jobs {
			s := stretch{l.times[job][first], l.times[job][second], noPath}
			if from, to := l.passages[job][first], l.passages[job][second]; from.visits && to.visits {
				s.across = s.first + from.tail - to.tail
			}
			jobs = append(jobs, s)
		}
		setup := stretch{l.times[family.Setup][first], l.times[family.Setup][second], noPath}
		families = append(families, setup.then(shortest(jobs)))
	}
	return shortest(families).across
}
