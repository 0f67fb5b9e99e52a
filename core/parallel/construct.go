package parallel

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// construct dispatches the jobs by several rules and returns the best result.
func (s *shop) construct(budget search.Budget) core.Sequence {
	var (
		best  core.Sequence
		least float64
	)
	for _, rule := range s.rules() {
		if sequence, cost := s.dispatch(rule); best == nil || cost < least {
			best, least = sequence, cost
		}
		if budget.Spent() {
			break
		}
	}
	return best
}

// rule ranks the jobs that can still meet their dates; the lowest goes first.
type rule func(*job) float64

func (s *shop) rules() []rule {
	span := s.meanDuration * float64(len(s.jobs)) / float64(len(s.free))
	var rules []rule
	if s.tardy() {
		rules = append(rules, func(j *job) float64 { return j.due })
		for _, urgency := range []float64{0, 1, 4} {
			rules = append(rules, func(j *job) float64 {
				return s.lateRank(j) + urgency*s.meanDuration*min(j.due/span, 2)
			})
		}
		return rules
	}
	for _, urgency := range []float64{0, 0.5, 1} {
		for _, saving := range []float64{0, 0.5, 1} {
			rules = append(rules, func(j *job) float64 {
				return j.duration + urgency*s.meanDuration*min(j.date/span, 1) - saving*j.penalty
			})
		}
	}
	return rules
}

// lateRank is the best order for jobs that have missed their dates: the
// shortest for its weight first.
func (s *shop) lateRank(j *job) float64 {
	return (j.duration + j.penalty) * s.meanWeight / (j.weight + s.perEnd + math.SmallestNonzeroFloat64)
}

// dispatch gives the machine that is free first the best released job. A job
// that has missed its date waits in a second queue, for its turn by lateRank.
func (s *shop) dispatch(rank rule) (sequence core.Sequence, cost float64) {
	arrivals := s.sorted(func(j *job) float64 { return j.release })
	free := slices.Clone(s.free)
	sequence = make(core.Sequence, len(free))
	var hopeful, late queue
	for range s.jobs {
		machine := earliest(free)
		now := free[machine]
		if len(hopeful)+len(late) == 0 {
			now = max(now, s.jobs[arrivals[0]].release)
		}
		for ; len(arrivals) > 0 && s.jobs[arrivals[0]].release <= now; arrivals = arrivals[1:] {
			heap.Push(&hopeful, ranked{arrivals[0], rank(&s.jobs[arrivals[0]])})
		}
		for len(hopeful) > 0 && s.missed(&s.jobs[hopeful[0].step], now) {
			step := hopeful.take()
			heap.Push(&late, ranked{step, s.lateRank(&s.jobs[step])})
		}
		from := &hopeful
		if len(hopeful) == 0 || len(late) > 0 && late[0].rank < s.lateRank(&s.jobs[hopeful[0].step])/2 {
			from = &late
		}
		step := from.take()
		free[machine] = s.jobs[step].run(free[machine])
		cost += s.charge(&s.jobs[step], free[machine])
		sequence[machine] = append(sequence[machine], step)
	}
	return sequence, cost
}

func (s *shop) missed(j *job, now float64) bool {
	if s.tardy() {
		return j.run(now) > j.due
	}
	return now > j.date
}

// sorted lists the jobs by rising key.
func (s *shop) sorted(key rule) []core.Step {
	steps := make([]core.Step, len(s.jobs))
	for i := range steps {
		steps[i] = core.Step(i)
	}
	slices.SortFunc(steps, func(a, b core.Step) int {
		return cmp.Or(cmp.Compare(key(&s.jobs[a]), key(&s.jobs[b])), cmp.Compare(a, b))
	})
	return steps
}

type ranked struct {
	step core.Step
	rank float64
}

// queue is a heap of jobs, the lowest rank on top.
type queue []ranked

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(a, b int) bool { return (*q)[a].rank < (*q)[b].rank }
func (q *queue) Swap(a, b int)      { (*q)[a], (*q)[b] = (*q)[b], (*q)[a] }
func (q *queue) Push(item any)      { *q = append(*q, item.(ranked)) }

// Pop only drops the last entry, which take has read already.
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

func (q *queue) take() core.Step {
	step := (*q)[0].step
	heap.Pop(q)
	return step
}
