package adapters

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"schedd/adapters/internal/layout"
	"schedd/adapters/internal/words"
	"schedd/core"
)

// lineReader turns one line's records into its delivery.
type lineReader struct {
	*layout.Layout
	file     *file
	line     *core.Line
	rules    core.FileRules
	statuses *words.Statuses
	// machines and families give our spelling of a name, by that or by the folded name.
	machines map[string]core.MachineName
	families map[string]core.FamilyName
	// kept are the columns that become attributes.
	kept []int

	drafts   []draft
	places   map[core.OrderID]int
	services []core.Service
}

func (f *file) readLine(target Target, records []layout.Record, evidence *layout.Evidence) (err error) {
	r := lineReader{file: f, line: &target.Line, rules: f.rulesFor(target)}
	d := f.newDelivery(target, r.rules)
	if len(records) == 0 && f.plant {
		d.Spared, d.Snapshot = f.spared(&d)
		f.reading.Deliveries = append(f.reading.Deliveries, d)
		return nil
	}
	if r.Layout, err = f.table.Bind(r.line, &r.rules); err != nil {
		return err
	}
	r.Settle(evidence)
	r.learnNames()
	if err = cmp.Or(r.checkColumns(records), r.settleStatusLevel(records)); err != nil {
		return err
	}
	f.warn(append(r.Warnings, r.Doubts()...)...)
	f.describeColumns(r.Layout, false)

	if r.hasTooManyOrders(records) {
		return fmt.Errorf("it is past the limit of %d orders for line %s; export only open orders", core.MaxOrders, r.line.Name)
	}
	room := min(len(records), core.MaxOrders)
	r.drafts, r.places = make([]draft, 0, room), make(map[core.OrderID]int, room)
	for _, record := range records {
		r.readRecord(record)
	}
	r.deliver(&d)
	f.reading.Rows += len(records)
	if !r.HasDurations() {
		d.DurationAdvice = fmt.Sprintf("The file can only report progress: %v", r.Missing(words.Duration))
	}
	// News of progress or of a service is not the whole order book.
	d.Snapshot = d.Snapshot && r.HasDurations() && (len(d.Services) == 0 || len(r.drafts) > 0)
	d.Spared, d.Snapshot = f.spared(&d)
	f.reading.Deliveries = append(f.reading.Deliveries, d)
	return nil
}

// hasTooManyOrders counts ids before any order is built, which costs far more memory.
func (r *lineReader) hasTooManyOrders(records []layout.Record) bool {
	if len(records) <= core.MaxOrders {
		return false
	}
	ids := make(map[string]struct{}, core.MaxOrders+1)
	for _, record := range records {
		if id := record.Cell(r.Columns[words.OrderID]).Text; id != "" {
			ids[id] = struct{}{}
		}
		if len(ids) > core.MaxOrders {
			return true
		}
	}
	return false
}

