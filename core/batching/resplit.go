package batching

import (
	"math"
	"math/rand/v2"

	"schedd/core/search"
)

// looseBlocks is how many blocks a split tries in every way.
const looseBlocks = 10

// split deals some loose blocks to two lanes in the best way.
type split struct {
	*workload
	loose []int32
	// legs holds, for each lane, its other blocks: before each loose one, and after the last.
	legs [2][looseBlocks + 1]leg
	// rest is each lane's legs from each loose block on, joined.
	rest [2][looseBlocks + 1]leg

	// A deal has a bit set for each loose block in the second lane. The present one is barred.
	barred, best uint
	least        float64
	steps        int
}

// resplit loosens some blocks of two lanes, and deals them in the best other way.
func (s *state) resplit(w *search.Worker, pair [2]int32) {
	x := &s.split
	x.loosen(w.Rand, &s.lanes[pair[0]], &s.lanes[pair[1]])
	x.best, x.least, x.steps = x.barred, math.Inf(1), 0
	x.deal(0, 0, s.lanes[pair[0]].Start, s.lanes[pair[1]].Start)
	w.Spent(x.steps)
	for i, block := range x.loose {
		if to := pair[x.best>>i&1]; to != s.laneOf[block] {
			s.move(block, to)
		}
	}
	s.measure()
}

func (x *split) loosen(random *rand.Rand, a, b *lane) {
	x.loose, x.barred = x.loose[:0], 0
	x.legs[0][0], x.legs[1][0] = leg{factor: 1}, leg{factor: 1}
	lanes := [2][]int32{a.blocks, b.blocks}
	for left := len(a.blocks) + len(b.blocks); left > 0; left-- {
		side, n := 0, len(x.loose)
		if len(lanes[0]) == 0 || len(lanes[1]) > 0 && lanes[1][0] < lanes[0][0] {
			side = 1
		}
		block := lanes[side][0]
		lanes[side] = lanes[side][1:]
		if random.IntN(left) < looseBlocks-n {
			x.loose, x.barred = append(x.loose, block), x.barred|uint(side)<<n
			x.legs[0][n+1], x.legs[1][n+1] = leg{factor: 1}, leg{factor: 1}
		} else {
			x.legs[side][n] = x.legs[side][n].then(legOf(&x.Blocks[block]))
		}
	}
	for side := range x.rest {
		rest := leg{factor: 1}
		for i := len(x.loose); i >= 0; i-- {
			rest = x.legs[side][i].then(rest)
			x.rest[side][i] = rest
		}
	}
}

// deal places the loose blocks from the next on, with the lanes' times so far.
func (x *split) deal(next int, dealt uint, a, b float64) {
	x.steps++
	strain := x.strain(x.rest[0][next].end(a)) + x.strain(x.rest[1][next].end(b))
	switch {
	case strain >= x.least:
	case next < len(x.loose):
		block := &x.Blocks[x.loose[next]]
		a, b = x.legs[0][next].end(a), x.legs[1][next].end(b)
		// The block's present lane goes first, as it soon gives a deal that is hard to beat.
		if x.barred>>next&1 == 0 {
			x.deal(next+1, dealt, block.End(a), b)
			x.deal(next+1, dealt|1<<next, a, block.End(b))
		} else {
			x.deal(next+1, dealt|1<<next, a, block.End(b))
			x.deal(next+1, dealt, block.End(a), b)
		}
	case dealt != x.barred:
		x.best, x.least = dealt, strain
	}
}
