package parallel

import (
	"schedd/core"
	"schedd/core/search"
)

// otherLanes is the most lanes that one job tries.
const otherLanes = 10

// choice is the best exchange met so far.
type choice struct {
	move  exchange
	price float64
}

// Descend gives each job that is awake its best exchange, until all sleep.
func (s *state) Descend(w *search.Worker, _ int) bool {
	improved := false
	// Rounding could make two exchanges each look like a gain over the other.
	for turns := 200 * len(s.jobs); turns > 0 && s.awake.Len() > 0 && !w.Spent(1000); turns-- {
		if move, found := s.bestExchange(w, core.Step(s.awake.Take())); found {
			s.apply(move)
			w.Spent(4 * len(s.lanes[move.first.lane].steps))
			improved = true
		}
	}
	return improved
}

func (s *state) bestExchange(w *search.Worker, step core.Step) (exchange, bool) {
	own := s.stretchOf(step)
	least := -s.leastGain()
	best := choice{price: least}
	s.tryOwnLane(own, &best)
	others := len(s.lanes) - 1
	offset := 0
	if others > otherLanes {
		offset = w.Rand.IntN(others)
	}
	for k := range min(others, otherLanes) {
		s.tryOtherLane(own, (own.lane+1+(offset+k)%others)%len(s.lanes), &best)
	}
	return best.move, best.price < least
}

func (s *state) try(a, b stretch, best *choice) {
	if s.hope(a, b) >= best.price {
		return
	}
	if price := s.price(a, b, best.price); price < best.price && s.fits(a, b) {
		*best = choice{exchange{a, b}, price}
	}
}

func (s *state) tryOwnLane(own stretch, best *choice) {
	for at := max(0, own.from-s.reach); at < own.from; at++ {
		s.try(stretch{own.lane, at, at + 1}, own, best)
		if at+1 < own.from {
			s.try(stretch{own.lane, at, at}, own, best)
		}
	}
	for at := own.to; at < min(len(s.lanes[own.lane].steps), own.to+s.reach); at++ {
		s.try(own, stretch{own.lane, at, at + 1}, best)
		if at > own.to {
			s.try(own, stretch{own.lane, at + 1, at + 1}, best)
		}
	}
}

// tryOtherLane tries the places just before and after the job's own time.
func (s *state) tryOtherLane(own stretch, index int, best *choice) {
	home, other := &s.lanes[own.lane], &s.lanes[index]
	rest := stretch{own.lane, own.from, len(home.steps)}
	level := other.placeAt(home.slots[own.from].ready)
	for at := max(0, level-1); at <= level; at++ {
		s.try(own, stretch{index, at, at}, best)
		s.try(rest, stretch{index, at, len(other.steps)}, best)
		if at < len(other.steps) {
			s.try(own, stretch{index, at, at + 1}, best)
		}
	}
}

// leastGain is the smallest fall in cost that is more than rounding.
func (s *state) leastGain() float64 {
	return s.meanDuration * max(1e-7*s.perEnd, 1e-10*s.meanWeight)
}
