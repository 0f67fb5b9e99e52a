package export

import (
	"fmt"
	"strings"

	"schedd/core"
)

// details are the lines shown when the pointer rests on a bar.
func (l *layout) details(b *bar) []string {
	slot := b.first()
	place := string(slot.Machine)
	if slot.Family != "" && !b.crowd {
		place += ", family " + string(slot.Family)
	}
	lines := []string{barTitle(b), place, l.when(slot.StartAt) + " to " + l.when(b.last().EndAt)}
	switch {
	case b.crowd:
		if slot.Kind == core.JobSlot {
			lines = append(lines, orderList(b.slots))
		}
		return lines
	case len(b.slots) > 1:
		return append(lines, "Takes "+Length(slot.End-slot.Start, l.Plan.Unit), orderList(b.slots))
	}
	takes := "Takes " + Length(slot.End-slot.Start, l.Plan.Unit)
	if slot.Lost > 0 {
		takes += ", normally " + Length(slot.Normal, l.Plan.Unit)
	}
	lines = append(lines, takes)
	if !slot.DueAt.IsZero() {
		lines = append(lines, "Due "+l.when(slot.DueAt))
	}
	for _, note := range Notes(slot, l.Plan.Unit) {
		lines = append(lines, strings.ToUpper(note[:1])+note[1:])
	}
	return lines
}

func barTitle(b *bar) string {
	slot := b.first()
	switch {
	case slot.Kind == core.SetupSlot && !b.crowd:
		return "Setup"
	case slot.Kind == core.MaintenanceSlot && !b.crowd:
		return "Service"
	case slot.Kind != core.JobSlot:
		return count(len(b.slots), kindWord(slot.Kind))
	case len(b.slots) == 1:
		return string(slot.Order)
	}
	title := count(len(b.slots), "order")
	if !b.crowd {
		title = "Batch of " + title
	}
	if late := b.late(); late > 0 {
		title += fmt.Sprintf(", %d late", late)
	}
	return title
}

func orderList(slots []*core.Slot) string {
	names := make([]string, len(slots))
	for i, slot := range slots {
		if names[i] = string(slot.Order); slot.LateReason != "" {
			names[i] += " (late)"
		}
	}
	return strings.Join(names, ", ")
}
