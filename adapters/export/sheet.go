package export

import (
	"iter"
	"time"

	"schedd/core"
)

// A sheet is a table that both CSV and XLSX can hold.
type sheet struct {
	name    string
	columns []column
	rows    iter.Seq[[]cell]
}

type column struct {
	header string
	// width is in characters.
	width float64
}

// A cell holds a string, an int, a core.Time, a time.Time, or nil if it is empty.
type cell = any

const (
	nameWidth   = 18
	dateWidth   = 20
	numberWidth = 11
)

func scheduleSheet(plan *core.Plan) sheet {
	columns := []column{
		{"line", nameWidth}, {"machine", nameWidth}, {"kind", 13}, {"order_id", nameWidth}, {"family", nameWidth},
		{"start_at", dateWidth}, {"end_at", dateWidth}, {"due_at", dateWidth},
		{"duration", numberWidth}, {"normal", numberWidth}, {"lost", numberWidth}, {"lost_to", numberWidth},
		{"late_by", numberWidth}, {"late_reason", 14}, {"position", numberWidth}, {"state", numberWidth},
		{"start", numberWidth}, {"end", numberWidth}, {"time_unit", 12}, {"start_utc", 22}, {"end_utc", 22},
	}
	return sheet{"Schedule", columns, func(yield func([]cell) bool) {
		for i := range plan.Slots {
			s := &plan.Slots[i]
			job := s.Kind == core.JobSlot
			if !yield([]cell{
				text(plan.Line), text(s.Machine), text(s.Kind), text(s.Order), text(s.Family),
				date(s.StartAt), date(s.EndAt), date(s.DueAt),
				s.End - s.Start, only(job, s.Normal), only(job, s.Lost), text(s.LostTo),
				only(s.LateReason != "", s.LateBy), text(s.LateReason), only(s.Position > 0, s.Position), state(s),
				s.Start, s.End, text(plan.Unit), utc(s.StartAt), utc(s.EndAt),
			}) {
				return
			}
		}
	}}
}

func maintenanceSheet(plan *core.Plan) sheet {
	columns := []column{
		{"line", nameWidth}, {"machine", nameWidth}, {"service", numberWidth}, {"start_at", dateWidth}, {"end_at", dateWidth},
		{"duration", numberWidth}, {"time_unit", 12}, {"after_order", nameWidth}, {"before_order", nameWidth},
		{"state", numberWidth}, {"start_utc", 22}, {"end_utc", 22},
	}
	neighbour := func(i int, machine core.MachineName) cell {
		if i < 0 || i >= len(plan.Slots) || plan.Slots[i].Machine != machine {
			return nil
		}
		return text(plan.Slots[i].Order)
	}
	return sheet{"Maintenance", columns, func(yield func([]cell) bool) {
		for i := range plan.Slots {
			s := &plan.Slots[i]
			if s.Kind == core.MaintenanceSlot && !yield([]cell{
				text(plan.Line), text(s.Machine), s.Run + 1, date(s.StartAt), date(s.EndAt),
				s.End - s.Start, text(plan.Unit), neighbour(i-1, s.Machine), neighbour(i+1, s.Machine),
				state(s), utc(s.StartAt), utc(s.EndAt),
			}) {
				return
			}
		}
	}}
}

func state(slot *core.Slot) cell {
	switch {
	case !slot.StartedAt.IsZero():
		return "started"
	case slot.Frozen:
		return "frozen"
	}
	return "planned"
}

func only(present bool, value cell) cell {
	if !present {
		return nil
	}
	return value
}

func text[Name ~string](name Name) cell { return only(name != "", string(name)) }

// date is shown on the plant's clock, as a spreadsheet knows no time zones.
func date(at time.Time) cell { return only(!at.IsZero(), at.Round(time.Second)) }

// utc settles which of two equal readings is meant when the clocks go back.
func utc(at time.Time) cell { return at.Round(time.Second).UTC().Format(time.RFC3339) }
