package core

import "math"

// Cost is a sequence's value in Problem.Objective and Problem.Secondary.
type Cost struct {
	Primary, Secondary Time
}

// Rounding is the relative difference below which two values count as equal.
const Rounding = 1e-10

// Below reports whether a is less than b by more than rounding.
func Below(a, b Time) bool {
	return a < b && b-a > Rounding*(1+Time(math.Abs(float64(a))))
}

// Better reports whether c beats other by more than rounding.
func (c Cost) Better(other Cost) bool {
	if Below(c.Primary, other.Primary) {
		return true
	}
	return !Below(other.Primary, c.Primary) && Below(c.Secondary, other.Secondary)
}

// Tally adds up every objective over a set of orders.
type Tally struct {
	Makespan, Completion, Tardiness Time
}

// Count adds a job that ends at end.
func (t *Tally) Count(job *Job, end Time) {
	if end > t.Makespan {
		t.Makespan = end
	}
	t.Completion += end
	if end > job.Due && job.Weight > 0 {
		t.Tardiness += Time(job.Weight) * (end - job.Due)
	}
}

// Plus is the tally of both sets of orders together.
func (t Tally) Plus(other Tally) Tally {
	if other.Makespan > t.Makespan {
		t.Makespan = other.Makespan
	}
	t.Completion += other.Completion
	t.Tardiness += other.Tardiness
	return t
}

// Value picks one objective; the empty one is 0.
func (t Tally) Value(objective Objective) Time {
	switch objective {
	case Makespan:
		return t.Makespan
	case TotalCompletion:
		return t.Completion
	case WeightedTardiness:
		return t.Tardiness
	default:
		return 0
	}
}

// Cost picks the problem's objectives from a tally.
func (p *Problem) Cost(t Tally) Cost {
	return Cost{Primary: t.Value(p.Objective), Secondary: t.Value(p.Secondary)}
}
