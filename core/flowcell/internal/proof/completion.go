package proof

import (
	"cmp"
	"math"
	"slices"

	"schedd/core"
	"schedd/core/flowcell/internal/shop"
	"schedd/core/search"
)

// A job ends no sooner than any of its machines can have done it and all work
// before it, plus its tail there. So it also ends no sooner than a weighted mean
// of those times. With the weights, or shares, fixed, the sum over all jobs is a
// constant plus a cost for each pair of jobs of a family, and for each pair of
// families, that depends only on which of the two goes first. The cheaper way
// for every pair bounds total completion time, whatever the shares.

// shares has a row for each job, which sums to 1 over the machines that it visits.
type shares [][]core.Time

// The search for good shares takes at most so many steps, which shrink.
const (
	ascents   = 200
	firstStep = 20
)

// CompletionBound bounds total completion time. It seeks good shares by moving
// each job's towards the machines that hold it up most.
func (l *Line) CompletionBound(budget search.Budget) core.Time {
	bound, _ := l.bestShares(budget)
	return bound
}

func (l *Line) bestShares(budget search.Budget) (core.Time, shares) {
	r := newRelaxation(l, budget)
	r.ends = table[core.Time](l.Jobs, l.Machines())
	current, best, bound := l.evenShares(), l.evenShares(), core.Time(0)
	rounds := ascents
	if budget.Counted() {
		rounds = min(rounds, 1+int(budget.Effort())/(l.Jobs*l.Jobs*l.Machines()))
	}
	for round := 0; round < rounds && !r.worker.Spent(0); round++ {
		for job := range r.ends {
			copy(r.ends[job], l.opening)
		}
		if value := r.floor(current, l.Families, l.Pinned, false) + dot(r.weights, l.opening); value > bound {
			bound = value
			for job := range best {
				copy(best[job], current[job])
			}
		}
		for job, row := range current {
			lean(row, r.ends[job], firstStep/math.Sqrt(float64(1+round)), bound/core.Time(l.Jobs))
		}
	}
	return bound, best
}

// lean grows each share by how late its machine makes the job, against a typical end.
func lean(row, ends []core.Time, step float64, typical core.Time) {
	mean := dot(row, ends)
	var sum core.Time
	for k := range row {
		late := float64((ends[k] - mean) / (mean + typical + math.SmallestNonzeroFloat64))
		row[k] *= core.Time(math.Exp(max(-3, min(3, step*late))))
		sum += row[k]
	}
	for k := range row {
		row[k] /= sum
	}
}

func (l *Line) evenShares() shares {
	even := table[core.Time](l.Jobs, l.Machines())
	for job, row := range even {
		operations := l.Routes[job].Operations
		for _, op := range operations {
			row[op.Machine] = 1 / core.Time(len(operations))
		}
	}
	return even
}

// sharesOn puts each job's share on one machine, or failing that on the next that it visits, or its last.
func (l *Line) sharesOn(machine int) shares {
	single := table[core.Time](l.Jobs, l.Machines())
	for job, row := range single {
		operations := l.Routes[job].Operations
		i := slices.IndexFunc(operations, func(op shop.Operation[core.Time]) bool { return int(op.Machine) >= machine })
		row[operations[(i+len(operations))%len(operations)].Machine] = 1
	}
	return single
}

// manyJobs is where sorting a family becomes quicker than trying its pairs.
const manyJobs = 64

// relaxation works out the bound for given shares.
type relaxation struct {
	*Line
	worker *search.Worker
	// weights is the sum of all shares on each machine.
	weights []core.Time
	// ends, if set, gains for each job the time that each machine would give it.
	ends [][]core.Time
	// These have a row for each family: its work, its shares, and the work ahead of it.
	work, shares, ahead [][]core.Time
}

func newRelaxation(l *Line, budget search.Budget) *relaxation {
	families, m := len(l.Families), l.Machines()
	return &relaxation{
		Line: l, worker: budget.Worker(0), weights: make([]core.Time, m),
		work: table[core.Time](families, m), shares: table[core.Time](families, m), ahead: table[core.Time](families, m),
	}
}

// floor bounds the sum of the ends of the jobs of families, if all machines are
// free at 0; a later start adds its product with weights. The first family may
// have to lead, and be set up already. Pairs that the budget leaves no time for count as 0.
func (r *relaxation) floor(s shares, families []shop.Family, leads, setUp bool) core.Time {
	var floor core.Time
	clear(r.weights)
	for f, family := range families {
		clear(r.ahead[f])
		clear(r.shares[f])
		if f > 0 || !setUp {
			copy(r.ahead[f], r.times[family.Setup])
		}
		copy(r.work[f], r.ahead[f])
		for _, job := range family.Jobs {
			add(r.work[f], r.times[job])
			add(r.shares[f], s[job])
		}
		add(r.weights, r.shares[f])
		floor += r.withinFamily(s, family.Jobs)
	}
	for g := range families {
		for f := 0; f < g && !r.worker.Spent(len(r.weights)); f++ {
			if f == 0 && leads || dot(r.work[f], r.shares[g]) <= dot(r.work[g], r.shares[f]) {
				add(r.ahead[g], r.work[f])
			} else {
				add(r.ahead[f], r.work[g])
			}
		}
	}
	for f, family := range families {
		floor += dot(r.ahead[f], r.shares[f])
		if r.ends != nil {
			for _, job := range family.Jobs {
				add(r.ends[job], r.ahead[f])
			}
		}
	}
	return floor
}

func (r *relaxation) withinFamily(s shares, jobs []shop.Step) (floor core.Time) {
	for _, job := range jobs {
		for k, here := range r.passages[job] {
			own := r.times[job][k] + here.tail
			floor += own * s[job][k]
			if r.ends != nil {
				r.ends[job][k] += own
			}
		}
	}
	if len(jobs) > manyJobs && !slices.ContainsFunc(jobs, func(job shop.Step) bool { return !slices.Equal(s[job], s[jobs[0]]) }) {
		return floor + r.shortestFirst(s[jobs[0]], jobs)
	}
	for i, job := range jobs {
		if r.worker.Spent(i * len(r.weights)) {
			break
		}
		for _, other := range jobs[:i] {
			first, second := other, job
			cost, reversed := dot(r.times[first], s[second]), dot(r.times[second], s[first])
			if reversed < cost {
				first, second, cost = second, first, reversed
			}
			floor += cost
			if r.ends != nil {
				add(r.ends[second], r.times[first])
			}
		}
	}
	return floor
}

// shortestFirst is the cost of all pairs of jobs that have the same shares.
func (r *relaxation) shortestFirst(shares []core.Time, jobs []shop.Step) (floor core.Time) {
	shorter := func(a, b shop.Step) int { return cmp.Compare(dot(r.times[a], shares), dot(r.times[b], shares)) }
	before := make([]core.Time, len(shares))
	for _, job := range slices.SortedFunc(slices.Values(jobs), shorter) {
		floor += dot(before, shares)
		if r.ends != nil {
			add(r.ends[job], before)
		}
		add(before, r.times[job])
	}
	return floor
}
