package batching

import (
	"math"
	"slices"

	"schedd/core/batching/internal/furnace"
)

// mostCountingSteps keeps the counting bound to some milliseconds. In a larger
// problem one batch matters little.
const mostCountingSteps = 30_000_000

// countingBound rests on batches being whole, which the fluid plan forgets. At
// high rates one more batch on a furnace outweighs everything else.
func countingBound(shop *furnace.Shop) float64 {
	batches, furnaces := 0, len(shop.Furnaces)
	for i := range shop.Blocks {
		batches += shop.Blocks[i].Batches
	}
	if batches == 0 || furnaces == 1 || batches > mostCountingSteps/len(shop.Blocks) {
		return 0
	}
	// However the batches are dealt, the fullest furnaces have this many between them.
	fullest, each := (batches-1)%furnaces+1, (batches+furnaces-1)/furnaces
	crowded := soonest(shop, shop.FirstStart(), fullest, fullest*each)
	return max(crowded[fullest*each], roomForAll(shop, batches, min(batches, 2*each)))
}

// roomForAll is the time by which the furnaces can have done that many batches
// between them, if each could have its pick. It follows each up to most batches.
func roomForAll(shop *furnace.Shop, batches, most int) float64 {
	var moments, alone []float64
	beyond := math.Inf(1)
	for i, f := range shop.Furnaces {
		if i == 0 || f.Start != shop.Furnaces[i-1].Start {
			alone = soonest(shop, f.Start, 1, most)
		}
		moments, beyond = append(moments, alone[1:]...), min(beyond, alone[most])
	}
	slices.Sort(moments)
	return min(moments[batches-1], beyond)
}

// soonest holds, for each count up to most, the earliest end of any blocks with at
// least that many batches, if some furnaces share each block from start on.
func soonest(shop *furnace.Shop, start float64, furnaces, most int) []float64 {
	ends := slices.Repeat([]float64{math.Inf(1)}, most+1)
	ends[0] = start
	reached := 0
	for i := range shop.Blocks {
		block := &shop.Blocks[i]
		f, share := flowOf(block), 1/float64(furnaces)
		factor, offset := math.Exp(f.rate*share), f.after(0, share)
		reached = min(most, reached+block.Batches)
		for count := reached; count > 0; count-- {
			if end := factor*ends[max(0, count-block.Batches)] + offset; end < ends[count] {
				ends[count] = end
			}
		}
	}
	return ends
}
