package batching

import (
	"slices"

	"schedd/core"
	"schedd/core/batching/internal/furnace"
	"schedd/core/search"
)

// releaseSamples is how many releases the bound tries.
const releaseSamples = 32

// bindingReleases lists the releases that could hold up a furnace, in rising order.
func bindingReleases(p *core.Problem) []core.Time {
	first := core.Never
	for _, machine := range p.Machines {
		first = min(first, machine.Free)
	}
	var releases []core.Time
	for _, job := range p.Jobs {
		if job.Release > first {
			releases = append(releases, job.Release)
		}
	}
	slices.Sort(releases)
	return slices.Compact(releases)
}

// boundByReleases bounds the work that cannot begin before a release. Its family
// setups count for nothing, as they may run while a furnace waits.
func boundByReleases(run *search.Run, budget search.Budget, releases []core.Time) {
	line, later := *run.Problem.Line, *run.Problem
	line.FamilySetupRate = 0
	later.Line, later.Jobs, later.Machines = &line, slices.Clone(later.Jobs), slices.Clone(later.Machines)
	for i := 0; i < len(releases) && !budget.Spent(); i += 1 + len(releases)/releaseSamples {
		later.Jobs = slices.DeleteFunc(later.Jobs, func(job core.Job) bool { return job.Release < releases[i] })
		for k, machine := range later.Machines {
			later.Machines[k] = core.MachineState{Free: max(machine.Free, releases[i]), Family: core.NoFamily}
		}
		run.Prove(core.Time(lowerBound(furnace.NewShop(&later))))
	}
}
