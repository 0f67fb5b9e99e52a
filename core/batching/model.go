// Package batching plans furnaces that take several orders of one family at
// once, and that grow slower with age.
package batching

import (
	"schedd/core"
	"schedd/core/search"
)

// Model returns the batching model.
func Model() *search.Model {
	return &search.Model{
		Name:      core.Batching,
		Objective: core.Makespan,
		Loss:      core.LostToWear,
		Grouped:   true,
		Batches:   true,
		Growth:    []string{"deterioration_rate", "batch_setup_rate", "family_setup_rate"},
		Timetable: timetable,
		Solver:    solver,
	}
}
