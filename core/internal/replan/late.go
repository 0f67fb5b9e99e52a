package replan

import (
	"slices"

	"schedd/core"
	"schedd/core/search"
)

// markLate notes on each late order's last slot by how much, and why.
func (s *Situation) markLate(slots []core.Slot) {
	last := make([]*core.Slot, len(s.orders))
	for i := range slots {
		if slots[i].Kind == core.JobSlot {
			last[s.jobOf[slots[i].Order]] = &slots[i]
		}
	}
	alone := s.newTrial()
	for job, slot := range last {
		if due := s.whole.Jobs[job].Due; slot.End-due > dateSlack {
			slot.LateBy, slot.LateReason = slot.End-due, s.lateReason(alone, core.Step(job))
		}
	}
}

// lateReason asks whether the order could have been on time with the line to
// itself: from its arrival, and from its release.
func (s *Situation) lateReason(alone *trial, job core.Step) core.LateReason {
	order, due := s.orders[job], s.whole.Jobs[job].Due
	var arrival core.Time
	if !order.ReceivedAt.IsZero() {
		arrival = min(0, s.clock.Working(order.ReceivedAt))
	}
	for _, operation := range order.Operations {
		if !operation.StartedAt.IsZero() {
			arrival = min(arrival, s.clock.Working(operation.StartedAt))
		}
	}
	tooLong := core.Below(due, alone.end(job, arrival, arrival))
	if !order.ReleaseAt.IsZero() {
		release := s.clock.Working(order.ReleaseAt)
		if release >= due || !tooLong && core.Below(due, alone.end(job, arrival, max(arrival, release))) {
			return core.ReleasedLate
		}
	}
	if tooLong {
		return core.TooLong
	}
	return core.Queued
}

// trial timetables single orders on a line that is empty and unworn.
type trial struct {
	*Situation
	problem core.Problem
	advance search.Advance
	empty   []core.MachineState
}

func (s *Situation) newTrial() *trial {
	t := &trial{Situation: s, problem: *s.whole, empty: slices.Clone(s.model.LaneMachines(s.machines, 0))}
	t.problem.Jobs = slices.Clone(t.problem.Jobs)
	t.advance = s.model.Timetable(&t.problem)
	return t
}

// end is when a whole order would be done, with its own setups and deterioration.
func (t *trial) end(job core.Step, arrival, release core.Time) core.Time {
	// A furnace's age counts from a plan's origin, which would have been the arrival.
	var origin, normal core.Time
	if t.model.Batches {
		origin = arrival
	}
	for k := range t.empty {
		t.empty[k] = core.MachineState{Free: arrival - origin, Family: core.NoFamily}
	}
	t.problem.Jobs[job].Release = release - origin
	_, end := t.advance(t.empty, []core.Step{job}, nil)
	// The job of an order that is part of the way down a flow line holds only the rest.
	for _, operation := range t.orders[job].Operations {
		if operation.Status != core.Cancelled {
			normal += t.line.Unit.Time(operation.Duration)
		}
	}
	return max(origin+end, release+normal)
}
