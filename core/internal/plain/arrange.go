package plain

import (
	"cmp"
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// dealer hands out jobs to lanes and follows the timetable as it goes.
type dealer struct {
	model    *search.Model
	problem  *core.Problem
	advance  search.Advance
	machines []core.MachineState
	sequence core.Sequence
}

func newDealer(model *search.Model, p *core.Problem) *dealer {
	return &dealer{model, p, model.Timetable(p), slices.Clone(p.Machines), make(core.Sequence, model.Lanes(p))}
}

// firstFree is the lane that can take work soonest.
func (d *dealer) firstFree() int {
	first := 0
	for lane := range d.sequence {
		if d.machines[lane].Free < d.machines[first].Free {
			first = lane
		}
	}
	return first
}

func (d *dealer) deal(lane int, steps ...core.Step) {
	from := len(d.sequence[lane])
	d.sequence[lane] = append(d.sequence[lane], steps...)
	search.Walk(d.problem, d.advance, d.model.LaneMachines(d.machines, lane), d.sequence[lane][from:], nil)
}

// arrange turns a list of jobs into a valid sequence: each job, or each family
// where its first job stands, goes to the lane that is free first. A machine is
// serviced once its wear reaches interval.
func arrange(model *search.Model, p *core.Problem, jobs []core.Step, interval core.Time) core.Sequence {
	d := newDealer(model, p)
	if !model.Grouped {
		for _, job := range jobs {
			lane := d.firstFree()
			if model.Services && d.machines[lane].Used && d.machines[lane].Wear >= interval {
				d.deal(lane, core.Cut)
			}
			d.deal(lane, job)
		}
		return d.sequence
	}
	members := byFamily(p, jobs)
	for family, lane := range pinnedLanes(model, p) {
		if lane != nowhere {
			d.deal(lane, members[family]...)
			members[family] = nil
		}
	}
	for _, job := range jobs {
		if family := p.Jobs[job].Family; members[family] != nil {
			d.deal(d.firstFree(), members[family]...)
			members[family] = nil
		}
	}
	return d.sequence
}

func byFamily(p *core.Problem, jobs []core.Step) [][]core.Step {
	members := make([][]core.Step, len(p.Families))
	for _, job := range jobs {
		members[p.Jobs[job].Family] = append(members[p.Jobs[job].Family], job)
	}
	return members
}

// arrangeBest is arrange with the service interval that costs least.
func arrangeBest(model *search.Model, p *core.Problem, jobs []core.Step) (core.Sequence, core.Tally) {
	best := arrange(model, p, jobs, core.Never)
	tally := model.Tally(p, best)
	if !model.Services {
		return best, tally
	}
	var work core.Time
	for i := range p.Jobs {
		work += p.Jobs[i].Duration
	}
	shortest := work / core.Time(4*len(jobs))
	// The wear that started or frozen work leaves may have overflowed.
	for interval := work + min(p.Machines[0].Wear, 1000*work); interval > shortest && shortest > 0; interval *= 0.8 {
		sequence := arrange(model, p, jobs, interval)
		if t := model.Tally(p, sequence); cheaper(p, t, tally) {
			best, tally = sequence, t
		}
	}
	return best, tally
}

// cheaper breaks ties by makespan, so that a plan with no late order is still a short one.
func cheaper(p *core.Problem, a, b core.Tally) bool {
	return p.Cost(a).Better(p.Cost(b)) || !p.Cost(b).Better(p.Cost(a)) && a.Makespan < b.Makespan
}

// InArrivalOrder is the plan of a plant that does not plan: first come, first
// served, and services at the fixed interval that suits it best.
func InArrivalOrder(model *search.Model, p *core.Problem) core.Sequence {
	sequence, _ := arrangeBest(model, p, allJobs(p))
	return sequence
}

func allJobs(p *core.Problem) []core.Step {
	jobs := make([]core.Step, len(p.Jobs))
	for i := range jobs {
		jobs[i] = core.Step(i)
	}
	return jobs
}

func sortedBy(p *core.Problem, key func(*core.Job) core.Time) []core.Step {
	jobs := allJobs(p)
	slices.SortStableFunc(jobs, func(a, b core.Step) int { return cmp.Compare(key(&p.Jobs[a]), key(&p.Jobs[b])) })
	return jobs
}
