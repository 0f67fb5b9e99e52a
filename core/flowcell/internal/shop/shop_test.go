package shop_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"schedd/core"
	"schedd/core/flowcell"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/flowcell/internal/shoptest"
)

func TestSetupsAsStepsGiveTheTimetablesEnds(t *testing.T) {
	shoptest.Each(200, 12, func(seed uint64, _ *rand.Rand, p *core.Problem) {
		s, _ := shop.New(p)
		groups, _ := shop.Groups(p)
		jobs := slices.Concat(groups...)
		if got, want := s.Tally(jobs), flowcell.Model().Tally(p, core.Sequence{jobs}); got.Makespan != want.Makespan || got.Completion != want.Completion || p.Cost(got) != p.Cost(want) {
			t.Fatalf("seed %d: %+v, want %+v", seed, got, want)
		}
	})
}

func TestAGridIsExactWhereItCanBeAndNeverLonger(t *testing.T) {
	const limit = 1 << 20
	for _, c := range []struct {
		duration core.Time
		perUnit  float64
		exact    bool
	}{
		{7, 1, true},
		{0.29, 100, true},
		{7.0 / 60, 60, true},
		{math.Pi, 100_000, false},
		{1e9 + 1, 0.0005, false},
	} {
		s, _ := shop.New(shoptest.New(core.Makespan, shoptest.Family{Jobs: [][]core.Time{{c.duration, 2}, {c.duration, 1}}}))
		g := shop.NewGrid(s, limit)
		got, want := g.Time(int64(g.Tally([]shop.Step{0, 1}).Makespan)), s.Tally([]shop.Step{0, 1}).Makespan
		if math.Abs(g.PerUnit/c.perUnit-1) > 1e-9 || g.Exact != c.exact || g.Horizon() > limit || core.Below(want, got) || c.exact && core.Below(got, want) {
			t.Errorf("%v: %v ticks a unit, exact %v, makespan %v for %v", c.duration, g.PerUnit, g.Exact, got, want)
		}
	}
}
