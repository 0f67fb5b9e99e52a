package parallel

import (
	"slices"

	"schedd/core"
	"schedd/core/internal/timeprice"
	"schedd/core/search"
)

// charging is the same shop with another charge for each unit of an order's end.
func (s *shop) charging(perEnd float64) *shop {
	other := *s
	other.perEnd = perEnd
	return &other
}

// relax prices machine time for the sum of the charges. It begins from what a
// delay costs in a known sequence, and may return nil.
func (s *shop) relax(known core.Sequence, scale float64, budget search.Budget) *timeprice.Prices {
	loaded := s.emptyState()
	loaded.Load(known)
	opening, horizon := slices.Min(s.free), 0.0
	for _, l := range loaded.lanes {
		if len(l.steps) > 0 {
			horizon = max(horizon, l.slots[len(l.steps)].ready+s.meanDuration)
		}
	}
	problem := &timeprice.Problem{
		Jobs: len(s.jobs), Free: s.free, Horizon: horizon,
		Corners: func(i int, into []timeprice.Option) []timeprice.Option {
			return s.corners(&s.jobs[i], opening, horizon, into)
		},
		Run: func(i int, ready float64) (float64, float64) {
			end := s.jobs[i].run(ready)
			return end, s.charge(&s.jobs[i], end)
		},
	}
	return timeprice.Relax(problem, timeprice.Guess{Cost: scale, JobLength: s.meanDuration, Waiting: len(s.jobs) / 2, Rate: loaded.delayCost}, budget)
}

// delayCost is what a unit of delay at some time costs on an average machine.
func (s *state) delayCost(at float64) float64 {
	sum := 0.0
	for index := range s.lanes {
		l := &s.lanes[index]
		sum += l.slots[l.placeAt(at)].slope
	}
	return sum / float64(len(s.lanes))
}

// corners lists the starts at which a job's end or cost bends or jumps.
func (s *shop) corners(j *job, opening, horizon float64, into []timeprice.Option) []timeprice.Option {
	first := max(opening, j.release)
	last := max(first, horizon)
	add := func(from, to, length float64) {
		for _, start := range [...]float64{from, max(from, min(to, j.due-length)), to} {
			option := timeprice.Option{Start: start, End: start + length, Cost: s.charge(j, start+length)}
			if len(into) == 0 || into[len(into)-1] != option {
				into = append(into, option)
			}
		}
	}
	if first <= j.date {
		add(first, min(j.date, last), j.duration)
	}
	if j.date < last {
		add(max(first, j.date), last, j.duration+j.penalty)
	}
	return into
}
