package replan

import (
	"cmp"
	"slices"
	"time"

	"schedd/core"
)

// inFlow is an order that has entered a flow line.
type inFlow struct {
	job core.Step
	// next is the first machine that it still needs.
	next int
	// waiting is 0 while it is on that machine and 1 before, for sorting.
	waiting int
	// rank is its place in the previous plan.
	rank int
}

type operationKey struct {
	order   core.OrderID
	machine core.MachineName
}

type progress struct {
	since   time.Time
	elapsed core.Time
}

// fixOrdersInFlow lays down the orders that have entered the line. None can be
// overtaken, so the one furthest down comes first, and all precede the rest.
func (s *Situation) fixOrdersInFlow() {
	entered, underWay := s.ordersInFlow()
	slices.SortStableFunc(entered, func(a, b inFlow) int { return cmp.Or(b.next-a.next, a.waiting-b.waiting, a.rank-b.rank) })
	steps, visited := make([]core.Step, len(entered)), make([]bool, len(s.names))
	for i, order := range entered {
		job := &s.whole.Jobs[order.job]
		steps[i] = order.job
		for k, length := range job.Operations {
			// A machine that is at work on an order was set up for it.
			if _, started := underWay[operationKey{job.Order, s.names[k]}]; started && !visited[k] {
				s.machines[k].Family = job.Family
			}
			visited[k] = visited[k] || length != core.Skipped
		}
	}
	s.fix(0, s.whole, steps)
	for i := range s.fixed.slots {
		slot := &s.fixed.slots[i]
		if work, started := underWay[operationKey{slot.Order, slot.Machine}]; started {
			slot.StartedAt, slot.Elapsed = work.since.In(s.clock.Origin().Location()), work.elapsed
		}
	}
}

// ordersInFlow also cuts the operations under way down to what remains of them.
func (s *Situation) ordersInFlow() ([]inFlow, map[operationKey]progress) {
	var entered []inFlow
	underWay, planned := map[operationKey]progress{}, s.earlierPlaces()
	for i, order := range s.orders {
		if !slices.ContainsFunc(order.Operations, func(o core.Operation) bool { return o.Status == core.Started || o.Status == core.Done }) {
			continue
		}
		job := &s.whole.Jobs[i]
		job.Release = 0
		state := inFlow{job: core.Step(i), waiting: 1, rank: len(s.orders)}
		state.next = slices.IndexFunc(job.Operations, func(length core.Time) bool { return length != core.Skipped })
		if was, known := planned[state.job]; known {
			state.rank = was.at
		}
		for k := range order.Operations {
			operation := &order.Operations[k]
			since, started := s.startOf(order, operation)
			if !started {
				continue
			}
			machine, elapsed := slices.Index(s.names, operation.Machine), s.elapsed(order.ID, operation.Machine, since)
			underWay[operationKey{order.ID, operation.Machine}] = progress{since, elapsed}
			done := min(elapsed, job.Operations[machine])
			job.Operations[machine] -= done
			job.Duration -= done
			if machine == state.next {
				state.waiting = 0
			}
		}
		entered = append(entered, state)
	}
	return entered, underWay
}
