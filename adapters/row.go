package adapters

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"schedd/adapters/internal/grid"
	"schedd/adapters/internal/layout"
	"schedd/adapters/internal/words"
	"schedd/core"
)

// longestName keeps ids and families within what a database index holds.
const longestName = 500

var (
	// roundedID is what Excel makes of a long id that it takes for a number.
	roundedID  = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)
	sheetError = regexp.MustCompile(`^#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|NAME\?|DIV/0!|NUM!|ZAHL!|NULL!|SPILL!|#+)$`)
)

func (r *lineReader) readRecord(record layout.Record) {
	if record.Misshapen != "" {
		r.skipMisshapen(record)
		return
	}
	if machine := r.machineColumn(); !r.isFlow() && (machine == nil || !machine.OfOperation) {
		record.Head = nil
	}
	row := row{lineReader: r, record: record}
	row.id = core.OrderID(row.name(r.Columns[words.OrderID]))
	own, ofOrder := row.status(r.Columns[words.Status]), row.status(r.Columns[words.OrderStatus])
	if own == core.Serviced || ofOrder == core.Serviced {
		row.readService()
		return
	}
	if id := r.Columns[words.OrderID]; row.id == "" && (row.bad == 0 || record.Cell(id).Text == "") {
		row.fail(id, "the order's id")
	}
	work, stated := row.progress(own), own != "" || ofOrder != ""
	if r.isFlow() && r.machineColumn() == nil && ofOrder == "" {
		ofOrder = work.Status
	}
	// Work that has ended, or of unknown status, is not asked for what only planning needs.
	toDo := !work.Status.Ended() && !ofOrder.Ended() && (own != "" || row.text(r.Columns[words.Status]) == "")
	order := row.order(toDo)
	order.Operations = row.operations(work, toDo)
	row.add(draft{Order: order, row: record.Number, status: ofOrder, stated: stated})
}

// skipMisshapen trusts the row's id only if no cell stands before it.
func (r *lineReader) skipMisshapen(record layout.Record) {
	bad := Fault{Row: record.Number, Expected: record.Misshapen, Line: r.line.Name}
	if id := r.Columns[words.OrderID]; id.Index == 0 {
		bad.Order = core.OrderID(grid.Clip(record.Cell(id).Text))
	}
	r.file.report(bad, r.rules.SkipBadRows)
	if r.isFlow() {
		// Whichever order it belongs to must not be taken with an operation short.
		row := row{lineReader: r, record: record, id: core.OrderID(record.Cell(r.Columns[words.OrderID]).Text), bad: 1}
		row.add(draft{Order: core.Order{ID: row.id}, row: record.Number})
	}
}

// name reads an id or a family, which stays as it is written.
func (r *row) name(c *layout.Column) string {
	cell := r.record.Cell(c)
	switch text := cell.Text; {
	case len(text) > longestName:
		r.fail(c, fmt.Sprintf("at most %d bytes", longestName))
	case cell.Kind == grid.Unsaved, strings.HasPrefix(text, "#") && sheetError.MatchString(text):
		r.fail(c, "a name, not a spreadsheet's error")
	case strings.Contains(text, "E+") && roundedID.MatchString(text):
		r.fail(c, "all its digits, but a spreadsheet has rounded it; format the column as text")
	case cell.Kind == grid.Number && strings.HasSuffix(text, ".0"):
		return strings.TrimSuffix(text, ".0")
	default:
		return text
	}
	return ""
}

func (r *row) readService() {
	at := r.instant(r.Columns[words.FinishedAt])
	if at.IsZero() {
		at = r.instant(r.Columns[words.StartedAt])
	}
	if at.IsZero() && r.id == "" && r.bad == 0 {
		r.fail(r.Columns[words.OrderID], "an id for the service, or a finished_at, so that it is recorded only once")
	}
	if at.After(r.file.taken) {
		r.file.warn("a service is dated in the future, but counts as done and sets the wear to 0; send only services that took place")
	}
	if r.bad == 0 {
		r.services = append(r.services, core.Service{At: at, Reference: string(r.id)})
	}
}

// progress reads how far the row's work has come. Actual times imply a status.
func (r *row) progress(status core.Status) core.Operation {
	finished := r.Columns[words.FinishedAt]
	work := core.Operation{StartedAt: r.instant(r.Columns[words.StartedAt]), FinishedAt: r.instant(finished)}
	work.ActualDuration, _ = r.span(r.Columns[words.ActualDuration])
	implied := core.Open
	if !work.StartedAt.IsZero() {
		implied = core.Started
	}
	if !work.FinishedAt.IsZero() {
		implied = core.Done
	}
	work.Status = cmp.Or(status, implied)
	if implied == core.Done && work.FinishedAt.Before(work.StartedAt) {
		if r.moment(finished).HasTime || work.StartedAt.Sub(work.FinishedAt) >= 24*time.Hour {
			r.fail(finished, "a finish that is not before the start")
		}
		work.FinishedAt = work.StartedAt
	}
	return work
}

func (r *row) order(toDo bool) core.Order {
	order := core.Order{
		ID: r.id, Family: r.family(toDo && r.HasDurations()), Weight: 1,
		DueAt:          r.atOrIn(words.DueAt, words.DueIn),
		ReleaseAt:      r.atOrIn(words.ReleaseAt, words.ReleaseIn),
		DeterioratesAt: r.atOrIn(words.DeterioratesAt, words.DeterioratesIn),
	}
	order.Penalty, _ = r.span(r.Columns[words.Penalty])
	if weight, given := r.number(r.Columns[words.Weight]); given {
		order.Weight = weight
	}
	return order
}

