package lanes

import (
	"math/rand/v2"
	"slices"
	"testing"

	"schedd/core"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/flowcell/internal/shoptest"
)

func onGrid(p *core.Problem) *shop.Shop[int32] {
	s, _ := shop.New(p)
	return &shop.NewGrid(s, shop.MaxTicks).Shop
}

func eachKernel(s *shop.Shop[int32]) map[string]*Lanes {
	plain := New(s)
	plain.vector = false
	return map[string]*Lanes{"plain": plain, "chosen": New(s)}
}

func TestEachLaneRunsItsOwnSteps(t *testing.T) {
	shoptest.Each(100, 20, func(seed uint64, rng *rand.Rand, p *core.Problem) {
		if seed%2 == 0 {
			shoptest.AddDueDates(rng, p)
		}
		// A time that is not whole makes the ticks fine, and their sums overflow 32 bits.
		p.Jobs[0].Release += core.Time(rng.Float64())
		s := onGrid(p)
		slopes := make([]int32, s.Machines())
		for k := range slopes {
			slopes[k] = rng.Int32N(10_000)
		}
		var steps []shop.Step
		for _, step := range rng.Perm(len(s.Routes)) {
			steps = append(steps, shop.Step(step))
		}
		for name, l := range eachKernel(s) {
			var heard [Count][]shop.Step
			l.Start(s.Free)
			for stretch := range slices.Chunk(steps, 3) {
				set := []Set{All, Set(rng.Uint32())}[rng.IntN(2)]
				l.Play(stretch, set)
				l.Play(nil, set)
				for lane := range Count {
					if set>>lane&1 != 0 {
						heard[lane] = append(heard[lane], stretch...)
					}
				}
			}
			var got [Count]int64
			l.Weigh(slopes, &got)
			for lane := range Count {
				if want := weigh(s, heard[lane], slopes); got[lane] != want {
					t.Fatalf("seed %d, %s kernel, lane %d: %d, want %d", seed, name, lane, got[lane], want)
				}
			}
		}
	})
}

func weigh(s *shop.Shop[int32], steps []shop.Step, slopes []int32) int64 {
	front := slices.Clone(s.Free)
	total := int64(s.Walk(front, steps).Tardiness)
	for k, free := range front {
		total += int64(slopes[k]) * int64(free)
	}
	return total
}

func BenchmarkPlay(b *testing.B) {
	s := onGrid(shoptest.Classic(rand.New(rand.NewPCG(1, 1)), core.TotalCompletion, 100, 20))
	for name, l := range eachKernel(s) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				l.Start(s.Free)
				l.Play(s.Families[0].Jobs, All)
			}
		})
	}
}
