package published

import (
	"math"

	"schedd/core"
	"schedd/core/internal/meter"
	"schedd/core/search"
)

// The paper's calibration: γ, η and θ.
const (
	destroyedShare    = 0.4
	temperatureFactor = 2
	idleIterations    = 30
)

// iterated is Algorithms 4 and 7. It keeps the number of runs that it starts with.
func iterated(construct construction) func(*search.Run, search.Budget) error {
	return func(run *search.Run, budget search.Budget) error {
		in, m := newInstance(run.Problem), meter.New(budget)
		current, w := construct(in, m), m.Worker
		run.Offer(current.sequence())
		temperature := 0.0
		for _, job := range in.longestFirst {
			temperature += temperatureFactor * in.duration(job) / float64(in.orders())
		}
		for best, idle := current.makespan(), 0; idle < idleIterations && w.Next(); {
			next := current.clone()
			if !next.rebuild(w) {
				break
			}
			next.improve(w)
			idle++
			makespan := next.makespan()
			if core.Below(core.Time(makespan), core.Time(best)) {
				best, idle = makespan, 0
				run.Offer(next.sequence())
			}
			if loss := makespan - current.makespan(); loss < 0 || w.Rand.Float64() < math.Exp(-loss/temperature) {
				current = next
			}
		}
		return nil
	}
}

// rebuild is Algorithm 5. It reports false, and is of no use, if the time ran out.
func (g *grouping) rebuild(w *search.Worker) bool {
	removed := w.Rand.Perm(g.orders())[:max(1, int(destroyedShare*float64(g.orders())))]
	for _, job := range removed {
		g.lift(core.Step(job))
	}
	for _, job := range removed {
		if w.Spent(len(g.runs)) {
			return false
		}
		g.put(core.Step(job), g.quickest())
	}
	g.remeasure()
	return true
}

// improve is Algorithm 6: one pass that moves each job to its best run.
func (g *grouping) improve(w *search.Worker) {
	for job := core.Step(0); int(job) < g.orders() && !w.Spent(len(g.runs)); job++ {
		if g.sizes[g.runOf[job]] > 1 {
			g.lift(job)
			g.put(job, g.quickest())
		}
	}
	g.remeasure()
}

// quickest is the run to which any job adds least. No run may stay empty, and
// an empty one is quickest anyway unless the machine starts worn.
func (g *grouping) quickest() int {
	best, least := 0, math.Inf(1)
	for run, r := range g.runs {
		if g.sizes[run] == 0 && (run > 0 || !g.problem.Machines[0].Used) {
			return run
		}
		if pace := r.Pace(); pace < least {
			best, least = run, pace
		}
	}
	return best
}
