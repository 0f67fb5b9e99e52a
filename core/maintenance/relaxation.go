package maintenance

import (
	"math"
	"slices"

	"schedd/core/internal/meter"
	"schedd/core/maintenance/internal/wear"
)

// mostGrades keeps the relaxation's cost apart from the number of orders.
const mostGrades = 256

// grade is the orders that count as one duration, which none of them is below.
type grade struct {
	duration     float64
	first, count int32
}

// relaxation is the Lagrangian bound. Every order has a price, and every run
// takes the orders that pay it most, whatever the other runs take. Any prices
// give a true bound for each number of runs at once.
type relaxation struct {
	*workload
	grades []grade
	// surplus is the duration that grading leaves out. It takes at least its own time.
	surplus  float64
	knapsack *knapsack
	// floor is, by number of runs, a makespan that no plan can beat.
	floor []float64
	// profits holds the most that each run earned at the latest prices.
	profits []float64
}

func newRelaxation(w *workload) *relaxation {
	r := &relaxation{workload: w, floor: make([]float64, len(w.overhead)), profits: make([]float64, w.mostRuns())}
	r.grade(0)
	for width := w.typical() / 1024; len(r.grades) > mostGrades; {
		width = max(1.2*width, math.SmallestNonzeroFloat64*8)
		r.grade(width)
	}
	r.knapsack = newKnapsack(r.grades)
	for runs := range r.floor {
		r.floor[runs] = w.overhead[runs] + w.total
	}
	r.floor[0] = math.Inf(1)
	return r
}

func (r *relaxation) grade(width float64) {
	r.grades, r.surplus = r.grades[:0], 0
	for order, duration := range r.duration {
		if order == 0 || duration > r.grades[len(r.grades)-1].duration+width {
			r.grades = append(r.grades, grade{duration: duration, first: int32(order)})
		}
		last := &r.grades[len(r.grades)-1]
		last.count++
		r.surplus += duration - last.duration
	}
}

// weakest is the number of runs with the lowest floor.
func (r *relaxation) weakest() int { return slices.Index(r.floor, slices.Min(r.floor)) }

// pricesOf reads prices off a local optimum. An order's own pace is what one
// more unit of duration costs there, so a price is the sum of those below it.
func (r *relaxation) pricesOf(s *state) []float64 {
	rise := func(order int32, from, to float64) float64 {
		run := s.places[order].run
		rate := s.runs[run].Rate
		return wear.Times(wear.Load(rate, to)-wear.Load(rate, from), s.pace[run])
	}
	prices, quickest := make([]float64, len(r.grades)), s.pace[s.quickest()]
	prices[0] = min(rise(0, 0, s.duration[0]), wear.Times(s.duration[0], quickest))
	for i := 1; i < len(prices); i++ {
		from, to, first := r.grades[i-1].duration, r.grades[i].duration, r.grades[i].first
		prices[i] = min(prices[i-1]+(rise(first-1, from, to)+rise(first, from, to))/2, to*quickest)
	}
	return prices
}

// apply raises the floors that are below target. It returns the bound that the
// prices give for that many runs, and sets shortfall to the orders of each grade
// that these runs leave over. It reports false if the prices are of no use, or the
// meter is spent.
func (r *relaxation) apply(m *meter.Meter, prices []float64, runs int, target float64, shortfall []float64) (bound float64, ok bool) {
	reach := len(r.floor) - 1
	for reach > runs && r.floor[reach] >= target {
		reach--
	}
	worth := 0.0
	for i, g := range r.grades {
		worth += prices[i] * float64(g.count)
		shortfall[i] = float64(g.count)
	}
	// Prices this far above the makespan would drown it in rounding.
	if math.IsNaN(worth) || math.Abs(worth) >= 1e4*target {
		return 0, false
	}
	work, k := worth+r.surplus, r.knapsack
	for run := range reach {
		if run < 2 || r.fresh[run] != r.fresh[run-1] {
			k.solve(r.fresh[run], prices, r.mayBeEmpty(int32(run)))
			if m.Spent(40*len(prices) + 4*k.steps) {
				return bound, ok
			}
		}
		r.profits[run] = k.ceiling
		work -= k.ceiling
		if value := r.overhead[run+1] + work; value > r.floor[run+1] {
			r.floor[run+1] = value
		}
		if run < runs {
			for _, g := range k.best {
				shortfall[g]--
			}
			bound, ok = r.overhead[run+1]+work, run+1 == runs
		}
	}
	return bound, ok && !m.Spent(reach)
}
