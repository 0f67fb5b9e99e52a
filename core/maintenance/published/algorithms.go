// Package published holds the algorithms of Xu, Li, Ruiz and Zhu (2021), and the
// two baselines with a service at a fixed interval.
package published

import (
	"schedd/core/internal/meter"
	"schedd/core/search"
)

// Algorithms lists the published algorithms.
func Algorithms() []search.Algorithm {
	return []search.Algorithm{
		{Name: "nba", Summary: "near-balanced batch allocation, for every number of runs", Solve: once(nearBalanced)},
		{Name: "uba", Summary: "unbalanced batch allocation, for every number of runs", Solve: once(unbalanced)},
		{Name: "rsc", Summary: "a random number of runs, filled at random", Solve: once(atRandom)},
		{Name: "iem", Summary: "every sequence with every set of services; for up to 10 orders", Solve: enumerate},
		{Name: "ig-nba", Summary: "the paper's iterated greedy, from nba", Solve: iterated(nearBalanced)},
		{Name: "ig-uba", Summary: "the paper's iterated greedy, from uba", Solve: iterated(unbalanced)},
		{Name: "ig-rsc", Summary: "the paper's iterated greedy, from rsc", Solve: iterated(atRandom)},
		{Name: "periodic-ff", Summary: "a service at a fixed interval; first fit, longest order first", Solve: once(periodic(firstFit))},
		{Name: "periodic-bf", Summary: "a service at a fixed interval; best fit, longest order first", Solve: once(periodic(bestFit))},
	}
}

// construction builds a complete grouping, however soon the meter is spent.
type construction func(*instance, *meter.Meter) *grouping

func once(construct construction) func(*search.Run, search.Budget) error {
	return func(run *search.Run, budget search.Budget) error {
		run.Offer(construct(newInstance(run.Problem), meter.New(budget)).sequence())
		return nil
	}
}
