// Package search finds good sequences for any model. It holds iterated greedy,
// variable neighbourhood search, their acceptance and stop rules and their
// workers; a model supplies the timetable and the moves.
package search

import (
	"errors"

	"schedd/core"
)

// Model is one kind of line.
type Model struct {
	Name core.ModelName
	// Objective is the model's own.
	Objective core.Objective
	// Loss is why its jobs take longer than normal, if they do.
	Loss core.Loss
	// Flow puts all machines in one lane, which every order passes.
	Flow bool
	// Grouped keeps a family's orders together in one lane.
	Grouped bool
	// Services makes a core.Cut a service. Batches makes it the end of a batch.
	Services, Batches bool
	// Growth names the settings to blame for a plan too long to be a date.
	Growth []string
	// Timetable returns the model's rules for one problem. It must be cheap.
	Timetable func(*core.Problem) Advance
	// Solver returns the model's methods for a problem with at least one job.
	Solver func(*core.Problem) Solver
}

// Advance is a model's plain timetable, which serves any objective. It runs the
// first order, service or batch of steps as early as it can on a lane's
// machines, and updates their state. It returns how many steps that took, at
// least one, and when their orders end. It accepts steps in any order, never
// yields NaN, allocates nothing while log is nil, and is safe for concurrent use.
type Advance func(machines []core.MachineState, steps []core.Step, log *Log) (taken int, end core.Time)

// Log collects what Advance lays down. A nil Log collects nothing.
type Log struct {
	Entries []Entry
}

// Entry is a slot before it has names and dates.
type Entry struct {
	Kind core.SlotKind
	// Job is the job that runs, or that a setup is for; core.Cut for a service.
	Job core.Step
	// Machine is a place among the lane's machines.
	Machine    int
	Start, End core.Time
}

// Add records an entry.
func (l *Log) Add(entry Entry) {
	if l != nil {
		l.Entries = append(l.Entries, entry)
	}
}

// Solver is what a model can do for one problem. Any field may be nil, and the
// general methods, which need only the timetable, then stand in.
type Solver struct {
	// Construct returns a good first sequence, and a valid one however small the budget.
	Construct func(Budget) core.Sequence
	// NewState returns one worker's fast, incremental view of the problem.
	NewState func() State
	// Bound calls Run.Prove with a true lower bound. The run has a best sequence.
	Bound func(*Run, Budget)
	// Exact offers the optimum and calls Run.ProveBest. If the budget ends first
	// it offers what it has. It returns ErrBeyondReach rather than exhaust memory.
	Exact func(*Run, Budget) error
	// Auto spends the run's budget as measured best for the model, bound
	// included. The run has a best sequence.
	Auto func(*Run)
}

// ErrBeyondReach says that a method refuses a problem for its size or kind.
var ErrBeyondReach = errors.New("beyond this algorithm's reach")

// Algorithm is a published method.
type Algorithm struct {
	Name core.AlgorithmName
	// Summary is one line for a list of algorithms.
	Summary string
	// Solve offers its result to a run that has no sequence yet, also when the
	// budget ends first. It sees the model's own objective, or one that its paper covers.
	Solve func(*Run, Budget) error
	// Objectives are those that its paper covers beside the model's own.
	Objectives []core.Objective
}

// Lanes is the number of lanes in the problem's sequences.
func (m *Model) Lanes(p *core.Problem) int {
	if m.Flow {
		return 1
	}
	return len(p.Machines)
}

// LaneMachines picks one lane's machines from all of a problem's.
func (m *Model) LaneMachines(machines []core.MachineState, lane int) []core.MachineState {
	if m.Flow {
		return machines
	}
	return machines[lane : lane+1]
}

// Walk runs one lane's steps through a timetable and tallies their orders.
func Walk(p *core.Problem, advance Advance, machines []core.MachineState, steps []core.Step, log *Log) core.Tally {
	var tally core.Tally
	for len(steps) > 0 {
		taken, end := advance(machines, steps, log)
		for _, step := range steps[:taken] {
			if step != core.Cut {
				tally.Count(&p.Jobs[step], end)
			}
		}
		steps = steps[taken:]
	}
	return tally
}

// Tally evaluates a whole sequence with the plain timetable.
func (m *Model) Tally(p *core.Problem, sequence core.Sequence) core.Tally {
	advance := m.Timetable(p)
	machines := append([]core.MachineState(nil), p.Machines...)
	var tally core.Tally
	for lane, steps := range sequence {
		tally = tally.Plus(Walk(p, advance, m.LaneMachines(machines, lane), steps, nil))
	}
	return tally
}
