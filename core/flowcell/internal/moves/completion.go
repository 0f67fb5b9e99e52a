package moves

import (
	"slices"

	"schedd/core/flowcell/internal/lanes"
)

// completion prices moves for a sum of the jobs' charges, which is total
// completion time or weighted tardiness, sixteen at once.
//
// A move delays or speeds up every later job, so its true price needs a run to
// the end of the row. But each later job ends no sooner than along the path
// that decides its end today. Adding those paths up gives a floor under the
// rest of the row that is linear in the machines' free times, and that refutes
// most moves right after the steps that they reorder.
type completion struct {
	*row
	lanes *lanes.Lanes
	// slopes weighs, for each place, the paths that cross it on each machine.
	slopes []int32
	prices [lanes.Count]int64
}

func newCompletion(r *row) *completion {
	return &completion{
		row: r, lanes: lanes.New(&r.grid.Shop),
		slopes: make([]int32, len(r.heads)),
	}
}

func (c *completion) value() int64 {
	c.head(len(c.steps))
	var sum int64
	for i, step := range c.steps {
		route := &c.grid.Routes[step]
		sum += int64(route.Weight) * int64(max(0, c.ends[i+1]-route.Due))
	}
	return sum
}

// floor is the slopes at a place. They are not redone for a change before the
// place, as they only decide which moves get their true price.
func (c *completion) floor(place int) []int32 {
	m, count := c.machines, len(c.steps)-place
	for ; c.slopesKnown < count; c.slopesKnown++ {
		slopes := c.slopes[(c.slopesKnown+1)*m:][:m]
		copy(slopes, c.slopes[c.slopesKnown*m:])
		c.trace(slopes, len(c.steps)-1-c.slopesKnown)
	}
	return c.slopes[count*m:][:m]
}

// trace follows the paths back through step i.
func (c *completion) trace(slopes []int32, i int) {
	if c.grid.IsSetup(c.steps[i]) {
		return
	}
	after, before := c.head(i+1), c.head(i)
	route, paths := &c.grid.Routes[c.steps[i]], int32(0)
	if c.ends[i+1] > route.Due {
		paths = route.Weight
	}
	for _, op := range slices.Backward(route.Operations) {
		paths += slopes[op.Machine]
		var waiting int32
		if after[op.Machine]-op.Time == before[op.Machine] {
			waiting = paths
		}
		slopes[op.Machine] = waiting
		paths -= waiting
	}
}

const (
	// unmoved is the lane that keeps the row as it is, for the others to compare with.
	unmoved = lanes.Count - 1
	// roughStride is the longest stretch that an estimate plays before it trusts the floor.
	roughStride = 16
)

func (c *completion) cheapest(block span, places []int, best *choice) {
	for batch := range slices.Chunk(places, unmoved) {
		reordered := span{min(batch[0], block.from), max(batch[len(batch)-1], block.to)}
		c.lanes.Start(c.head(reordered.from))
		at := reordered.from
		for lane, place := range batch {
			c.playAround(block, span{at, place})
			c.lanes.Play(c.steps[block.from:block.to], 1<<lane)
			at = place
		}
		c.playAround(block, span{at, reordered.to})
		c.finish(reordered.to, batch, best)
	}
}

// playAround plays a stretch of the row in all lanes, but the block only where it is unmoved.
func (c *completion) playAround(block, stretch span) {
	if stretch.from <= block.from && block.to <= stretch.to {
		c.lanes.Play(c.steps[stretch.from:block.from], lanes.All)
		c.lanes.Play(c.steps[block.from:block.to], 1<<unmoved)
		stretch.from = block.to
	}
	c.lanes.Play(c.steps[stretch.from:stretch.to], lanes.All)
}

// finish plays on from a place, for as long as some lane looks better than best.
func (c *completion) finish(at int, places []int, best *choice) {
	prices := c.prices[:len(places)]
	for stride := 4; ; stride *= 2 {
		c.lanes.Weigh(c.floor(at), &c.prices)
		lowest := slices.Min(prices)
		change := lowest - c.prices[unmoved]
		if change >= best.change {
			return
		}
		if at == len(c.steps) || best.rough && stride > roughStride {
			best.consider(places[slices.Index(prices, lowest)], change, 0)
			return
		}
		next := min(at+stride, len(c.steps))
		c.lanes.Play(c.steps[at:next], lanes.All)
		at = next
	}
}