// spared lists the orders of skipped rows, and reports whether the delivery can
// still be a snapshot: not if it is unknown which orders the file meant to name.
func (f *file) spared(d *core.Delivery) (ids []core.OrderID, snapshot bool) {
	if !d.Snapshot {
		return nil, false
	}
	if f.table.Paged {
		f.warn("the file is only the first page of an answer, so it closes no order")
		return nil, false
	}
	for _, fault := range f.faults {
		switch {
		case fault.Line != "" && fault.Line != d.Line:
		case fault.Order == "":
			f.warn(fmt.Sprintf("it is not clear which order the skipped row %d stands for, so the file closes no order", fault.Row))
			return nil, false
		default:
			ids = append(ids, fault.Order)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), true
}

func (r *lineReader) isFlow() bool { return r.line.Model == core.Flowcell }

func (r *lineReader) learnNames() {
	own := r.rules.Statuses
	if r.isFlow() && r.Dialect.Name == words.Odoo {
		// There it is an operation that waits for the one before it.
		own = map[string]core.Status{"blocked": core.Open}
		for word := range r.rules.Statuses {
			delete(own, words.Fold(word))
		}
		maps.Copy(own, r.rules.Statuses)
	}
	r.statuses = words.NewStatuses(own)
	r.machines = spellings(r.line.MachineNames())
	r.families = spellings(slices.Sorted(maps.Keys(r.line.Setup)))
	r.kept = r.Free()
	for _, meaning := range []words.Meaning{words.Quantity, words.WorkCentre, words.Machine} {
		if c := r.Columns[meaning]; c != nil && (meaning == words.Quantity || !r.isFlow()) {
			r.kept = append(r.kept, c.Index)
		}
	}
}

func spellings[Name ~string](names []Name) map[string]Name {
	known := map[string]Name{}
	for _, name := range names {
		known[words.FoldName(string(name))] = name
	}
	for _, name := range names {
		known[string(name)] = name
	}
	return known
}

func spelling[Name ~string](known map[string]Name, text string) (Name, bool) {
	name, found := known[text]
	if !found {
		name, found = known[words.FoldName(text)]
	}
	return name, found
}

// machineColumn names the machine of a row, or is nil.
func (r *lineReader) machineColumn() *layout.Column {
	if len(r.PerMachine) > 0 {
		return nil
	}
	return cmp.Or(r.Columns[words.Machine], r.Columns[words.WorkCentre])
}

// checkColumns refuses a file that lacks a column which the line or the settings call for.
func (r *lineReader) checkColumns(records []layout.Record) error {
	var missing []words.Meaning
	need := func(meaning words.Meaning, lacking bool) {
		if lacking && !slices.Contains(missing, meaning) {
			missing = append(missing, meaning)
		}
	}
	need(words.OrderID, !r.Has(words.OrderID))
	if r.HasDurations() {
		hasWork := slices.ContainsFunc(records, r.isPlainOpen) || len(records) == 0
		need(words.Machine, r.isFlow() && len(r.line.Machines) > 1 && len(r.PerMachine) == 0 && r.machineColumn() == nil && hasWork)
		need(words.Family, layout.NeedsFamily(r.line) && !r.Has(words.Family) && hasWork)
		// A file in our own layout, written by hand, is not what the mapping is for.
		for _, meaning := range r.Absent {
			need(meaning, r.uses(meaning) && !r.Has(meaning) && !slices.Contains(r.Absent, words.OrderID) && hasWork)
		}
	} else if !r.HasProgress() || r.MayHideDurations() && slices.ContainsFunc(records, r.isPlainOpen) {
		need(words.Quantity, r.Has(words.DurationEach))
		need(words.Duration, !r.Has(words.DurationEach))
	}
	if len(missing) > 0 {
		return r.Missing(missing...)
	}
	return nil
}

// uses reports whether the line's plan depends on a column. A line inherits the
// plant's mappings, of which some are not meant for it.
func (r *lineReader) uses(meaning words.Meaning) bool {
	switch meaning {
	case words.Line, words.WorkCentre, words.Machine, words.Family, words.ActualDuration:
		return false
	case words.DeterioratesAt, words.DeterioratesIn, words.Penalty:
		return r.line.Model == core.Parallel
	case words.Duration, words.DurationEach, words.Quantity:
		return r.Columns[words.Duration] == nil && len(r.PerMachine) == 0
	}
	return true
}

// isPlainOpen reports whether a record is work that has not begun.
func (r *lineReader) isPlainOpen(record layout.Record) bool {
	text := record.Cell(cmp.Or(r.Columns[words.Status], r.Columns[words.OrderStatus])).Text
	if text != "" {
		return r.statuses.Read(text) == core.Open
	}
	return record.Cell(r.Columns[words.StartedAt]).Text == "" && record.Cell(r.Columns[words.FinishedAt]).Text == ""
}

// settleStatusLevel decides whether a status that stands only in an order's first
// row is that operation's or the whole order's.
func (r *lineReader) settleStatusLevel(records []layout.Record) error {
	status, machine := r.Columns[words.Status], r.machineColumn()
	if status == nil || machine == nil || status.OfOperation || r.Has(words.OrderStatus) {
		return nil
	}
	heads := map[core.Status]int{}
	for _, record := range records {
		if record.Head == nil {
			continue
		}
		if record.Cell(status).Text != "" {
			return nil
		}
		heads[r.statuses.Read(record.Head.At(status.Index).Text)] = record.Head.Number
	}
	ofOrder := machine.OfOperation || heads[core.Open] > 0 || status.Index < machine.Index
	if row := heads[core.Done]; row > 0 && !ofOrder {
		return fmt.Errorf("row %d is done and the order's later rows have no status, so either one operation is done or the order; "+
			"give each row its status, or under %s add order_status = %q", row, r.Section("columns"), status.Text)
	}
	if len(heads) > 0 || machine.OfOperation {
		status.Meaning, r.Columns[words.OrderStatus] = words.OrderStatus, status
		delete(r.Columns, words.Status)
	}
	return nil
}

// speaksOfOrders reports whether progress on a flowcell line is given for whole orders.
func (r *lineReader) speaksOfOrders() bool {
	return r.isFlow() && (r.machineColumn() == nil || r.Has(words.OrderStatus) && !r.Has(words.Status))
}

func (r *lineReader) lacks() (facts core.Facts) {
	for fact, has := range map[core.Facts]bool{
		core.FactStatus:          r.Has(words.Status, words.OrderStatus),
		core.FactOperationStatus: !r.speaksOfOrders(),
		core.FactFamily:          r.Has(words.Family),
		core.FactWeight:          r.Has(words.Weight),
		core.FactDue:             r.Has(words.DueAt, words.DueIn),
		core.FactRelease:         r.Has(words.ReleaseAt, words.ReleaseIn),
		core.FactDeteriorates:    r.Has(words.DeterioratesAt, words.DeterioratesIn),
		core.FactPenalty:         r.Has(words.Penalty),
	} {
		if !has {
			facts |= fact
		}
	}
	return facts
}
