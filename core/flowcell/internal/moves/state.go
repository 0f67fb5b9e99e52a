// Package moves is the flow line's state for iterated greedy and variable
// neighbourhood search: orders move within their family, and families as blocks.
package moves

import (
	"math"

	"schedd/core"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/search"
)

const unknown = -1

// pricer knows one objective.
type pricer interface {
	// value is that of the whole row, in ticks.
	value() int64
	// cheapest offers best the moves of a block to places, which rise.
	cheapest(block span, places []int, best *choice)
}

// choice is the best move so far.
type choice struct {
	place int
	// change is what the move does to the value, and tie decides between equal changes.
	change int64
	tie    float64
	// rough allows an estimate of the change.
	rough bool
}

func (c *choice) consider(place int, change int64, tie float64) {
	if change < c.change || change == c.change && tie < c.tie {
		c.place, c.change, c.tie = place, change, tie
	}
}

// State is a search.State for any objective, with makespan or nothing behind it.
type State struct {
	*row
	problem *core.Problem
	pricer  pricer
	// second prices the makespan where that breaks ties, or is nil.
	second pricer
	// ticks is the row's value, or unknown.
	ticks int64

	kept      []shop.Step
	keptTicks int64

	// awake marks the jobs, and the families by their setups, near which the row
	// has changed since their moves were last tried.
	awake []bool
	// focus is where the last rebuild was.
	focus int

	best    choice
	places  []int
	removed []shop.Step
	gaps    []span
	// previous is, for each family, the one that was before it.
	previous []int32

	// exact is the cost in true times, as of so many changes of the row.
	exact   core.Cost
	exactAt int
	front   []core.Time
}

// New returns a state that is yet to be loaded.
func New(grid *shop.Grid, p *core.Problem) *State {
	steps := len(grid.Routes)
	s := &State{
		row: newRow(grid), problem: p,
		kept: make([]shop.Step, 0, steps), awake: make([]bool, steps),
		places: make([]int, 0, steps), removed: make([]shop.Step, 0, steps), gaps: make([]span, 0, steps),
		previous: make([]int32, len(grid.Families)), front: make([]core.Time, grid.Machines()),
	}
	if p.Secondary == core.Makespan && p.Objective != core.Makespan {
		s.second = newMakespan(s.row)
	}
	if p.Objective == core.Makespan {
		s.pricer = newMakespan(s.row)
	} else {
		s.pricer = newCompletion(s.row)
	}
	return s
}

// Load implements search.State.
func (s *State) Load(sequence core.Sequence) {
	s.steps = s.grid.WithSetups(s.steps[:0], sequence[0])
	s.changed(span{0, len(s.steps)})
	s.ticks = unknown
	for step := range s.awake {
		s.awake[step] = true
	}
	s.Keep()
}

// Store implements search.State.
func (s *State) Store(into core.Sequence) core.Sequence {
	if len(into) != 1 {
		into = make(core.Sequence, 1)
	}
	into[0] = s.grid.WithoutSetups(into[0][:0], s.steps)
	return into
}

// Cost implements search.State.
func (s *State) Cost() core.Cost {
	if s.grid.Exact && s.problem.Objective != core.WeightedTardiness && s.problem.Secondary == "" {
		return core.Cost{Primary: s.grid.Time(s.value())}
	}
	if s.exactAt != s.changes {
		copy(s.front, s.grid.Source.Free)
		s.exact, s.exactAt = s.problem.Cost(s.grid.Source.Walk(s.front, s.steps)), s.changes
	}
	return s.exact
}

func (s *State) value() int64 {
	if s.ticks == unknown {
		s.ticks = s.pricer.value()
	}
	return s.ticks
}

// Keep implements search.State.
func (s *State) Keep() {
	s.kept, s.keptTicks = append(s.kept[:0], s.steps...), s.ticks
}

// Undo implements search.State.
func (s *State) Undo() {
	s.restore(s.kept)
	s.ticks = s.keptTicks
}

// Tuning implements search.State. Temperatures count delays of the whole row by
// one operation. Orders of families lie in deeper valleys than orders of jobs,
// and need more heat. A short row has the iterations to cool several times, and
// a long one too few to recover from the heat at all.
func (s *State) Tuning() search.Tuning {
	const (
		jobHeat, familyHeat = 0.04, 1.0
		manyFamilies        = 8
		longRow             = 400
		// jobCoolings is the number of coolings times the number of jobs.
		jobCoolings = 1280
		maxCoolings = 5
	)
	jobs := float64(s.grid.Jobs)
	delay := s.grid.Source.MeanTime() * math.Pow(min(1, longRow/jobs), 2)
	heat := familyHeat * min(1, float64(len(s.grid.Families)-1)/manyFamilies)
	if weight := s.lateWeight(); s.problem.Objective != core.Makespan && weight > 0 {
		// A change delays only the jobs behind it.
		delay, heat = delay*weight, 0.3*heat
	}
	return search.Tuning{
		Neighbourhoods: 2, MinRebuild: 2, MaxRebuild: 8, MaxShake: 6,
		Hot: (jobHeat + heat) * delay, Cold: (jobHeat/2 + heat/6) * delay, Coolings: min(maxCoolings, jobCoolings/s.grid.Jobs),
	}
}

// lateWeight is what a delay of the whole row by one time unit would add to the charges.
func (s *State) lateWeight() (weight float64) {
	s.head(len(s.steps))
	for i, step := range s.steps {
		if s.ends[i+1] > s.grid.Routes[step].Due {
			weight += float64(s.grid.Source.Routes[step].Weight)
		}
	}
	return weight
}
