package flowcell

import (
	"time"

	"schedd/core"
	"schedd/core/flowcell/internal/beam"
	"schedd/core/search"
)

// largeFamily is the mean size from which a beam orders a family's jobs better
// than iterated greedy does.
const largeFamily = 40

// purse hands out parts of a whole budget. What one step leaves over is spread over the rest.
type purse struct {
	whole search.Budget
	spent float64
}

func (p *purse) take(part float64) search.Budget {
	left := 1 - p.spent
	if p.spent += part; p.whole.Counted() {
		return p.whole.Share(part)
	}
	return p.whole.Share(min(1, part/left))
}

func (p *purse) rest() search.Budget { return p.take(1 - p.spent) }

// auto polishes the first sequence, bounds it or proves it optimal, and searches on.
func (m *methods) auto(r *search.Run) {
	p := purse{whole: r.Budget}
	jobs := time.Duration(m.shop.Jobs)
	r.IG(p.take(0.04).AtMost(jobs * jobs * 10 * time.Microsecond))
	if m.isSmall(r.Budget) {
		m.prove(r, p.take(0.4))
	} else if !r.Optimal() {
		m.bound(r, p.take(0.04))
	}
	if m.objective == core.Makespan {
		m.improve(r, p.take(0.95*(1-p.spent)))
		// The target has fallen since the first attempt.
		m.refute(r, p.take(0.7*(1-p.spent)))
		r.IG(p.rest())
		return
	}
	m.improve(r, p.rest())
}

// improve leaves the order of the families to iterated greedy, and that of
// many jobs in one family to beams.
func (m *methods) improve(r *search.Run, budget search.Budget) {
	p := purse{whole: budget}
	switch families := len(m.shop.Families); {
	case families == 1:
		m.sweep(r, p.take(0.85))
	case m.shop.Jobs >= largeFamily*families:
		r.IG(p.take(0.4))
		m.sweep(r, p.take(0.3))
	default:
		r.IG(p.take(0.85))
	}
	r.IG(p.rest())
}

// sweep runs ever wider beams on every thread, each with a guide of its own,
// and polishes what the widest find.
func (m *methods) sweep(r *search.Run, budget search.Budget) {
	if r.Optimal() || budget.Spent() {
		return
	}
	beams := make([]*beam.Beam, budget.Threads)
	for i := range beams {
		beams[i] = beam.New(m.table(), m.objective, beamBytes/len(beams))
	}
	p := purse{whole: budget}
	m.pass(r, p.take(0.01), beams, false)
	m.pass(r, p.take(0.04), beams, false)
	if m.objective == core.Makespan {
		m.pass(r, p.take(0.06), beams, true)
		m.pass(r, p.take(0.14), beams, false)
	}
	// Memory may end the widest pass long before its time. The next then tries other guides.
	for rest, enough := p.rest(), budget.Effort()/20; ; rest.Seed++ {
		before := rest.Effort()
		found := m.pass(r, rest.Share(0.85), beams, false)
		if budget.Counted() {
			r.IG(rest.Share(0.15), found...)
			return
		}
		r.IG(rest.AtMost(max(enough, (before-rest.Effort())/5)), found...)
		if r.Done() || rest.Effort() <= enough {
			return
		}
	}
}

// pass runs each beam once, and returns the sequences that they find.
func (m *methods) pass(r *search.Run, budget search.Budget, beams []*beam.Beam, tight bool) (found []core.Sequence) {
	if r.Optimal() {
		return nil
	}
	best, cost := r.Best()
	bound := r.Bound().Primary
	results := make([]beam.Result, len(beams))
	budget.Each(func(w *search.Worker) {
		pass := beam.Pass{Below: cost.Primary, Like: best[0], Tight: tight, Variant: w.Rand.Float64()}
		if w.Index%2 == 1 {
			pass.Variant = -pass.Variant
			if tight {
				pass.Below = (pass.Below + bound) / 2
			}
		}
		results[w.Index] = beams[w.Index].Search(budget, pass)
	})
	for _, result := range results {
		if offer(r, result); result.Jobs != nil {
			found = append(found, core.Sequence{result.Jobs})
		}
	}
	return found
}
