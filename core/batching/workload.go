package batching

import (
	"slices"

	"schedd/core"
	"schedd/core/batching/internal/furnace"
)

// opening is the block of a job whose family a furnace is set up for already.
const opening = -1

// workload is a problem as the makespan methods see it. Nothing changes it once built.
type workload struct {
	*furnace.Shop
	blockOf []int32 // by job
	// floor is a makespan that no plan can beat.
	floor float64
	// grain is one block's share of the floor, and the scale of a move's effect.
	grain float64
	// A lane that ends after relaxed is under strain, which perTime keeps from overflowing.
	relaxed, perTime float64
}

func newWorkload(p *core.Problem) *workload {
	shop := furnace.NewShop(p)
	w := &workload{Shop: shop, blockOf: slices.Repeat([]int32{opening}, len(p.Jobs)), floor: lowerBound(shop)}
	for i := range shop.Blocks {
		for _, step := range shop.Blocks[i].Steps {
			if step != core.Cut {
				w.blockOf[step] = int32(i)
			}
		}
	}
	w.grain = max(0, w.floor-shop.FirstStart()) / float64(1+len(shop.Blocks))
	w.relaxed, w.perTime = w.floor-w.grain/4, 1/(w.floor+core.Rounding)
	return w
}

// steepest is the growth beyond which a block cannot be split without overflow.
const steepest = 1e100

func lowerBound(shop *furnace.Shop) float64 {
	bound, first, growth := 0.0, shop.FirstStart(), 0.0
	for _, f := range shop.Furnaces {
		bound = max(bound, f.Idle)
	}
	for i := range shop.Blocks {
		bound, growth = max(bound, shop.Blocks[i].End(first)), max(growth, shop.Blocks[i].Growth)
	}
	if growth > steepest {
		return bound
	}
	return max(bound, fluidBound(shop), countingBound(shop))
}
