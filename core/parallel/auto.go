package parallel

import (
	"math"
	"time"

	"schedd/core"
	"schedd/core/search"
)

const (
	// A search from one seed settles in about orders² × settling.
	settling  = 9 * time.Microsecond
	mostSeeds = 8
	// closeReach is the most orders on which a wide beam is worth its time.
	closeReach = 120
)

// seedWidths are those of the beams that start the searches, in turn. Wider
// ones are hardly better, but another width leads to another start.
var seedWidths = [...]int{8, 32, 2, 16, 4, 64, 1}

// auto is the Solver's Auto. A short search sets the scale for the prices of
// machine time. Beams that follow the prices then start a few searches, and the
// best result gets the time that is left.
func (s *shop) auto(run *search.Run) {
	budget, jobs := run.Budget, len(s.jobs)
	s.prove(run, s.plainBound())
	if run.Warm {
		run.IG(budget.Share(0.15).AtMost(time.Duration(500*jobs) * time.Microsecond))
	} else {
		run.IG(budget.Share(0.03).AtMost(time.Duration(jobs*jobs) * time.Microsecond))
	}
	if !run.Done() && s.exactEffort() < budget.Effort()/2 {
		s.enumerate(run, budget.Share(0.7))
	}
	if run.Done() {
		return
	}
	if relaxations := s.price(run, budget.Share(0.25)); len(relaxations) > 0 {
		s.restart(run, relaxations, budget.Share(0.6))
	}
	run.IG(budget)
}

// restart searches from as many seeds as the budget lets settle.
func (s *shop) restart(run *search.Run, relaxations []relaxation, budget search.Budget) {
	jobs, effort := len(s.jobs), budget.Effort()
	rounds := min(mostSeeds, max(1, int(effort/settling)/(jobs*jobs)))
	for round := 0; round < rounds && !run.Done(); round++ {
		share := run.Budget.AtMost(effort / time.Duration(rounds))
		run.IG(share, s.seeds(run, relaxations, round, share.Share(0.4))...)
		if round == 0 && jobs <= closeReach {
			// The fewer the orders, the sooner the search is done and the likelier a proof.
			s.close(run, relaxations[0], run.Budget.Share(min(0.5, 10/float64(jobs))))
		}
	}
}

// seeds runs a beam on each thread.
func (s *shop) seeds(run *search.Run, relaxations []relaxation, round int, budget search.Budget) []core.Sequence {
	seeds := make([]core.Sequence, budget.Threads)
	effort := budget.Effort()
	budget.Each(func(w *search.Worker) {
		turn := round*budget.Threads + w.Index
		r := relaxations[len(relaxations)-1-turn%len(relaxations)]
		width := max(1, min(seedWidths[turn%len(seedWidths)], r.Width(effort/4)>>(turn%2)))
		seeds[w.Index], _ = r.Beam(w, width, math.Inf(1))
	})
	for i, seed := range seeds {
		if seed == nil {
			seeds[i], _ = run.Best()
		} else {
			run.Offer(seed)
		}
	}
	return seeds
}
