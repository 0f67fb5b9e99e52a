// Package flowcell plans a flow line with part families and setups. Orders pass
// the machines in one common sequence, a family's orders together.
package flowcell

import (
	"schedd/core"
	"schedd/core/search"
)

// Model returns the flow line's rules and methods.
func Model() *search.Model {
	return &search.Model{
		Name:      core.Flowcell,
		Objective: core.Makespan,
		Flow:      true,
		Grouped:   true,
		Timetable: timetable,
		Solver:    solver,
	}
}
