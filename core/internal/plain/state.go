package plain

import (
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// The neighbourhoods of a State.
const (
	relocating = iota
	swapping
	regrouping
	neighbourhoods
)

// State is a search.State for any model and objective.
type State struct {
	mover
	// awake holds, for each neighbourhood, the jobs near a change. The others
	// found no move before, and are not asked again.
	awake  [neighbourhoods]agenda
	lifted []lifted
	// lookedAt is the round in which a family last tried its moves.
	lookedAt []int
	round    int
}

// NewState returns an empty state for a problem.
func NewState(model *search.Model, p *core.Problem) *State {
	s := &State{mover: newMover(newSheet(model, p)), lifted: make([]lifted, 0, len(p.Jobs)), lookedAt: make([]int, len(p.Families))}
	for k := range s.awake {
		s.awake[k] = agenda{jobs: make([]core.Step, 0, len(p.Jobs)), listed: make([]bool, len(p.Jobs))}
	}
	return s
}

// Load replaces the solution.
func (s *State) Load(sequence core.Sequence) {
	s.sheet.Load(sequence)
	for lane, steps := range sequence {
		s.wake(stretch{lane, 0, len(steps)})
	}
}

// Tuning scales the temperature with what one misplaced order costs.
func (s *State) Tuning() search.Tuning {
	var length, weight float64
	for i := range s.problem.Jobs {
		length += float64(s.problem.Jobs[i].Duration)
		weight += s.problem.Jobs[i].Weight
	}
	jobs := float64(len(s.places))
	scale := length / jobs / float64(len(s.machines))
	if s.problem.Objective == core.Makespan {
		scale /= 10
	} else if s.problem.Objective == core.WeightedTardiness && s.Cost().Primary > 0 {
		scale *= weight / jobs
	}
	return search.Tuning{
		Neighbourhoods: neighbourhoods, MinRebuild: 2, MaxRebuild: 6, MaxShake: 8,
		Hot: scale / 2, Cold: scale / 100,
	}
}

// Descend lets the jobs near a change make their best move, until none has one.
func (s *State) Descend(w *search.Worker, neighbourhood int) bool {
	improved := false
	s.round++
	for agenda := &s.awake[neighbourhood]; len(agenda.jobs) > 0 && !s.spent(w); {
		job := agenda.take(w)
		if neighbourhood == regrouping && s.recutNear(job) {
			improved = true
		}
		s.begin()
		s.lookAround(w, job, neighbourhood)
		if s.found {
			s.make(s.best)
			improved = true
		}
	}
	return improved
}

// lookAround considers a job's moves in one neighbourhood.
func (s *State) lookAround(w *search.Worker, job core.Step, neighbourhood int) {
	home, own := s.places[job], s.stretchOf(job)
	switch neighbourhood {
	case relocating:
		s.eachPlace(w, job, home, s.timeAt(home), func(room stretch, at int) {
			if room.lane != home.lane || at < own.from || at > own.to {
				s.consider(move{own, gap(room.lane, at)})
			}
		})
	case swapping:
		s.eachPlace(w, job, home, s.timeAt(home), func(room stretch, at int) {
			if at < room.to && s.lanes[room.lane].steps[at] != core.Cut {
				s.consider(move{own, single(room.lane, at)})
			}
		})
	case regrouping:
		family := s.familyOf(job)
		if !s.movableFamily(job) || s.lookedAt[family] == s.round {
			return
		}
		s.lookedAt[family] = s.round
		s.eachBorder(w, home.lane, func(border, next stretch) {
			s.consider(move{s.families[family], border})
			if next.length() > 0 {
				s.consider(move{s.families[family], next})
			}
		})
	}
}

// make applies a move and wakes the jobs at its seams.
func (s *State) make(chosen move) {
	for _, part := range [...]stretch{chosen.one, chosen.other} {
		s.wakeAround(part.lane, part.from)
		s.wakeAround(part.lane, part.to)
	}
	s.apply(chosen)
}

func (s *State) wakeAround(lane, at int) {
	s.wake(stretch{lane, max(0, at-1), min(len(s.lanes[lane].steps), at+1)})
}

func (s *State) wake(jobs stretch) {
	for _, job := range s.steps(jobs) {
		for k := 0; job != core.Cut && k < neighbourhoods; k++ {
			s.awake[k].add(job)
		}
	}
}

// agenda is a set of jobs that gives them back in random order.
type agenda struct {
	jobs   []core.Step
	listed []bool
}

func (a *agenda) add(job core.Step) {
	if !a.listed[job] {
		a.listed[job], a.jobs = true, append(a.jobs, job)
	}
}

func (a *agenda) take(w *search.Worker) core.Step {
	at, last := w.Rand.IntN(len(a.jobs)), len(a.jobs)-1
	job := a.jobs[at]
	a.jobs[at], a.listed[job] = a.jobs[last], false
	a.jobs = slices.Delete(a.jobs, last, last+1)
	return job
}
