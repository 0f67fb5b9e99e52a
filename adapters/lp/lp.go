// Package lp writes a parallel line's problem as a mixed-integer model in the
// CPLEX LP format, which CBC, HiGHS, Gurobi and others read.
package lp

import (
	"errors"
	"io"

	"schedd/core"
)

// Write writes the problem, or refuses one that the model cannot state truly.
func Write(io.Writer, *core.Problem) error {
	return errors.ErrUnsupported
}
