package replan

import (
	"cmp"
	"slices"
	"time"

	"schedd/core"
	"schedd/core/search"
)

// startOf is when an order's operation began, if it is under way.
func (s *Situation) startOf(order *core.Order, operation *core.Operation) (time.Time, bool) {
	if operation.Status != core.Started && (s.model.Flow || order.Status != core.Started) {
		return time.Time{}, false
	}
	if operation.StartedAt.IsZero() {
		return s.clock.Origin(), true
	}
	return operation.StartedAt, true
}

// elapsed is the working time that has gone into work under way. It comes from
// the start and not from the last plan, so replanning cannot count it twice;
// only a wait for a machine that was down is taken from there.
func (s *Situation) elapsed(order core.OrderID, machine core.MachineName, since time.Time) core.Time {
	elapsed := max(0, -s.clock.Working(since))
	if s.previous == nil || s.previous.Origin.After(s.clock.Origin()) || s.previous.Unit != s.line.Unit {
		return elapsed
	}
	resumed := core.Never
	for i := range s.previous.Slots {
		slot := &s.previous.Slots[i]
		if slot.Machine != machine {
			continue
		}
		if resumed = min(resumed, slot.Start); slot.Start > resumed {
			break
		}
		if slot.Order == order && slot.StartedAt.Equal(since) {
			return min(elapsed, slot.Elapsed+max(0, -s.clock.Working(slot.StartAt)))
		}
	}
	return elapsed
}

// running is a started order, or a started batch.
type running struct {
	jobs  []core.Step
	since time.Time
}

// fixStarted lays down the rest of the work under way, on a line whose orders
// have one operation.
func (s *Situation) fixStarted() {
	var started []running
	for job, order := range s.orders {
		if since, ok := s.startOf(order, &order.Operations[0]); ok {
			started = append(started, running{[]core.Step{core.Step(job)}, since})
		}
	}
	if len(started) == 0 {
		return
	}
	slices.SortStableFunc(started, func(a, b running) int { return a.since.Compare(b.since) })
	timed := *s.whole
	timed.Jobs = slices.Clone(timed.Jobs)
	advance := s.model.Timetable(&timed)
	for lane, queue := range s.byMachine(started) {
		for _, work := range queue {
			s.fixRunning(lane, work, s.fullLength(&timed, advance, lane, work))
		}
	}
}

// byMachine leaves each started order on the machine that the ERP names, else
// on the one it was planned for, else on the one with the least under way.
func (s *Situation) byMachine(started []running) [][]running {
	planned := s.earlierPlaces()
	queues := make([][]running, len(s.names))
	var homeless []running
	for _, work := range started {
		lane := slices.Index(s.names, s.orders[work.jobs[0]].Operations[0].Machine)
		if was, known := planned[work.jobs[0]]; lane < 0 && known {
			lane = was.lane
		}
		if lane < 0 {
			homeless = append(homeless, work)
		} else if !s.joinBatch(queues[lane], work) {
			queues[lane] = append(queues[lane], work)
		}
	}
	for _, work := range homeless {
		if slices.ContainsFunc(queues, func(queue []running) bool { return s.joinBatch(queue, work) }) {
			continue
		}
		idlest := 0
		for lane := range queues {
			if cmp.Or(len(queues[lane])-len(queues[idlest]), cmp.Compare(s.machines[lane].Free, s.machines[idlest].Free)) < 0 {
				idlest = lane
			}
		}
		queues[idlest] = append(queues[idlest], work)
	}
	return queues
}

// joinBatch adds an order to a started batch of its family that has room.
func (s *Situation) joinBatch(queue []running, work running) bool {
	for i := 0; s.model.Batches && i < len(queue); i++ {
		if batch := &queue[i]; len(batch.jobs) < s.line.Capacity && s.whole.Jobs[batch.jobs[0]].Family == s.whole.Jobs[work.jobs[0]].Family {
			batch.jobs = append(batch.jobs, work.jobs...)
			if work.since.After(batch.since) {
				batch.since = work.since // a furnace closes behind its last order
			}
			return true
		}
	}
	return false
}

// fullLength asks the timetable how long work lasts from its real start. A
// batch's age counts from each plan's origin, so it is timed as if it began there.
func (s *Situation) fullLength(timed *core.Problem, advance search.Advance, lane int, work running) core.Time {
	machine := s.machines[lane]
	machine.Family, machine.Free = timed.Jobs[work.jobs[0]].Family, 0
	if !s.model.Batches {
		machine.Free = min(0, s.clock.Working(work.since))
	}
	for _, job := range work.jobs {
		timed.Jobs[job].Release = machine.Free
	}
	var log search.Log
	advance([]core.MachineState{machine}, work.jobs, &log)
	last := log.Entries[len(log.Entries)-1]
	return last.End - last.Start
}

func (s *Situation) fixRunning(lane int, work running, length core.Time) {
	machine := &s.machines[lane]
	elapsed := s.elapsed(s.orders[work.jobs[0]].ID, s.names[lane], work.since)
	left := max(0, length-elapsed)
	for _, job := range work.jobs {
		slot := s.slot(s.whole, lane, search.Entry{Kind: core.JobSlot, Job: job, Start: machine.Free, End: machine.Free + left})
		slot.StartedAt, slot.Elapsed, slot.Run = work.since.In(s.clock.Origin().Location()), elapsed, int(machine.Run)
		if length > 0 {
			s.split(&slot, s.whole.Jobs[job].Duration*left/length)
		}
		s.fixed.positions[lane]++
		slot.Position = s.fixed.positions[lane]
		s.fixed.slots = append(s.fixed.slots, slot)
		s.fixed.tally.Count(&s.whole.Jobs[job], slot.End)
		s.markFixed(lane, job)
	}
	machine.Free += left
	if s.model.Services {
		machine.Wear, machine.Used = machine.Wear+length, true
	}
	if s.model.Grouped {
		machine.Family = s.whole.Jobs[work.jobs[0]].Family
	}
}

type earlierPlace struct{ lane, at int }

func (s *Situation) earlierPlaces() map[core.Step]earlierPlace {
	places := map[core.Step]earlierPlace{}
	for lane, steps := range s.earlier {
		for at, step := range steps {
			places[step.job] = earlierPlace{lane, at}
		}
	}
	return places
}
