package maintenance

import (
	"cmp"
	"math"
	"slices"

	"schedd/core/maintenance/internal/wear"
)

// knapsack finds the orders that pay one run most: their prices less its length.
type knapsack struct {
	grades []grade
	items  []item
	// patience is the number of steps after which a search settles for a fractional ceiling.
	patience int

	taken, best []int32
	// profit is that of best. No filling pays more than ceiling.
	profit, ceiling float64
	steps           int
}

// item is one grade on offer.
type item struct {
	duration, price float64
	// yield is the price for each unit of load.
	yield        float64
	grade, count int32
}

func newKnapsack(grades []grade) *knapsack {
	k := &knapsack{grades: grades, items: make([]item, len(grades)), patience: firstPatience}
	for i, g := range grades {
		k.items[i] = item{duration: g.duration, grade: int32(i), count: g.count}
	}
	return k
}

// solve sets best, profit and ceiling for an empty run.
func (k *knapsack) solve(run wear.Run, prices []float64, mayBeEmpty bool) {
	k.profit, k.best, k.steps = math.Inf(-1), k.best[:0], 0
	if mayBeEmpty {
		k.profit = 0
	}
	for i := range k.items {
		it := &k.items[i]
		it.price, it.yield = prices[it.grade], 0
		if it.price > 0 {
			it.yield = it.price / wear.Load(run.Rate, it.duration)
		}
		if alone := it.price - run.With(it.duration).Length; alone > k.profit {
			k.profit, k.best = alone, append(k.best[:0], it.grade)
		}
	}
	slices.SortFunc(k.items, func(a, b item) int { return cmp.Compare(b.yield, a.yield) })
	k.fillGreedily(run)
	k.ceiling = k.profit
	k.branch(0, 0, run.Rate, run.Opening, 0)
	k.ceiling = max(k.ceiling, k.profit)
}

// fillGreedily gives a good filling however soon the search loses patience.
func (k *knapsack) fillGreedily(run wear.Run) {
	worth := 0.0
	for _, it := range k.items {
		for n := it.count; n > 0 && it.price > wear.Times(it.duration, run.Pace()); n-- {
			run, worth = run.With(it.duration), worth+it.price
			k.taken = append(k.taken, it.grade)
		}
	}
	if len(k.taken) > 0 && worth-run.Length > k.profit {
		k.profit, k.best = worth-run.Length, append(k.best[:0], k.taken...)
	}
	k.taken = k.taken[:0]
}

// branch adds one more order from the items at or after first, of which used are taken.
func (k *knapsack) branch(first int, used int32, rate, pace, profit float64) {
	for i := first; i < len(k.items); i, used = i+1, 0 {
		it := &k.items[i]
		if used == it.count {
			continue
		}
		gain := it.price - wear.Times(it.duration, pace)
		// An order that does not pay now pays even less beside others.
		if gain <= 0 {
			continue
		}
		most := profit + k.fractional(i, used, rate, pace)
		if most <= k.ceiling || most <= k.profit {
			return
		}
		if k.steps += 1 + len(k.taken)/8; k.steps > k.patience {
			k.ceiling = most
			return
		}
		k.taken = append(k.taken, it.grade)
		if profit+gain > k.profit {
			k.profit, k.best = profit+gain, append(k.best[:0], k.taken...)
		}
		k.branch(i, used+1, rate, pace*(1+rate*it.duration), profit+gain)
		k.taken = k.taken[:len(k.taken)-1]
	}
}

// fractional is the most that the items from first on could add if orders could be split.
func (k *knapsack) fractional(first int, used int32, rate, pace float64) float64 {
	profit := 0.0
	for i := first; i < len(k.items) && k.items[i].yield > pace; i, used = i+1, 0 {
		it := &k.items[i]
		for range it.count - used {
			k.steps++
			after := pace * (1 + rate*it.duration)
			if after > it.yield {
				// The run fills until its pace reaches the yield. With y for that
				// relative rise, (1+y)·ln(1+y) − y ≤ y²(3+y)/(6+4y), which does not cancel.
				y := it.yield/pace - 1
				return profit + pace*y*y*(3+y)/((6+4*y)*rate)
			}
			profit += it.price - it.duration*pace
			pace = after
		}
	}
	return profit
}
