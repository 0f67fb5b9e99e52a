package lp

import (
	"fmt"
	"math"
	"slices"

	"schedd/core"
)

// model gives each machine a row of slots, counted from its last, and each
// order one slot. Solvers prove that far sooner than a model that links each
// order to the next, as its relaxation already runs short orders first.
//
// An order may take its penalty in any slot. That never pays, so no constraint forbids it.
type model struct {
	*core.Problem
	*text
	// horizon is when every order has ended, in any plan without needless waits.
	horizon core.Time
	// whole says that every start in such a plan is a whole number.
	whole bool
}

// slot is a place on a machine. Its times count from when the machine is free,
// so that those of an empty slot are 0.
type slot struct {
	machine, fromLast int
	free              core.Time
}

func (s slot) name(prefix string) string {
	return fmt.Sprintf("%s_%d_%d", prefix, s.machine+1, s.fromLast+1)
}

// choice is a binary variable: a job takes a slot, with or without its penalty.
type choice struct {
	name                string
	length, latestStart core.Time
}

func newModel(p *core.Problem, out *text) *model {
	m := &model{Problem: p, text: out, whole: true}
	var last, work core.Time
	note := func(t core.Time) core.Time {
		m.whole = m.whole && float64(t) == math.Trunc(float64(t))
		return t
	}
	for _, machine := range p.Machines {
		last = max(last, note(machine.Free))
	}
	for i := range p.Jobs {
		job := &p.Jobs[i]
		last, work = max(last, note(job.Release)), work+note(job.Duration)+note(job.Penalty)
	}
	m.horizon = last + work
	return m
}

func (m *model) slots(yield func(slot) bool) {
	for machine, state := range m.Machines {
		for fromLast := range m.Jobs {
			if !yield(slot{machine, fromLast, state.Free}) {
				return
			}
		}
	}
}

func (m *model) choices(index int, in slot) []choice {
	job, date := &m.Jobs[index], m.horizon
	if job.Penalty > 0 {
		date = min(date, job.Deteriorates)
	}
	if m.whole {
		// A solver's tolerance would hide that a date lies just short of a whole number.
		date = core.Time(math.Floor(float64(date)))
	}
	var all []choice
	if max(in.free, job.Release) <= date {
		all = append(all, choice{in.name(fmt.Sprint("fresh_", index+1)), job.Duration, date})
	}
	if date < m.horizon {
		all = append(all, choice{in.name(fmt.Sprint("spoilt_", index+1)), job.Duration + job.Penalty, m.horizon})
	}
	return all
}

// sum writes a term for each choice of a slot.
func (m *model) sum(in slot, factor func(*core.Job, choice) core.Time) {
	for index := range m.Jobs {
		for _, c := range m.choices(index, in) {
			m.term(factor(&m.Jobs[index], c), c.name)
		}
	}
}

// used writes factor if the slot is taken.
func (m *model) used(in slot, factor core.Time) {
	m.sum(in, func(*core.Job, choice) core.Time { return factor })
}

func (m *model) write() {
	m.legend()
	m.line("Minimize")
	m.line(" %s: value", m.Objective)
	m.line("Subject To")
	m.value()
	for index := range m.Jobs {
		m.begin(fmt.Sprint("once_", index+1))
		for in := range m.slots {
			for _, c := range m.choices(index, in) {
				m.term(1, c.name)
			}
		}
		m.end("=", 1)
	}
	for in := range m.slots {
		m.occupancy(in)
		m.timing(in)
	}
	m.line("Binaries")
	for in := range m.slots {
		for index := range m.Jobs {
			for _, c := range m.choices(index, in) {
				m.line(" %s", c.name)
			}
		}
	}
	m.line("End")
}

func (m *model) legend() {
	m.line(`\ Line %.60q, without started and frozen work. Times are working time.`, m.Line.Name)
	if m.Secondary != "" {
		m.line(`\ Ties are not broken by %s.`, m.Secondary)
	}
	m.line(`\ fresh_O_M_S, spoilt_O_M_S: order O runs without or with its penalty`)
	m.line(`\   on machine M in slot S, where slot 1 is the machine's last.`)
	m.line(`\ start_M_S, finish_M_S: the slot's times, from when the machine is free.`)
	for index, name := range m.Line.MachineNames() {
		m.line(`\ machine %d: %.60q, free at %s`, index+1, name, number(m.Machines[index].Free))
	}
	for index := range m.Jobs {
		m.line(`\ order %d: %.60q`, index+1, m.Jobs[index].Order)
	}
}

// occupancy gives a slot one order at most, and only if the next slot has one.
func (m *model) occupancy(in slot) {
	m.begin(in.name("holds"))
	m.used(in, 1)
	if in.fromLast == 0 {
		m.end("<=", 1)
		return
	}
	m.used(slot{in.machine, in.fromLast - 1, in.free}, -1)
	m.end("<=", 0)
}

func (m *model) timing(in slot) {
	start := in.name("start")
	m.begin(in.name("lasts"))
	m.term(1, in.name("finish"))
	m.term(-1, start)
	m.sum(in, func(_ *core.Job, c choice) core.Time { return -c.length })
	m.end("=", 0)

	m.begin(in.name("date"))
	m.term(1, start)
	m.sum(in, func(_ *core.Job, c choice) core.Time { return in.free - c.latestStart })
	m.end("<=", 0)

	if slices.ContainsFunc(m.Jobs, func(job core.Job) bool { return job.Release > in.free }) {
		m.begin(in.name("release"))
		m.term(1, start)
		m.sum(in, func(job *core.Job, _ choice) core.Time { return min(0, in.free-job.Release) })
		m.end(">=", 0)
	}
	if in.fromLast+1 < len(m.Jobs) {
		m.begin(in.name("follows"))
		m.term(1, start)
		m.term(-1, slot{in.machine, in.fromLast + 1, in.free}.name("finish"))
		m.end(">=", 0)
	}
}
