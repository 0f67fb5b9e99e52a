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

// solver covers makespan and total completion time, and leaves the rest to the
// general methods.
func solver(p *core.Problem) search.Solver {
	if p.Secondary != "" || p.Objective != core.Makespan && p.Objective != core.TotalCompletion {
		return search.Solver{}
	}
	s, ok := shop.New(p)
	if !ok {
		return search.Solver{}
	}
	m := &methods{
		objective: p.Objective, shop: s, grid: shop.NewGrid(s, shop.MaxTicks),
		table: sync.OnceValue(func() *beam.Table { return beam.NewTable(s) }),
		line:  sync.OnceValue(func() *proof.Line { return proof.New(s) }),
	}
	return search.Solver{
		Construct: m.construct, Bound: m.bound, Exact: m.exact, Auto: m.auto,
		NewState: func() search.State { return moves.New(m.grid, m.objective) },
	}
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
