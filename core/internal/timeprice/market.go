// Package timeprice bounds a schedule's cost by Lagrangian relaxation, and
// builds schedules that follow the relaxation's prices.
//
// Let machine time have a price, and let each job buy the time that suits it
// best, whatever the others do. What the jobs then spend, less the worth of all
// the time that the machines have, is no more than the cost of any schedule.
// That holds for any prices and any real times: only the prices lie on a grid.
package timeprice

import (
	"math"
	"slices"
)

// Option is one way to run a job.
type Option struct {
	Start, End, Cost float64
}

// Problem is jobs on identical machines, with a cost that is a sum over the jobs.
type Problem struct {
	Jobs int
	// Free is when each machine can begin.
	Free []float64
	// Horizon is when time stops having a price. Any value gives a true bound.
	Horizon float64
	// Corners appends a job's options by rising start, from its earliest start
	// to one that no later start can beat. Those between two of them must be
	// no better than the straight line that joins them.
	Corners func(job int, into []Option) []Option
	// Run is a job's end and cost on a machine that is free from ready. It must
	// never hurt a schedule that a job, or a machine, is done sooner.
	Run func(job int, ready float64) (end, cost float64)
}

// moment is a time as a place on the grid.
type moment struct {
	period int32
	// into is the share of the period that has passed.
	into float64
}

// offer is an Option on the grid.
type offer struct {
	start, end moment
	cost       float64
}

// market cuts the time up to the horizon into periods of one price each.
type market struct {
	origin, length float64
	// supply is the number of machines in each period.
	supply []float64
	// offers holds each job's options, by rising start, wherever its start or
	// end meets a period's. The cheapest of all its options is among these.
	offers [][]offer
	// earliest holds each job's first start.
	earliest []float64
}

func newMarket(p *Problem, periods int) *market {
	m := &market{origin: slices.Min(p.Free), supply: make([]float64, periods), offers: make([][]offer, p.Jobs)}
	m.length = (p.Horizon - m.origin) / float64(periods)
	for _, free := range p.Free {
		at := m.locate(free)
		for period := int(at.period); period < periods; period++ {
			m.supply[period] += 1 - at.into
			at.into = 0
		}
	}
	var (
		corners []Option
		offers  []offer
	)
	for job := range m.offers {
		corners = p.Corners(job, corners[:0])
		m.earliest = append(m.earliest, corners[0].Start)
		offers = append(offers[:0], m.offer(corners[0]))
		for i := 1; i < len(corners); i++ {
			offers = m.between(corners[i-1], corners[i], offers)
			offers = append(offers, m.offer(corners[i]))
		}
		m.offers[job] = slices.Clone(offers)
	}
	return m
}

func (m *market) jobs() int    { return len(m.offers) }
func (m *market) periods() int { return len(m.supply) }

func (m *market) locate(t float64) moment {
	x := (t - m.origin) / m.length
	if x >= float64(len(m.supply)) {
		return moment{period: int32(len(m.supply))}
	}
	if x <= 0 {
		return moment{}
	}
	period := int32(x)
	return moment{period, x - float64(period)}
}

func (m *market) offer(o Option) offer { return offer{m.locate(o.Start), m.locate(o.End), o.Cost} }

// between appends the options on the line from a to b that start or end with a period.
func (m *market) between(a, b Option, offers []offer) []offer {
	if b.Start <= a.Start {
		return offers
	}
	crossing := func(edge int32, from, to float64) float64 {
		if int(edge) > m.periods() || to <= from {
			return math.Inf(1)
		}
		return (m.origin + float64(edge)*m.length - from) / (to - from)
	}
	startEdge, endEdge := m.locate(a.Start).period+1, m.locate(a.End).period+1
	for {
		byStart, byEnd := crossing(startEdge, a.Start, b.Start), crossing(endEdge, a.End, b.End)
		part := min(byStart, byEnd)
		if !(part < 1) {
			return offers
		}
		next := m.offer(Option{a.Start + part*(b.Start-a.Start), a.End + part*(b.End-a.End), a.Cost + part*(b.Cost-a.Cost)})
		if byStart <= byEnd {
			next.start = moment{period: startEdge}
			startEdge++
		} else {
			endEdge++
		}
		offers = append(offers, next)
	}
}

// tariff holds each period's price and the sum of those before it, and a last
// entry for the free time beyond the horizon.
type tariff []struct{ before, price float64 }

func (t tariff) set(prices []float64) {
	sum := 0.0
	for period, price := range prices {
		t[period].before, t[period].price = sum, price
		sum += price
	}
	t[len(prices)].before = sum
}

// until is the worth of one machine's time up to a moment.
func (t tariff) until(at moment) float64 {
	period := &t[at.period]
	return period.before + period.price*at.into
}

// spend is what a job lays out if it takes an offer.
func (t tariff) spend(o *offer) float64 { return o.cost + t.until(o.end) - t.until(o.start) }
