package search

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"sync"
	"time"
)

// stepsPerLook keeps the stopwatch below a hundredth of the work.
const stepsPerLook = 20_000

// Worker is one thread's random source and stop rule.
type Worker struct {
	_ [64]byte // keeps two threads' workers off one cache line
	// Index counts the threads from 0.
	Index int
	Rand  *rand.Rand

	source    rand.PCG
	budget    Budget
	effort    time.Duration
	iteration int
	steps     int
	spent     bool
	_         [64]byte
}

// Worker returns the index-th worker of the budget, with a random stream of its own.
func (b Budget) Worker(index int) *Worker {
	w := &Worker{Index: index, budget: b, effort: b.Effort(), steps: stepsPerLook}
	w.source.Seed(b.Seed, uint64(index))
	w.Rand = rand.New(&w.source)
	return w
}

// Each runs work on every thread of the budget and waits. A panic on any of
// them is raised again in the caller, who can then contain it.
func (b Budget) Each(work func(*Worker)) {
	var (
		group sync.WaitGroup
		once  sync.Once
		fault error
	)
	for index := range b.Threads {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					once.Do(func() { fault = fmt.Errorf("%v\n%s", cause, debug.Stack()) })
				}
			}()
			work(b.Worker(index))
		})
	}
	group.Wait()
	if fault != nil {
		panic(fault)
	}
}

// Spent counts steps of work, each worth a few nanoseconds, and reports whether
// the time is up. It is cheap enough for an inner loop.
func (w *Worker) Spent(steps int) bool {
	w.steps += steps
	if w.steps >= stepsPerLook {
		w.look()
	}
	return w.spent
}

func (w *Worker) look() {
	w.steps = 0
	w.spent = w.spent || w.budget.Spent()
}

// Next begins an iteration, or reports false if the budget allows no more.
func (w *Worker) Next() bool {
	w.iteration++
	if w.budget.Counted() && w.iteration > w.budget.Iterations {
		return false
	}
	return !w.Spent(stepsPerLook / 8)
}

// Progress runs from 0 to 1 over the worker's budget.
func (w *Worker) Progress() float64 {
	switch {
	case w.budget.Counted():
		return min(1, float64(w.iteration)/float64(w.budget.Iterations))
	case w.effort <= 0:
		return 1
	}
	return 1 - float64(w.budget.Effort())/float64(w.effort)
}
