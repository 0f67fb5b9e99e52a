package batching

import (
	"math"
	"slices"

	"schedd/core/batching/internal/furnace"
)

// flow is a block as a steady process: while it runs alone on a furnace, from
// share 0 to 1, the time advances at rate × time + base.
type flow struct{ rate, base float64 }

func flowOf(b *furnace.Block) flow {
	if b.Growth == 0 {
		return flow{0, b.Offset}
	}
	rate := math.Log1p(b.Growth)
	return flow{rate, b.Offset * (rate / b.Growth)}
}

func (f flow) speed(now float64) float64 { return f.rate*now + f.base }

// after is the time once one furnace has done that share.
func (f flow) after(now, share float64) float64 {
	if f.rate > 0 {
		share = math.Expm1(f.rate*share) / f.rate
	}
	return now + f.speed(now)*share
}

// share is how much one furnace does between two times.
func (f flow) share(from, to float64) float64 {
	share := (to - from) / f.speed(from)
	if f.rate > 0 {
		return math.Log1p(f.rate*share) / f.rate
	}
	return share
}

// fluidBound is the end of the relaxed plan in which all free furnaces work on one
// block at a time, together. The ratio rule orders fractions of blocks as it does
// whole ones, so no real plan ends sooner.
func fluidBound(shop *furnace.Shop) float64 {
	starts := make([]float64, len(shop.Furnaces))
	shop.Makespan(nil, starts)
	slices.Sort(starts)
	now, free := starts[0], 1
	for i := range shop.Blocks {
		f, left := flowOf(&shop.Blocks[i]), 1.0
		if f.speed(now) == 0 {
			continue
		}
		for ; free < len(starts) && starts[free] < f.after(now, left/float64(free)); free++ {
			left -= float64(free) * f.share(now, starts[free])
			now = starts[free]
		}
		if now = f.after(now, max(0, left)/float64(free)); math.IsInf(now, 1) || math.IsNaN(now) {
			return math.Inf(1)
		}
	}
	return now
}
