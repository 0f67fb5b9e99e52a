package moves

import (
	"slices"

	"schedd/core/flowcell/internal/shop"
)

// makespan prices moves with heads and tails. A tail holds, for each machine,
// how long the steps after a place need from when that machine is free, and
// then the earliest that they can end for their releases alone.
type makespan struct {
	*row
	tails []int32
	// carried is the head or tail of the row without the moving block.
	carried, trial []int32
	// present is the makespan before the move.
	present int64
	// grace is a slack that is too small to matter.
	grace float64
}

func newMakespan(r *row) *makespan {
	width := r.machines + 1
	return &makespan{
		row: r, grace: 1 + r.grid.MeanTime()/2, tails: make([]int32, len(r.ends)*width),
		carried: make([]int32, width), trial: make([]int32, width),
	}
}

func (m *makespan) value() int64 {
	place := min(m.headsKnown, len(m.steps)-m.tailsKnown)
	return int64(join(m.head(place), m.tail(place)))
}

func (m *makespan) tail(place int) []int32 {
	width, count := m.machines+1, len(m.steps)-place
	for ; m.tailsKnown < count; m.tailsKnown++ {
		next := m.tails[(m.tailsKnown+1)*width:][:width]
		copy(next, m.tails[m.tailsKnown*width:])
		m.retreat(next, m.steps[len(m.steps)-1-m.tailsKnown])
	}
	return m.tails[count*width:][:width]
}

// retreat puts a step before those that a tail sums up.
func (m *makespan) retreat(tail []int32, step shop.Step) {
	if m.grid.IsSetup(step) {
		m.grid.Advance(tail, step)
		return
	}
	route, rest := &m.grid.Routes[step], int32(0)
	for _, op := range slices.Backward(route.Operations) {
		rest = max(rest, tail[op.Machine]) + op.Time
		tail[op.Machine] = rest
	}
	tail[m.machines] = max(tail[m.machines], route.Release+rest)
}

// join is the makespan of a head followed by a tail.
func join(head, tail []int32) int32 {
	end := tail[len(head)]
	for k, free := range head {
		end = max(end, free+tail[k])
	}
	return end
}

func (m *makespan) cheapest(block span, places []int, best *choice) {
	later, _ := slices.BinarySearch(places, block.to)
	steps := m.steps[block.from:block.to]
	m.present = int64(join(m.head(block.to), m.tail(block.to)))

	copy(m.carried, m.tail(block.to))
	at := block.from
	for _, place := range slices.Backward(places[:later]) {
		for ; at > place; at-- {
			m.retreat(m.carried, m.steps[at-1])
		}
		m.try(m.head(place), steps, m.carried, place, best)
	}

	head := m.carried[:m.machines]
	copy(head, m.head(block.from))
	at = block.to
	for _, place := range places[later:] {
		for ; at < place; at++ {
			m.grid.Advance(head, m.steps[at])
		}
		m.try(head, steps, m.tail(place), place, best)
	}
}

// try prices steps between a head and a tail. Many places tie, and of those
// the best leaves the other paths furthest from being the longest.
func (m *makespan) try(head []int32, steps []shop.Step, tail []int32, place int, best *choice) {
	if len(steps) == 1 && m.exceeds(head, steps[0], tail, m.present+best.change) {
		return
	}
	trial := m.trial[:len(head)]
	copy(trial, head)
	for _, step := range steps {
		m.grid.Advance(trial, step)
	}
	change := int64(join(trial, tail)) - m.present
	if change > best.change {
		return
	}
	var pressure float64
	for k, free := range trial {
		pressure += 1 / (m.grace + float64(max(0, m.present-int64(free+tail[k]))))
	}
	best.consider(place, change, pressure)
}

// exceeds reports whether a path through a job is longer than limit, which settles most places early.
func (m *makespan) exceeds(head []int32, job shop.Step, tail []int32, limit int64) bool {
	route := &m.grid.Routes[job]
	ready := route.Release
	for _, op := range route.Operations {
		ready = max(ready, head[op.Machine]) + op.Time
		if int64(ready+tail[op.Machine]) > limit {
			return true
		}
	}
	return false
}
