package cooling

import (
	"cmp"
	"slices"

	"schedd/core"
)

// job is a core.Job cut down to what the inner loops read.
type job struct {
	duration, release, waitsSince float64
}

// mill is a problem whose objective is the makespan. All its methods rest on
// one fact: of two ways to run the same jobs, the one that ends sooner is better.
type mill struct {
	jobs          []job
	free          float64
	rate, maxWait float64
	// breaks is nil on a line that never closes.
	breaks *breaks
}

func newMill(p *core.Problem) *mill {
	m := &mill{
		jobs: make([]job, len(p.Jobs)), free: float64(p.Machines[0].Free),
		rate: p.Line.DeteriorationRate, maxWait: float64(p.Line.MaxWait),
	}
	lastRelease, work := m.free, 0.0
	for i := range p.Jobs {
		from := &p.Jobs[i]
		m.jobs[i] = job{float64(from.Duration), float64(from.Release), float64(from.WaitsSince)}
		lastRelease, work = max(lastRelease, m.jobs[i].release), work+m.jobs[i].duration
	}
	if !p.Clock.AlwaysOpen() {
		m.breaks = newBreaks(p.Clock, lastRelease+4*work, 32*len(p.Jobs))
	}
	return m
}

// run is a job's end on a machine that is free from ready.
func (m *mill) run(step core.Step, ready float64) float64 {
	j := &m.jobs[step]
	if ready < j.release {
		ready = j.release
	}
	wall := ready
	if m.breaks != nil {
		wall = m.breaks.wall(ready)
	}
	return ready + j.duration + m.loss(wall-j.waitsSince)
}

// loss is the time that a wait adds to a job.
func (m *mill) loss(wait float64) float64 {
	if wait > m.maxWait {
		wait = m.maxWait
	}
	if wait < 0 {
		wait = 0
	}
	return m.rate * wait
}

// sorted lists the jobs by rising key.
func (m *mill) sorted(key func(*job) float64) []core.Step {
	steps := make([]core.Step, len(m.jobs))
	for i := range steps {
		steps[i] = core.Step(i)
	}
	slices.SortFunc(steps, func(a, b core.Step) int {
		return cmp.Or(cmp.Compare(key(&m.jobs[a]), key(&m.jobs[b])), cmp.Compare(a, b))
	})
	return steps
}

func (m *mill) byRelease() []core.Step { return m.sorted(func(j *job) float64 { return j.release }) }