func (r *row) family(needed bool) core.FamilyName {
	c := r.Columns[words.Family]
	if r.text(c) == "" {
		_, later := r.places[r.id]
		if needed && layout.NeedsFamily(r.line) && !later {
			r.fail(cmp.Or(c, r.Columns[words.OrderID]), "the order's family")
		}
		return ""
	}
	text := r.name(c)
	family, known := spelling(r.families, text)
	switch {
	case known || text == "":
		return family
	case r.isFlow() && len(r.line.Setup) > 0:
		if needed {
			r.fail(c, fmt.Sprintf("a family with setup times; add a row for %q under %s", grid.Clip(text), r.Section("setup")))
		}
	default:
		r.families[words.FoldName(text)], r.families[text] = core.FamilyName(text), core.FamilyName(text)
	}
	return core.FamilyName(text)
}

func (r *row) operations(work core.Operation, toDo bool) []core.Operation {
	if len(r.PerMachine) > 0 {
		return r.perMachine(work, toDo)
	}
	work.Duration = r.duration(toDo)
	work.Machine = r.machine(work)
	return []core.Operation{work}
}

func (r *row) duration(needed bool) time.Duration {
	before := r.bad
	whole, each, quantity := r.Columns[words.Duration], r.Columns[words.DurationEach], r.Columns[words.Quantity]
	seconds, given := r.seconds(whole)
	lacking := whole
	switch {
	case given || r.bad > before || !r.HasDurations():
	case each != nil && quantity != nil:
		perPiece, hasTime := r.seconds(each)
		pieces, hasCount := r.number(quantity)
		seconds, given, lacking = perPiece*pieces, hasTime && hasCount, cmp.Or(whole, each)
		if hasTime {
			lacking = quantity
		}
	case r.PlannedEnd != nil:
		start, end := r.instant(r.PlannedStart), r.instant(r.PlannedEnd)
		seconds, given, lacking = end.Sub(start).Seconds(), !start.IsZero() && !end.Before(start), r.PlannedEnd
	}
	setup, _ := r.seconds(r.Columns[words.SetupDuration])
	switch {
	case given && seconds+setup > longestSeconds:
		r.fail(lacking, fmt.Sprintf("work of less than %d years", longestYears))
	case given:
		return toDuration(seconds + setup)
	case needed && r.HasDurations() && r.bad == before:
		r.fail(lacking, "a value, as work that is still to do needs a duration")
	}
	return core.NoDuration
}

// machine is needed on a flowcell line, and elsewhere says where begun work runs.
func (r *row) machine(work core.Operation) core.MachineName {
	c := r.machineColumn()
	text, all := r.text(c), r.line.MachineNames()
	machine, known := spelling(r.machines, text)
	switch {
	case !r.isFlow() && (work.Status == core.Open || text == ""):
		return ""
	case known:
		return machine
	case !r.isFlow() && (len(all) == 1 || work.Status != core.Started || c.Meaning != words.Machine):
		return ""
	case text == "" && work.Duration == core.NoDuration:
		return ""
	case text == "" && len(all) == 1:
		return all[0]
	case c == nil:
		// Without the column, such a row can only be news about a whole order.
		return ""
	}
	expected := "one of the line's machines: " + grid.List(machineNames(r.line))
	if r.isFlow() && text != "" {
		expected += "; to leave such rows out, add the name to ignore_work_centres"
	}
	r.fail(c, expected)
	return ""
}

// perMachine reads a column per machine, where an empty cell or 0 skips the machine.
func (r *row) perMachine(work core.Operation, needed bool) (operations []core.Operation) {
	before := r.bad
	var zero *layout.Column
	for _, c := range r.PerMachine {
		if duration, given := r.span(c); duration > 0 {
			operations = append(operations, core.Operation{Machine: c.Machine, Duration: duration, Status: core.Open})
		} else if given {
			zero = cmp.Or(zero, c)
		}
	}
	switch {
	case len(operations) > 0:
	case zero != nil:
		operations = []core.Operation{{Machine: zero.Machine, Status: core.Open}}
	default:
		if needed && r.bad == before {
			r.fail(r.PerMachine[0], "a duration on at least one machine")
		}
		operations = []core.Operation{{Duration: core.NoDuration, Status: core.Open}}
	}
	operations[0].StartedAt, operations[len(operations)-1].FinishedAt = work.StartedAt, work.FinishedAt
	return operations
}

// attributes adds the row's other cells to those that the order has.
func (r *row) attributes(known map[string]string) map[string]string {
	keep := func(source grid.Row, column int) {
		cell := source.At(column)
		if cell.Text == "" || cell.Kind == grid.Unsaved {
			return
		}
		if known == nil {
			known = map[string]string{}
		}
		if name := r.Name(column); known[name] == "" {
			known[name] = cell.Text
		}
	}
	for _, column := range r.kept {
		if keep(r.record.Row, column); r.record.Head != nil && known[r.Name(column)] == "" {
			keep(*r.record.Head, column)
		}
	}
	for column := len(r.Names); column < len(r.record.Cells); column++ {
		keep(r.record.Row, column)
	}
	return known
}
