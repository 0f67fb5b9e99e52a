package maintenance

import (
	"cmp"
	"math"
	"slices"

	"schedd/core"
	"schedd/core/internal/meter"
	"schedd/core/search"
)

// survey finds out which numbers of runs can hold the best plan. It begins with
// the plan in hand, and then works on the number with the lowest floor: first it
// builds a plan there, whose prices raise all floors, and later it improves those.
type survey struct {
	*relaxation
	run       *search.Run
	state     *state
	prospects map[int]*prospect
	shortfall []float64
}

// prospect is what is known about one number of runs.
type prospect struct {
	runs     int
	sequence core.Sequence
	cost     float64

	// prices are the best so far, and give bound.
	prices []float64
	bound  float64
	// direction is the running mean of the shortfalls.
	direction []float64
	stride    float64
}

// The knapsack's patience rises each time that the prices stall.
const (
	firstPatience = 1500
	lastPatience  = 96_000
)

// The stride of a price search grows with each success and shrinks with each failure.
const (
	firstStride, lastStride = 0.3, 0.05
	strideUp, strideDown    = 1.3, 0.9
	// freshness is the weight of the latest shortfall in the direction.
	freshness = 0.15
)

func newSurvey(run *search.Run, w *workload) *survey {
	r := newRelaxation(w)
	return &survey{
		relaxation: r, run: run, state: newState(w),
		prospects: map[int]*prospect{}, shortfall: make([]float64, len(r.grades)),
	}
}

func (s *survey) target() float64 {
	_, cost := s.run.Best()
	return float64(cost.Primary)
}

// explore takes at most that many steps, and ends sooner once no more can help.
func (s *survey) explore(budget search.Budget, steps int) {
	m := meter.New(budget)
	if len(s.prospects) == 0 && steps > 0 {
		best, _ := s.run.Best()
		s.state.Load(best)
		s.visit(m)
	}
	for ; ; steps-- {
		runs := s.weakest()
		s.run.Prove(core.Time(s.floor[runs]))
		p, known := s.prospects[runs]
		switch {
		case !core.Below(core.Time(s.floor[runs]), core.Time(s.target())), known && p.stride < lastStride && s.knapsack.patience >= lastPatience:
			return
		case steps == 0 || m.Spent(len(s.floor)):
			return
		case known && p.stride < lastStride:
			s.knapsack.patience *= 4
			for _, p := range s.prospects {
				p.stride = firstStride
			}
		case known:
			s.reprice(m, p)
		default:
			s.state.fill(runs)
			s.visit(m)
		}
	}
}

// visit makes a prospect of the plan in the survey's state.
func (s *survey) visit(m *meter.Meter) {
	runs := s.state.open
	s.state.settle(m.Worker, roughTrifle)
	m.Spent(10 * stepsPerOrder * s.orders())
	p := &prospect{runs: runs, sequence: s.state.Store(nil), cost: float64(s.state.Cost().Primary), prices: s.pricesOf(s.state)}
	s.prospects[runs] = p
	if p.cost < s.target() {
		s.run.Offer(p.sequence)
	}
	bound, ok := s.apply(m, p.prices, runs, s.target(), s.shortfall)
	if !ok || bound < s.overhead[runs] {
		// So few runs wear beyond measure. Prices at the target's pace still rule them out.
		for i, g := range s.grades {
			p.prices[i] = g.duration * s.target() / s.total
		}
		bound, ok = s.apply(m, p.prices, runs, s.target(), s.shortfall)
	}
	p.bound, p.direction, p.stride = bound, slices.Clone(s.shortfall), firstStride
	if !ok {
		p.bound = s.floor[runs]
	}
}

// reprice takes one step of the volume algorithm. It steps in the differences
// between neighbouring grades' prices: a run readily trades an order for one a
// little longer, so single prices could move only by very little.
func (s *survey) reprice(m *meter.Meter, p *prospect) {
	trial, longer, norm := make([]float64, len(p.prices)), 0.0, 0.0
	for i := len(trial) - 1; i >= 0; i-- {
		gap := s.grades[i].duration
		if i > 0 {
			gap -= s.grades[i-1].duration
		} else {
			gap += s.typical() / 50 // lets all prices move together, also from a duration of 0
		}
		longer += p.direction[i]
		trial[i] = gap * longer
		norm += gap * longer * longer
	}
	step, rise := p.stride*(min(p.cost, 1.01*s.target())-p.bound)/norm, 0.0
	if math.IsNaN(step) || math.IsInf(step, 0) {
		p.stride = 0
		return
	}
	for i := range trial {
		rise += step * trial[i]
		trial[i] = p.prices[i] + rise
	}
	bound, ok := s.apply(m, trial, p.runs, s.target(), s.shortfall)
	if ok && bound > p.bound {
		p.prices, p.bound, p.stride = trial, bound, min(2, p.stride*strideUp)
	} else {
		p.stride *= strideDown
	}
	if ok {
		for i, left := range s.shortfall {
			p.direction[i] += freshness * (left - p.direction[i])
		}
	}
}

// contenders lists the prospects that could still beat the best plan, the cheapest first.
func (s *survey) contenders() []*prospect {
	var list []*prospect
	for runs, p := range s.prospects {
		if s.floor[runs] < s.target() {
			list = append(list, p)
		}
	}
	slices.SortFunc(list, func(a, b *prospect) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.runs, b.runs))
	})
	return list
}
