package timeprice

import "math"

// negligible is the number of temperatures above a job's cheapest offer from
// which another no longer counts.
const negligible = 12

// dual is the bound as a function of the prices. It has a corner wherever a job
// changes its mind, so the ascent climbs a smoothed form in which each job
// spreads over its cheap offers, the more widely the higher the temperature.
type dual struct {
	*market
	temperature float64
	// idleTemperature smooths the corner at a price of 0, below which machines stand idle.
	idleTemperature float64

	tariff tariff
	// demand counts the jobs in each period: whole carries over to all earlier periods.
	demand []struct{ whole, part float64 }
	spends []float64
	near   []int
}

func newDual(m *market, temperature, jobLength float64) *dual {
	longest := 0
	for _, offers := range m.offers {
		longest = max(longest, len(offers))
	}
	return &dual{
		market: m, temperature: temperature, idleTemperature: temperature * m.length / jobLength,
		tariff: make(tariff, m.periods()+1), demand: make([]struct{ whole, part float64 }, m.periods()+1),
		spends: make([]float64, longest), near: make([]int, 0, longest),
	}
}

// evaluate returns the smoothed value and the true bound at some prices, and
// writes the former's gradient: demand less supply.
func (d *dual) evaluate(prices, gradient []float64) (smooth, bound float64) {
	d.tariff.set(prices)
	clear(d.demand)
	size := 0.0
	for _, offers := range d.offers {
		least, soft := d.choose(offers)
		bound, smooth, size = bound+least, smooth+soft, size+math.Abs(least)
	}
	running := d.demand[len(prices)].whole
	for period := len(prices) - 1; period >= 0; period-- {
		price, supply := prices[period], d.supply[period]
		lean := math.Exp(-math.Abs(price) / d.idleTemperature)
		busy := 1 / (1 + lean)
		if price < 0 {
			busy = 1 - busy
		}
		bound -= supply * max(price, 0)
		smooth -= supply * (max(price, 0) + d.idleTemperature*math.Log1p(lean))
		gradient[period] = running + d.demand[period].part - supply*busy
		running += d.demand[period].whole
		size += float64(d.jobs()) * math.Abs(price)
	}
	return smooth, bound - 1e-14*size // what rounding may have added
}

// choose adds one job's demand, and returns its least spend, sharp and smoothed.
func (d *dual) choose(offers []offer) (least, soft float64) {
	least = math.Inf(1)
	spends, tariff := d.spends[:len(offers)], d.tariff
	for i := range offers {
		spend := tariff.spend(&offers[i])
		spends[i] = spend
		if spend < least {
			least = spend
		}
	}
	near, total := d.near[:0], 0.0
	limit := least + negligible*d.temperature
	for i, spend := range spends {
		if spend < limit {
			spends[i] = math.Exp((least - spend) / d.temperature)
			near, total = append(near, i), total+spends[i]
		}
	}
	for _, i := range near {
		o, share := &offers[i], spends[i]/total
		start, end := &d.demand[o.start.period], &d.demand[o.end.period]
		start.whole -= share
		start.part -= share * o.start.into
		end.whole += share
		end.part += share * o.end.into
	}
	return least, least - d.temperature*math.Log(total)
}
