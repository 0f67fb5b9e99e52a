package search

import (
	"context"
	"math"
	"time"
)

// nominalIteration converts iterations into the time that sizes other work.
const nominalIteration = 100 * time.Microsecond

// Limits are the stop rules of a solve. With Iterations and no TimeLimit, the
// same Seed and Threads give the same result.
type Limits struct {
	TimeLimit time.Duration
	// Iterations is counted on each thread.
	Iterations int
	Threads    int
	Seed       uint64
	// Now is the stopwatch.
	Now func() time.Time
}

// Budget is the effort that a piece of work may use.
type Budget struct {
	// Iterations is 0 if only time ends the work.
	Iterations int
	Threads    int
	Seed       uint64

	cancelled <-chan struct{}
	now       func() time.Time
	deadline  time.Time
}

// NewBudget starts the stopwatch. The budget also ends with ctx.
func NewBudget(ctx context.Context, limits Limits) Budget {
	b := Budget{
		Iterations: limits.Iterations, Threads: max(1, limits.Threads), Seed: limits.Seed,
		cancelled: ctx.Done(), now: limits.Now,
	}
	if limits.TimeLimit > 0 || limits.Iterations == 0 {
		b.deadline = b.now().Add(limits.TimeLimit)
	}
	return b
}

// Counted reports whether the result must not depend on the stopwatch or on
// which thread is faster. Work that does not iterate then sizes itself by Effort.
func (b Budget) Counted() bool { return b.Iterations > 0 }

// Spent reports whether work must stop. It reads the stopwatch, so inner loops
// use Worker.Spent.
func (b Budget) Spent() bool {
	select {
	case <-b.cancelled:
		return true
	default:
		return !b.deadline.IsZero() && !b.now().Before(b.deadline)
	}
}

// Effort is the time that remains, or a repeatable stand-in for it when Counted.
func (b Budget) Effort() time.Duration {
	if b.Counted() {
		return time.Duration(min(b.Iterations, math.MaxInt32)) * nominalIteration
	}
	return max(0, b.deadline.Sub(b.now()))
}

// Share is that part of what remains, from now on.
func (b Budget) Share(part float64) Budget {
	if b.Counted() {
		b.Iterations = max(1, int(part*float64(b.Iterations)))
		return b
	}
	b.deadline = b.deadline.Add(-time.Duration((1 - part) * float64(b.Effort())))
	return b
}

// AtMost is the budget cut down to limit.
func (b Budget) AtMost(limit time.Duration) Budget {
	if effort := b.Effort(); effort > limit {
		return b.Share(float64(limit) / float64(effort))
	}
	return b
}
