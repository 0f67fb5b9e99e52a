package adapters

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"schedd/core"
)

// Read reads a file that was handed to one line. taken is when the file was
// taken, from which `_in` columns count. A bad file gives a *RefusalError.
func Read(name string, r io.Reader, target Target, taken time.Time) (Reading, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil || len(rows) == 0 {
		return Reading{}, &RefusalError{File: name, Cause: "it is not plain CSV"}
	}
	return readRows(name, rows, target, taken)
}

// ReadPlant reads a file that covers the plant, and routes each row by its line
// or work-centre column. rules are the plant's. A bad file gives a *RefusalError.
func ReadPlant(name string, r io.Reader, rules core.FileRules, targets []Target, taken time.Time) (Reading, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Contains(rows[0], "line") {
		return Reading{}, &RefusalError{File: name, Cause: "it is not plain CSV with a line column"}
	}
	var all Reading
	for _, target := range targets {
		target.Rules.Snapshot = target.Rules.Snapshot || rules.Snapshot
		reading, err := readRows(name, rows, target, taken)
		if err != nil {
			return Reading{}, err
		}
		if all.Rows += reading.Rows; reading.Rows > 0 {
			all.Deliveries = append(all.Deliveries, reading.Deliveries...)
		}
	}
	return all, nil
}

func readRows(name string, rows [][]string, target Target, taken time.Time) (Reading, error) {
	line := &target.Line
	d := core.Delivery{Line: line.Name, TakenAt: taken, Flow: line.Model == core.Flowcell, Snapshot: target.Rules.Snapshot, LeftOutIsDone: target.Rules.LeftOutIsDone}
	if !slices.Contains(rows[0], "status") {
		d.Lacks = core.FactStatus
	}
	var faults []Fault
	places := map[core.OrderID]int{}
	count := 0
	for n, row := range rows[1:] {
		cell := func(column string) string {
			if i := slices.Index(rows[0], column); i >= 0 {
				return row[i]
			}
			return ""
		}
		number := func(column string, otherwise float64) float64 {
			if cell(column) == "" {
				return otherwise
			}
			value, err := strconv.ParseFloat(cell(column), 64)
			if err != nil || !(value >= 0) || math.IsInf(value, 0) {
				faults = append(faults, Fault{Row: n + 2, Column: column, Value: cell(column), Expected: "a number that is not negative"})
			}
			return value
		}
		span := func(column string) time.Duration { return line.Unit.Duration(core.Time(number(column, 0))) }
		instant := func(stem string) time.Time {
			if cell(stem+"_in") != "" {
				return taken.Add(span(stem + "_in"))
			}
			at, err := time.Parse(time.RFC3339, cell(stem+"_at"))
			if err != nil && cell(stem+"_at") != "" {
				faults = append(faults, Fault{Row: n + 2, Column: stem + "_at", Value: cell(stem + "_at"), Expected: "an RFC 3339 instant"})
			}
			return at
		}
		if cell("line") != "" && cell("line") != string(line.Name) {
			continue
		}
		count++
		id := core.OrderID(cell("order_id"))
		operation := core.Operation{Machine: core.MachineName(cell("machine")), Duration: span("duration"), Status: core.Status(cell("status")), StartedAt: instant("started"), FinishedAt: instant("finished")}
		if cell("duration") == "" {
			operation.Duration = core.NoDuration
		}
		switch operation.Status {
		case "":
			operation.Status = core.Open
		case core.Serviced:
			d.Services = append(d.Services, core.Service{At: operation.FinishedAt, Reference: string(id)})
			continue
		}
		place, seen := places[id]
		if id == "" || seen && !d.Flow {
			faults = append(faults, Fault{Row: n + 2, Column: "order_id", Value: string(id), Expected: "an id that no other row has"})
		}
		if !seen {
			place, places[id] = len(d.Orders), len(d.Orders)
			d.Orders = append(d.Orders, core.Order{ID: id, Family: core.FamilyName(cell("family")), Weight: number("weight", 1), Penalty: span("penalty"),
				DueAt: instant("due"), ReleaseAt: instant("release"), DeterioratesAt: instant("deteriorates")})
		}
		order := &d.Orders[place]
		order.Operations = append(order.Operations, operation)
		order.Status = core.StatusOf(order.Operations)
	}
	if len(faults) > 0 {
		return Reading{}, &RefusalError{File: name, Cause: "it has bad rows", Faults: faults}
	}
	return Reading{Deliveries: []core.Delivery{d}, Rows: count}, nil
}
