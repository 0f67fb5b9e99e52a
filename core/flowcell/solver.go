package flowcell

import (
	"sync"

	"schedd/core"
	"schedd/core/flowcell/internal/beam"
	"schedd/core/flowcell/internal/moves"
	"schedd/core/flowcell/internal/proof"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/search"
)

// methods are the fast paths for one problem.
type methods struct {
	objective core.Objective
	shop      *shop.Shop[core.Time]
	grid      *shop.Grid
	table     func() *beam.Table
	line      func() *proof.Line
}

// solver has moves for every objective. Its other methods cover makespan and
// total completion time, and leave due dates to the general ones.
func solver(p *core.Problem) search.Solver {
	s, ok := shop.New(p)
	if !ok || p.Secondary != "" && p.Secondary != core.Makespan {
		return search.Solver{}
	}
	grid := shop.NewGrid(s, shop.MaxTicks)
	newState := func() search.State { return moves.New(grid, p) }
	if p.Objective == core.WeightedTardiness || p.Secondary != "" {
		return search.Solver{NewState: newState}
	}
	m := &methods{
		objective: p.Objective, shop: s, grid: grid,
		table: sync.OnceValue(func() *beam.Table { return beam.NewTable(s) }),
		line:  sync.OnceValue(func() *proof.Line { return proof.New(s) }),
	}
	return search.Solver{Construct: m.construct, NewState: newState, Bound: m.bound, Exact: m.exact, Auto: m.auto}
}

// construct sorts by a rule, and then orders each family's jobs greedily if there is time.
func (m *methods) construct(budget search.Budget) core.Sequence {
	jobs := byRule(m.shop, m.objective)
	if budget.Spent() {
		return core.Sequence{jobs}
	}
	value := m.shop.Tally(jobs).Value(m.objective)
	greedy := beam.New(m.table(), m.objective, 0).Search(budget, beam.Pass{Below: value, Like: jobs, Width: 1}).Jobs
	if greedy != nil && m.shop.Tally(greedy).Value(m.objective) < value {
		jobs = greedy
	}
	return core.Sequence{jobs}
}
