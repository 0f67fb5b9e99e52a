// Package replan turns a running plant into a problem for the search, and the
// search's answer into a plan: it knows what is started, frozen, worn and down.
package replan

import (
	"fmt"
	"slices"
	"time"

	"schedd/core"
	"schedd/core/search"
)

// Situation is a line at the origin of a new plan.
type Situation struct {
	// Problem is the work that is neither started nor frozen.
	Problem *core.Problem

	model    *search.Model
	line     *core.Line
	clock    *core.Clock
	previous *core.Plan
	names    []core.MachineName
	// whole holds every order to plan, and orders is parallel to its jobs.
	whole  *core.Problem
	orders []*core.Order
	jobOf  map[core.OrderID]core.Step
	// earlier is the previous plan's sequence of the jobs that remain.
	earlier [][]earlierStep
	// wasUnderWay is the work that the previous plan had under way.
	wasUnderWay map[operationKey]earlierProgress

	wear core.Time
	run  int
	// fixed is the work that the search may not touch; machines is the state after it.
	fixed    layout
	isFixed  []bool
	machines []core.MachineState
	// free maps the jobs of Problem to those of whole.
	free []core.Step
}

// New lays down a line's started and frozen work. previous may be nil.
func New(model *search.Model, line *core.Line, book core.Book, previous *core.Plan, origin time.Time) (*Situation, error) {
	clock, err := core.NewClock(line.Calendar, origin, line.Unit)
	if err != nil {
		return nil, fmt.Errorf("line %s: %w", line.Name, err)
	}
	s := &Situation{model: model, line: line, clock: clock, names: line.MachineNames()}
	if err := s.translate(book); err != nil {
		return nil, fmt.Errorf("line %s: %w", line.Name, err)
	}
	s.previous = s.completed(previous, book.Services)
	if model.Services {
		s.wear, s.run = wearSinceService(line, clock, book), len(book.Services)
	}
	for _, name := range s.names {
		machine := core.MachineState{Wear: s.wear, Run: int32(s.run), Used: s.wear > 0, Family: core.NoFamily}
		if until, down := line.Down[name]; down {
			machine.Free = max(0, clock.Working(until))
		}
		s.machines = append(s.machines, machine)
	}
	s.whole.Machines = slices.Clone(s.machines)
	s.isFixed = make([]bool, len(s.orders))
	s.fixed.positions = make([]int, model.Lanes(s.whole))
	s.recall()
	s.recallProgress()
	if model.Flow {
		s.fixOrdersInFlow()
	} else {
		s.fixStarted()
	}
	s.fixFrozen()
	s.Problem = s.remainder()
	return s, nil
}

// remainder is the problem without the fixed jobs.
func (s *Situation) remainder() *core.Problem {
	p := *s.whole
	p.Jobs, p.Families, p.Setups, p.Machines = nil, nil, nil, slices.Clone(s.machines)
	renamed := map[core.FamilyIndex]core.FamilyIndex{}
	for i, job := range s.whole.Jobs {
		if s.isFixed[i] {
			continue
		}
		if _, known := renamed[job.Family]; !known {
			renamed[job.Family] = core.FamilyIndex(len(p.Families))
			p.Families = append(p.Families, s.whole.Families[job.Family])
			if s.model.Flow {
				p.Setups = append(p.Setups, s.whole.Setups[job.Family])
			}
		}
		job.Family = renamed[job.Family]
		p.Jobs, s.free = append(p.Jobs, job), append(s.free, core.Step(i))
	}
	s.continueFamilies(p.Machines, renamed)
	return &p
}

// continueFamilies leaves a machine set up for the family that its lane's fixed
// work ends with, if that family has more orders and no other lane continues it.
func (s *Situation) continueFamilies(machines []core.MachineState, renamed map[core.FamilyIndex]core.FamilyIndex) {
	for lane := range s.model.Lanes(s.whole) {
		last := s.fixed.lastFamily[lane]
		family, continues := renamed[last]
		continues = continues && s.model.Grouped && s.fixed.positions[lane] > 0
		laneMachines := s.model.LaneMachines(machines, lane)
		for k := range laneMachines {
			if machine := &laneMachines[k]; continues && machine.Family == last {
				machine.Family = family
			} else {
				machine.Family = core.NoFamily
			}
		}
		if continues {
			delete(renamed, last)
		}
	}
}

// Cost is a whole plan's cost, given the tally of the work that is not fixed.
func (s *Situation) Cost(free core.Tally) core.Cost { return s.whole.Cost(s.fixed.tally.Plus(free)) }

// Bound turns a bound on Problem into one on the whole plan.
func (s *Situation) Bound(free core.Cost) core.Cost {
	as := func(value core.Time) core.Cost {
		return s.Cost(core.Tally{Makespan: value, Completion: value, Tardiness: value})
	}
	return core.Cost{Primary: as(free.Primary).Primary, Secondary: as(free.Secondary).Secondary}
}
