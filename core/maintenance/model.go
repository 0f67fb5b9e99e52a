// Package maintenance plans one machine that wears as it works, and chooses when
// to service it.
package maintenance

import (
	"schedd/core"
	"schedd/core/search"
)

// Model returns the maintenance model.
func Model() *search.Model {
	return &search.Model{
		Name:      core.Maintenance,
		Objective: core.Makespan,
		Loss:      core.LostToWear,
		Services:  true,
		Growth:    []string{"wear_rate"},
		Timetable: timetable,
		Solver:    solver,
	}
}
