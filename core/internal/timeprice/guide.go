package timeprice

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"
)

// guide says, by a tariff, what the jobs that are left will cost at least. It
// orders the jobs by release, so that those yet to come need no look.
type guide struct {
	*market
	tariff tariff
	// byRelease holds the problem's job at each place, and releases its earliest start.
	byRelease []int
	releases  []float64
	// floors[period][place] is the least that a job spends if it starts in that period or later.
	floors [][]float64
	// toCome[place] is the least that the jobs from that place on spend.
	toCome []float64
}

func newGuide(p *Problem, m *market, prices []float64) *guide {
	g := &guide{
		market: m, tariff: make(tariff, m.periods()+1), byRelease: make([]int, p.Jobs),
		floors: make([][]float64, m.periods()+2), toCome: make([]float64, p.Jobs+1),
	}
	// Idle time must not earn anything.
	prices = slices.Clone(prices)
	for period, price := range prices {
		prices[period] = max(price, 0)
	}
	g.tariff.set(prices)
	for job := range g.byRelease {
		g.byRelease[job] = job
	}
	slices.SortStableFunc(g.byRelease, func(a, b int) int { return cmp.Compare(m.earliest[a], m.earliest[b]) })
	g.releases = slices.Sorted(slices.Values(m.earliest))
	for period := range g.floors {
		g.floors[period] = make([]float64, p.Jobs)
	}
	for place, job := range slices.Backward(g.byRelease) {
		g.setFloors(place, m.offers[job])
		g.toCome[place] = g.toCome[place+1] + g.floors[0][place]
	}
	return g
}

func (g *guide) setFloors(place int, offers []offer) {
	next := len(offers) - 1
	least := g.tariff.spend(&offers[next])
	for period := len(g.floors) - 1; period >= 0; period-- {
		for ; next >= 0 && int(offers[next].start.period) >= period; next-- {
			least = min(least, g.tariff.spend(&offers[next]))
		}
		g.floors[period][place] = least
	}
}

// unused is the worth of a machine's time from some time on.
func (g *guide) unused(from float64) float64 {
	return g.tariff[g.periods()].before - g.tariff.until(g.locate(from))
}

// outlook is what a node's jobs spend at least, and what they likely spend if
// they wait until the machines are free on average.
func (g *guide) outlook(n *node) (least, likely float64) {
	soon, last := g.locate(n.soon()), n.free[len(n.free)-1]
	floor, low, high := g.floors[g.locate(n.free[0]).period], g.floors[soon.period], g.floors[soon.period+1]
	words := min(len(n.left), sort.SearchFloat64s(g.releases, last+g.length)/64+1)
	later := 0.0
	for word, left := range n.left[:words] {
		for ; left != 0; left &= left - 1 {
			place := word<<6 + bits.TrailingZeros64(left)
			least, likely, later = least+floor[place], likely+low[place], later+high[place]
		}
	}
	toCome := g.toCome[min(64*words, g.jobs())]
	return least + toCome, likely + soon.into*(later-likely) + toCome
}
