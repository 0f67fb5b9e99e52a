package plain

import (
	"cmp"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

const (
	// priceRounds is how often the prices of lateness are adjusted.
	priceRounds = 150
	// pricedNecks is on how many of the busiest bottlenecks that is done.
	pricedNecks = 2
)

// Bound returns a cost that no sequence can beat. It rests on two facts of every
// model: no order is shorter than its normal time, and waiting never helps it.
func Bound(model *search.Model, p *core.Problem, budget search.Budget) core.Cost {
	alone := endsAlone(model, p)
	var bound core.Tally
	for i, end := range alone {
		bound.Count(&p.Jobs[i], end)
	}
	ranked := slices.Sorted(slices.Values(alone))
	necks := bottlenecks(model, p)
	for _, neck := range necks {
		neck.raise(ranked)
	}
	bound.Makespan, bound.Completion = ranked[len(ranked)-1], 0
	for _, end := range ranked {
		bound.Completion += end
	}
	if p.Objective == core.WeightedTardiness {
		bound.Tardiness = max(bound.Tardiness, matchedTardiness(p, ranked))
		slices.SortStableFunc(necks, func(a, b bottleneck) int { return cmp.Compare(b.end(), a.end()) })
		for _, neck := range necks[:min(len(necks), pricedNecks)] {
			bound.Tardiness = max(bound.Tardiness, neck.pricedTardiness(p, alone, budget))
		}
	}
	return p.Cost(bound)
}

// endsAlone is when each job would end if it had the line to itself.
func endsAlone(model *search.Model, p *core.Problem) []core.Time {
	advance, ends := model.Timetable(p), slices.Repeat([]core.Time{core.Never}, len(p.Jobs))
	jobs := allJobs(p)
	var machines []core.MachineState
	for job := range p.Jobs {
		for lane := range model.Lanes(p) {
			machines = append(machines[:0], model.LaneMachines(p.Machines, lane)...)
			machines[0].Wear = 0 // a service may come first
			_, end := advance(machines, jobs[job:job+1], nil)
			ends[job] = min(ends[job], end)
		}
	}
	return ends
}

// matchedTardiness gives the k-th earliest end the k-th earliest due date.
func matchedTardiness(p *core.Problem, ranked []core.Time) core.Time {
	var late core.Time
	lightest := p.Jobs[0].Weight
	for k, job := range sortedBy(p, func(j *core.Job) core.Time { return j.Due }) {
		late += max(0, ranked[k]-p.Jobs[job].Due)
		lightest = min(lightest, p.Jobs[job].Weight)
	}
	return late * core.Time(lightest)
}

// pricedTardiness charges each job a price, at most its weight, per time unit
// after its due date, and refunds it for each one before. That never exceeds the
// weighted tardiness, and the least charge follows from the shortest-per-price
// rule (Eastman, Even and Isaacs for several machines). Prices then follow lateness.
func (b *bottleneck) pricedTardiness(p *core.Problem, alone []core.Time, budget search.Budget) core.Time {
	var skipping, best core.Time
	var jobs []int
	prices := make([]core.Time, len(p.Jobs))
	for i := range p.Jobs {
		switch job := &p.Jobs[i]; {
		case job.Due == core.Never:
		case b.length[i] <= 0:
			skipping += core.Time(job.Weight) * max(0, alone[i]-job.Due)
		default:
			jobs, prices[i] = append(jobs, i), core.Time(job.Weight)
		}
	}
	horizon := b.end() - b.start + core.Rounding
	for round := 0; round < priceRounds && !budget.Spent(); round++ {
		slices.SortStableFunc(jobs, func(i, j int) int { return cmp.Compare(prices[j]*b.length[i], prices[i]*b.length[j]) })
		var work, charge core.Time
		for _, i := range jobs {
			work += b.length[i]
			late := b.start + (work+b.length[i]*(b.width-1)/2)/b.width + b.tail[i] - p.Jobs[i].Due
			charge += prices[i] * late
			weight := core.Time(p.Jobs[i].Weight)
			prices[i] = min(weight, max(0, prices[i]+weight*late/horizon*4/core.Time(4+round)))
		}
		best = max(best, charge)
	}
	return skipping + best
}
