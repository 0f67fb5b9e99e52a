package adapters

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"schedd/adapters/internal/layout"
	"schedd/adapters/internal/words"
	"schedd/core"
)

// draft is an order while its rows are collected.
type draft struct {
	core.Order
	// row is its first, and status what was said of the order as a whole.
	row    int
	status core.Status
	// spoiled says that a row of it is bad. Taking the others would plan too little work.
	spoiled bool
	// stated says that some row of it has a status.
	stated bool
}

// add begins an order with this row, or adds an operation to it.
func (r *row) add(next draft) {
	if r.id == "" {
		// It may be an operation of the order above.
		if r.isFlow() && r.machineColumn() != nil && len(r.drafts) > 0 {
			r.spoil(&r.drafts[len(r.drafts)-1], r.record.Number)
		}
		return
	}
	place, seen := r.places[r.id]
	if !seen {
		if next.spoiled = r.bad > 0; !next.spoiled {
			next.Attributes = r.attributes(nil)
		}
		r.places[r.id], r.drafts = len(r.drafts), append(r.drafts, next)
		return
	}
	first := &r.drafts[place]
	first.stated = first.stated || next.stated && r.isFlow()
	if len(next.Operations) == 0 {
		first.spoiled = true
		return
	}
	if !r.isFlow() || r.machineColumn() == nil {
		r.fail(r.Columns[words.OrderID], fmt.Sprintf("an id that is not repeated, but row %d has it too", first.row))
		return
	}
	operation := next.Operations[0]
	if r.bad == 0 && slices.ContainsFunc(first.Operations, func(o core.Operation) bool {
		return o.Machine == operation.Machine || o.Machine == "" && !first.spoiled || operation.Machine == ""
	}) {
		r.fail(r.machineColumn(), fmt.Sprintf("one row per machine, but the order %q from row %d is repeated on this one", r.id, first.row))
	}
	if r.bad == 0 && !first.spoiled {
		r.reconcile(first, &next)
	}
	if first.spoiled = first.spoiled || r.bad > 0; r.bad == 0 {
		first.Operations, first.Attributes = append(first.Operations, operation), r.attributes(first.Attributes)
	}
}

// spoil skips an order for a bad row that cannot be placed but may be one of its own.
func (r *lineReader) spoil(d *draft, row int) {
	if !d.spoiled && r.rules.SkipBadRows {
		r.file.report(Fault{
			Row: d.row, Line: r.line.Name, Order: d.ID,
			Expected: fmt.Sprintf("all operations of the order %q, but the bad row %d may be one of them", d.ID, row),
		}, true)
	}
	d.spoiled = true
}

// reconcile joins what two rows say about their order.
func (r *row) reconcile(first, next *draft) {
	differs := func(c *layout.Column) {
		r.fail(c, fmt.Sprintf("the same as in the order's other rows, from row %d, or an empty cell", first.row))
	}
	if first.Family = cmp.Or(first.Family, next.Family); next.Family != "" && next.Family != first.Family {
		differs(r.Columns[words.Family])
	}
	if first.status = cmp.Or(first.status, next.status); next.status != "" && next.status != first.status {
		differs(r.Columns[words.OrderStatus])
	}
	if c := r.Columns[words.Weight]; r.text(c) != "" && next.Weight != first.Weight {
		if first.Weight != 1 {
			differs(c)
		}
		first.Weight = next.Weight
	}
	// An ERP dates each operation. The order is due with its last, and released with its first.
	join := func(known *time.Time, other time.Time, replaces func(time.Time, time.Time) bool, at, in words.Meaning) {
		if c := cmp.Or(r.Columns[at], r.Columns[in]); !known.IsZero() && !other.IsZero() && !known.Equal(other) && c.Origin == layout.OwnName {
			differs(c)
		}
		if known.IsZero() || !other.IsZero() && replaces(other, *known) {
			*known = other
		}
	}
	join(&first.DueAt, next.DueAt, time.Time.After, words.DueAt, words.DueIn)
	join(&first.ReleaseAt, next.ReleaseAt, time.Time.Before, words.ReleaseAt, words.ReleaseIn)
}

// deliver completes the drafts that are sound.
func (r *lineReader) deliver(delivery *core.Delivery) {
	for _, unrouted := range r.file.faults {
		if place, seen := r.places[unrouted.Order]; seen && unrouted.Line == "" && r.isFlow() {
			r.spoil(&r.drafts[place], unrouted.Row)
		}
	}
	delivery.Services, delivery.Lacks = r.services, r.lacks()
	flow := map[core.MachineName]int{}
	for i, machine := range r.line.MachineNames() {
		flow[machine] = i
	}
	delivery.Orders = make([]core.Order, 0, len(r.drafts))
	for i := range r.drafts {
		d := &r.drafts[i]
		if d.spoiled {
			continue
		}
		slices.SortFunc(d.Operations, func(a, b core.Operation) int { return flow[a.Machine] - flow[b.Machine] })
		d.spreadStatus()
		d.Status = core.StatusOf(d.Operations)
		delivery.Orders = append(delivery.Orders, d.Order)
		if !d.stated && !delivery.Lacks.Has(core.FactStatus) {
			delivery.Unstated = append(delivery.Unstated, d.ID)
		}
	}
}

// spreadStatus makes the operations agree with what was said of the whole order.
func (d *draft) spreadStatus() {
	operations := d.Operations
	first, last := &operations[0], &operations[len(operations)-1]
	all := func(test func(core.Operation) bool) bool {
		return !slices.ContainsFunc(operations, func(o core.Operation) bool { return !test(o) })
	}
	switch {
	case d.status == core.Started && all(func(o core.Operation) bool { return o.Status == core.Open }):
		first.Status = core.Started
	case d.status == core.Done || d.status == core.Cancelled || d.status == core.OnHold:
		for i := range operations {
			if !operations[i].Status.Ended() {
				operations[i].Status = d.status
			}
		}
		if d.status == core.Done && last.FinishedAt.IsZero() && !slices.ContainsFunc(operations[1:], hasFinish) {
			first.FinishedAt, last.FinishedAt = time.Time{}, first.FinishedAt
		}
	case all(func(o core.Operation) bool { return o.Status == core.Started && o.StartedAt.Equal(first.StartedAt) }):
		// An order cannot be on all its machines at once: its own status was repeated in each row.
		for i := range operations[1:] {
			operations[i+1].Status, operations[i+1].StartedAt = core.Open, time.Time{}
		}
	}
}

func hasFinish(o core.Operation) bool { return !o.FinishedAt.IsZero() }
