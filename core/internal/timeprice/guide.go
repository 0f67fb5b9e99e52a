package timeprice

import (
	"math/bits"
	"slices"
)

// guide says, by a tariff, what the jobs that are left will cost at least.
type guide struct {
	*market
	tariff tariff
	// floors[period][job] is the least that a job spends if it starts in that period or later.
	floors [][]float64
}

func newGuide(m *market, prices []float64) *guide {
	g := &guide{market: m, tariff: make(tariff, m.periods()+1), floors: make([][]float64, m.periods()+2)}
	// Idle time must not earn anything.
	prices = slices.Clone(prices)
	for period, price := range prices {
		prices[period] = max(price, 0)
	}
	g.tariff.set(prices)
	for period := range g.floors {
		g.floors[period] = make([]float64, m.jobs())
	}
	for job, offers := range m.offers {
		next := len(offers) - 1
		least := g.tariff.spend(&offers[next])
		for period := len(g.floors) - 1; period >= 0; period-- {
			for ; next >= 0 && int(offers[next].start.period) >= period; next-- {
				least = min(least, g.tariff.spend(&offers[next]))
			}
			g.floors[period][job] = least
		}
	}
	return g
}

// unused is the worth of a machine's time from some time on.
func (g *guide) unused(from float64) float64 {
	return g.tariff[g.periods()].before - g.tariff.until(g.locate(from))
}

// outlook is what the jobs in a set spend at least if none starts before from,
// and what they likely spend if they wait until soon.
func (g *guide) outlook(set []uint64, from, soon float64) (least, likely float64) {
	at := g.locate(soon)
	floor, low, high := g.floors[g.locate(from).period], g.floors[at.period], g.floors[at.period+1]
	later := 0.0
	for word, left := range set {
		for ; left != 0; left &= left - 1 {
			job := word<<6 + bits.TrailingZeros64(left)
			least, likely, later = least+floor[job], likely+low[job], later+high[job]
		}
	}
	return least, likely + at.into*(later-likely)
}
