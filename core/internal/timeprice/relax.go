package timeprice

import (
	"slices"
	"time"

	"schedd/core/search"
)

const (
	// stages is the number of ascents, each colder than the last and, but for
	// the final one, on a grid twice as fine.
	stages = 6
	// firstHeat is the first temperature, as a share of one job's cost.
	firstHeat = 0.02
	cooling   = 2.5

	// periodsPerJob is the finest grid that pays: a finer one hardly raises the bound.
	periodsPerJob = 6
	// The grid keeps within these sizes if the budget allows.
	fewPeriods, manyPeriods = 96, 512
	// coarsest is the smallest grid that is worth an ascent.
	coarsest = 4
	// mostCells, jobs times periods, holds a market to about 100 MB.
	mostCells = 1_200_000

	// The evaluations of one ascent.
	fewEvaluations, manyEvaluations = 40, 100
	// cellEffort is what a cell of the last grid costs for one evaluation in every stage.
	cellEffort = 30 * time.Nanosecond
)

// Guess is what a known schedule says about the prices.
type Guess struct {
	// Cost and JobLength give the scale of the whole cost, and of one job's time.
	Cost, JobLength float64
	// Waiting is how many jobs are released and not yet run, on average.
	Waiting int
	// Rate is the price of a unit of machine time at a given time.
	Rate func(at float64) float64
}

// Prices are the result of a relaxation. They are safe for concurrent use.
type Prices struct {
	// Bound is no more than the cost of any schedule.
	Bound float64

	problem *Problem
	guide   *guide
	// inView is how many jobs a beam looks at for one node, on average.
	inView int
}

// Relax looks for the prices that give the highest bound. It returns nil if the
// budget is too small for the problem, or if there is no time or cost to price.
func Relax(p *Problem, guess Guess, budget search.Budget) *Prices {
	span := p.Horizon - slices.Min(p.Free)
	affordable := int(budget.Effort() / cellEffort / time.Duration(p.Jobs))
	finest := int(min(manyPeriods, max(fewPeriods, periodsPerJob*span/guess.JobLength)))
	finest = min(finest, affordable/fewEvaluations, mostCells/p.Jobs)
	if finest < coarsest || !usable(span) || !usable(guess.Cost) || !usable(guess.JobLength) {
		return nil
	}
	evaluations := min(manyEvaluations, affordable/finest)

	var (
		m      *market
		prices []float64
		bound  float64
	)
	rate, temperature := guess.Rate, firstHeat*guess.Cost/float64(p.Jobs)
	for stage := 0; stage < stages && !budget.Spent(); stage++ {
		if periods := max(coarsest, finest>>max(0, stages-2-stage)); periods != len(prices) {
			m = newMarket(p, periods)
			prices = m.prices(rate)
		}
		a := newAscent(newDual(m, temperature, guess.JobLength), prices)
		for climbing := true; climbing && a.evaluations < evaluations && !budget.Spent(); {
			climbing = a.climb()
		}
		if a.bound > bound {
			bound = a.bound
		}
		prices, rate, temperature = a.prices, m.rate(a.prices), temperature/cooling
	}
	if m == nil {
		return nil
	}
	return &Prices{Bound: bound, problem: p, guide: newGuide(p, m, prices), inView: min(p.Jobs, guess.Waiting+2*p.Jobs/m.periods())}
}

// usable keeps every sum and product of the ascent far from overflow.
func usable(scale float64) bool { return scale > 1e-30 && scale < 1e30 }

// prices gives each period the rate at its middle.
func (m *market) prices(rate func(float64) float64) []float64 {
	prices := make([]float64, m.periods())
	for period := range prices {
		prices[period] = m.length * rate(m.origin+(float64(period)+0.5)*m.length)
	}
	return prices
}

// rate joins the periods' prices into a price per unit at any time.
func (m *market) rate(prices []float64) func(float64) float64 {
	return func(t float64) float64 {
		at, last := m.locate(t-m.length/2), len(prices)-1
		low, high := prices[min(int(at.period), last)], prices[min(int(at.period)+1, last)]
		return (low + at.into*(high-low)) / m.length
	}
}
