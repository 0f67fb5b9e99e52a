package cooling

import (
	"slices"
	"sort"

	"schedd/core"
	"schedd/core/internal/timeprice"
	"schedd/core/search"
)

// relaxation prices machine time for the overtime: the work left at a deadline.
// Unlike the makespan that is a sum over the jobs, and the makespan is at least
// the deadline plus any overtime.
type relaxation struct {
	*timeprice.Prices
	*tail
	deadline float64
}

// relax returns nil if the budget is too small.
func (t *tail) relax(deadline float64, budget search.Budget) *relaxation {
	stretches := t.breaks.stretches()
	problem := &timeprice.Problem{
		Jobs: len(t.jobs), Free: []float64{t.free}, Horizon: deadline,
		Corners: func(i int, into []timeprice.Option) []timeprice.Option {
			return t.corners(&t.jobs[i], deadline, stretches, into)
		},
		Run: func(i int, ready float64) (float64, float64) {
			end := t.run(core.Step(i), ready)
			return end, max(0, end-max(deadline, ready))
		},
	}
	prices := timeprice.Relax(problem, t.guess(), budget)
	if prices == nil {
		return nil
	}
	return &relaxation{prices, t, deadline}
}

// guess prices time by how much the later jobs of the best sequence magnify a delay.
func (t *tail) guess() timeprice.Guess {
	known := t.emptyState()
	known.Load(core.Sequence{t.sorted(func(*job) float64 { return 0 })})
	rates, worth := make([]float64, len(t.jobs)+1), 0.0
	rates[len(t.jobs)] = 1
	releases, waiting := make([]float64, len(t.jobs)), 0
	for i, step := range t.byRelease() {
		releases[i] = t.jobs[step].release
	}
	// Time is worth no more than it costs to gain by letting a job go cold.
	length := known.meanLength()
	highest := 1 + 2*t.loss(known.ready[len(t.jobs)])/length
	for at, j := range slices.Backward(t.jobs) {
		rates[at] = rates[at+1]
		if known.ready[at]-j.waitsSince < t.maxWait {
			rates[at] = min(rates[at]*(1+t.rate), highest)
		}
		if known.ready[at] < j.release {
			rates[at] = max(0.1, rates[at+1]*0.7)
		}
		// The jobs that wait here are those released by now, less those that have run.
		waiting += sort.SearchFloat64s(releases, known.ready[at]) - at
		worth += rates[at+1] * (known.ready[at+1] - known.ready[at])
	}
	return timeprice.Guess{
		Cost: worth, JobLength: length, Waiting: max(0, waiting/len(t.jobs)),
		Rate: func(at float64) float64 { return rates[min(len(t.jobs), sort.SearchFloat64s(known.ready, at))] },
	}
}

// corners lists the starts at which a job's end or overtime bends or jumps.
func (m *mill) corners(j *job, deadline float64, stretches []stretch, into []timeprice.Option) []timeprice.Option {
	add := func(start, closed float64) {
		end := start + j.duration + m.loss(start+closed-j.waitsSince)
		if n := len(into); n > 0 {
			last := into[n-1]
			if last.Start == start && last.End == end {
				return
			}
			if last.End < deadline && deadline < end {
				part := (deadline - last.End) / (end - last.End)
				into = append(into, timeprice.Option{Start: last.Start + part*(start-last.Start), End: deadline})
			}
		}
		into = append(into, timeprice.Option{Start: start, End: end, Cost: max(0, end-max(deadline, start))})
	}
	from := max(m.free, j.release)
	last := max(from, deadline)
	for i := sort.Search(len(stretches), func(i int) bool { return stretches[i].from > from }) - 1; ; i++ {
		to, closed := last, stretches[i].closed
		if i+1 < len(stretches) && from+closed-j.waitsSince < m.maxWait {
			to = min(last, stretches[i+1].from)
		}
		cools := j.waitsSince - closed
		for _, start := range [...]float64{from, cools, cools + m.maxWait, to} {
			add(max(from, min(to, start)), closed)
		}
		if from = to; to == last {
			return into
		}
	}
}
