package plain

import (
	"cmp"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// priceRounds is how often the prices of lateness are adjusted.
const priceRounds = 150

// bottleneck is a relaxed line: width identical machines that open at start,
// on which nothing deteriorates and nothing waits for a release.
type bottleneck struct {
	start, width core.Time
	// length is core.Skipped for a job that does not come here. tail is the
	// least time from leaving to being complete.
	length, tail []core.Time
}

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
		busiest := slices.MaxFunc(necks, func(a, b bottleneck) int { return cmp.Compare(a.end(), b.end()) })
		bound.Tardiness = max(bound.Tardiness, busiest.pricedTardiness(p, alone, budget))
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

func bottlenecks(model *search.Model, p *core.Problem) []bottleneck {
	fresh := func(start core.Time, width int) bottleneck {
		return bottleneck{start, core.Time(width), make([]core.Time, len(p.Jobs)), make([]core.Time, len(p.Jobs))}
	}
	if !model.Flow {
		neck := fresh(core.Never, len(p.Machines))
		if model.Batches {
			neck.width *= core.Time(p.Line.Capacity)
		}
		free := p.Machines[newDealer(model, p).firstFree()].Free
		for i := range p.Jobs {
			neck.start, neck.length[i] = min(neck.start, max(free, p.Jobs[i].Release)), p.Jobs[i].Duration
		}
		return []bottleneck{neck}
	}
	necks := make([]bottleneck, len(p.Machines))
	for k := range necks {
		necks[k] = fresh(core.Never, 1)
	}
	for i := range p.Jobs {
		ready, left := p.Jobs[i].Release, p.Jobs[i].Duration
		for k, length := range p.Jobs[i].Operations {
			if necks[k].length[i] = length; length != core.Skipped {
				ready, left = max(ready, p.Machines[k].Free), left-length
				necks[k].start, necks[k].tail[i] = min(necks[k].start, ready), max(0, left)
				ready += length
			}
		}
	}
	return slices.DeleteFunc(necks, func(neck bottleneck) bool { return neck.start == core.Never })
}

func (b *bottleneck) end() core.Time {
	end := b.start
	for _, length := range b.length {
		end += max(0, length) / b.width
	}
	return end
}

// raise lifts the k-th earliest end to the time that the k shortest jobs need here.
func (b *bottleneck) raise(ranked []core.Time) {
	tail := core.Never
	for i, length := range b.length {
		if length != core.Skipped {
			tail = min(tail, b.tail[i])
		}
	}
	var work core.Time
	for k, length := range slices.Sorted(slices.Values(b.length)) {
		if length != core.Skipped {
			work += length
			ranked[k] = max(ranked[k], b.start+work/b.width+tail)
		}
	}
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
	horizon := b.end() - b.start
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
