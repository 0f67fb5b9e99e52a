package proof

import (
	"slices"

	"schedd/core"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/search"
)

// floors is what the exact method needs to know of an objective. A label is
// when each machine is free, and then the sum of the ends so far.
type floors interface {
	// of works out once what bound needs to know of the open jobs.
	of(open jobSet) []core.Time
	// bound is the least that a whole sequence with that beginning can cost.
	bound(floors, label []core.Time) core.Time
	// beats reports whether a, however the open jobs follow, costs no more than b.
	beats(a, b []core.Time, open int) bool
}

func newFloors(l *Line, objective core.Objective, budget search.Budget) floors {
	if objective == core.Makespan {
		return makespanFloors{l}
	}
	_, tuned := l.bestShares(budget.Share(0.1))
	c := &completionFloors{relaxation: newRelaxation(l, budget), shares: []shares{tuned}, jobs: make([]shop.Step, 0, l.Jobs)}
	for k := range l.Machines() {
		c.shares = append(c.shares, l.sharesOn(k))
	}
	return c
}

// makespanFloors has for each machine its open work and the least tail after that.
type makespanFloors struct{ *Line }

func (m makespanFloors) of(open jobSet) []core.Time {
	rest, tails := make([]core.Time, m.Machines()), slices.Repeat([]core.Time{core.Never}, m.Machines())
	for _, family := range m.Families {
		begun := false
		for _, job := range family.Jobs {
			if open>>job&1 == 0 {
				begun = true
				continue
			}
			for _, op := range m.Routes[job].Operations {
				rest[op.Machine] += op.Time
				tails[op.Machine] = min(tails[op.Machine], m.passages[job][op.Machine].tail)
			}
		}
		if !begun {
			add(rest, m.times[family.Setup])
		}
	}
	for k, tail := range tails {
		if tail != core.Never {
			rest[k] += tail
		}
	}
	return rest
}

func (makespanFloors) bound(floors, label []core.Time) (bound core.Time) {
	for k, rest := range floors {
		if end := label[k] + rest; end > bound {
			bound = end
		}
	}
	return bound
}

func (makespanFloors) beats(a, b []core.Time, _ int) bool {
	for k, free := range a[:len(a)-1] {
		if free > b[k] {
			return false
		}
	}
	return true
}

// completionFloors has, for each of several choices of shares, the machines'
// weights and then the floor.
type completionFloors struct {
	*relaxation
	shares   []shares
	families []shop.Family
	jobs     []shop.Step
}

func (c *completionFloors) of(open jobSet) []core.Time {
	c.families, c.jobs = c.families[:0], c.jobs[:0]
	begun := false
	for _, family := range c.Families {
		first := len(c.jobs)
		for _, job := range family.Jobs {
			if open>>job&1 != 0 {
				c.jobs = append(c.jobs, job)
			}
		}
		switch left := (shop.Family{Setup: family.Setup, Jobs: c.jobs[first:]}); len(left.Jobs) {
		case 0:
		case len(family.Jobs):
			c.families = append(c.families, left)
		default:
			c.families, begun = slices.Insert(c.families, 0, left), true
		}
	}
	floors := make([]core.Time, 0, len(c.shares)*(c.Machines()+1))
	for _, s := range c.shares {
		floor := c.floor(s, c.families, begun, begun)
		floors = append(append(floors, c.weights...), floor)
	}
	return floors
}

func (*completionFloors) bound(floors, label []core.Time) core.Time {
	var rest core.Time
	m := len(label) - 1
	for ; len(floors) > 0; floors = floors[m+1:] {
		if floor := floors[m] + dot(label[:m], floors); floor > rest {
			rest = floor
		}
	}
	return label[m] + rest
}

// beats allows a to be behind on a machine by as much as its lead in the sum
// would pay for, were every open job delayed by that much.
func (*completionFloors) beats(a, b []core.Time, open int) bool {
	m := len(a) - 1
	lead := b[m] - a[m]
	if lead < 0 {
		return false
	}
	for k, free := range a[:m] {
		if (free-b[k])*core.Time(open) > lead {
			return false
		}
	}
	return true
}
