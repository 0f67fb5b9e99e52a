package moves

import (
	"math/rand/v2"
	"slices"
	"testing"

	"schedd/core"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/flowcell/internal/shoptest"
)

// loaded gives every third problem due dates.
func loaded(rng *rand.Rand, p *core.Problem) *State {
	if rng.IntN(3) == 0 {
		shoptest.AddDueDates(rng, p)
	}
	source, _ := shop.New(p)
	groups, _ := shop.Groups(p)
	s := New(shop.NewGrid(source, shop.MaxTicks), p)
	s.Load(core.Sequence{slices.Concat(groups...)})
	return s
}

// trueChange evaluates a move on a copy of the row.
func trueChange(s *State, block span, place int) int64 {
	value := func(steps []shop.Step) int64 {
		return int64(s.grid.Walk(slices.Clone(s.grid.Free), steps).Value(s.problem.Objective))
	}
	moved := newRow(s.grid)
	moved.steps = append(moved.steps, s.steps...)
	moved.move(block, place)
	return value(moved.steps) - value(s.steps)
}

func TestEveryMovesPriceIsThatOfAFullEvaluation(t *testing.T) {
	shoptest.Each(60, 40, func(seed uint64, rng *rand.Rand, p *core.Problem) {
		s := loaded(rng, p)
		for range 10 {
			block := s.options(rng.IntN(len(s.steps)))
			for _, place := range s.places {
				best := choice{change: 1 << 60}
				s.pricer.cheapest(block, []int{place}, &best)
				if want := trueChange(s, block, place); best.place != place || best.change != want {
					t.Fatalf("seed %d: moving %v to %d in %v is priced %+v, want %d", seed, block, place, s.steps, best, want)
				}
			}
			if len(s.places) > 0 {
				s.move(block, s.places[rng.IntN(len(s.places))])
			}
		}
	})
}

// Fresh slopes are a true floor, so no gain may be lost to them.
func TestTheBestOfAllPlacesIsFound(t *testing.T) {
	shoptest.Each(60, 40, func(seed uint64, rng *rand.Rand, p *core.Problem) {
		s := loaded(rng, p)
		for i := range s.steps {
			block := s.options(i)
			var best choice
			var want int64
			for _, place := range s.places {
				want = min(want, trueChange(s, block, place))
			}
			if s.pricer.cheapest(block, s.places, &best); best.change != want {
				t.Fatalf("seed %d: the best move of %v in %v is %+v, want a change of %d", seed, block, s.steps, best, want)
			}
		}
	})
}
