package lp

import (
	"fmt"

	"schedd/core"
)

// value writes the constraints that make the variable "value" the objective.
func (m *model) value() {
	switch m.Objective {
	case core.Makespan:
		m.makespan()
	case core.WeightedTardiness:
		m.tardiness()
	default:
		m.begin("total")
		m.term(1, "value")
		for in := range m.slots {
			m.lessEnd(in)
		}
		m.end("=", 0)
	}
}

// lessEnd subtracts the end of a slot's order, or nothing if it is empty.
func (m *model) lessEnd(in slot) {
	m.term(-1, in.name("finish"))
	m.used(in, -in.free)
}

func (m *model) makespan() {
	for machine, state := range m.Machines {
		last := slot{machine: machine, free: state.Free}
		m.begin(last.name("latest"))
		m.term(1, "value")
		m.lessEnd(last)
		m.end(">=", 0)
	}
}

func (m *model) tardiness() {
	m.begin("total")
	m.term(1, "value")
	for index := range m.Jobs {
		if m.mayBeLate(index) {
			m.term(-core.Time(m.Jobs[index].Weight), late(index))
		}
	}
	m.end("=", 0)
	for index := range m.Jobs {
		if m.mayBeLate(index) {
			m.lateness(index)
		}
	}
}

func (m *model) mayBeLate(index int) bool {
	return m.Jobs[index].Weight > 0 && m.Jobs[index].Due < m.horizon
}

func late(index int) string { return fmt.Sprint("late_", index+1) }

// lateness holds in each slot, less what cancels it unless the order is there.
func (m *model) lateness(index int) {
	most := m.horizon - m.Jobs[index].Due
	for in := range m.slots {
		m.begin(in.name(fmt.Sprint("due_", index+1)))
		m.term(1, late(index))
		m.term(-1, in.name("finish"))
		for _, c := range m.choices(index, in) {
			m.term(-most, c.name)
		}
		m.end(">=", in.free-m.horizon)
	}
}
