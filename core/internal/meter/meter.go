// Package meter stops work that has no iterations to count, such as a bound or
// an enumeration, and does so repeatably when the budget is counted.
package meter

import (
	"math"
	"time"

	"schedd/core/search"
)

// nominalStep is what one step of work is taken to last.
const nominalStep = 3 * time.Nanosecond

// Meter is one thread's allowance of work.
type Meter struct {
	// Worker supplies the random numbers and watches the stopwatch.
	Worker *search.Worker
	left   int64
}

// New returns the allowance of a budget's first thread.
func New(budget search.Budget) *Meter {
	m := &Meter{Worker: budget.Worker(0), left: math.MaxInt64}
	if budget.Counted() {
		m.left = int64(budget.Effort() / nominalStep)
	}
	return m
}

// Spent counts steps of a few nanoseconds each, and reports whether work must stop.
func (m *Meter) Spent(steps int) bool {
	m.left -= int64(steps)
	return m.Worker.Spent(steps) || m.left < 0
}

// Rest is the budget for a script's last step. Time runs down by itself, but of a
// counted budget the earlier steps have left only that share.
func Rest(budget search.Budget, share float64) search.Budget {
	if budget.Counted() {
		return budget.Share(share)
	}
	return budget
}
