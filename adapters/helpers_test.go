package adapters_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"schedd/adapters"
	"schedd/core"
)

var (
	berlin = must(time.LoadLocation("Europe/Berlin"))
	taken  = time.Date(2027, time.March, 1, 6, 0, 0, 0, berlin)

	press   = line("press", core.Parallel, "P1", "P2")
	cell    = line("cell", core.Flowcell, "M1", "M2", "M3")
	furnace = line("furnace", core.Batching, "F1")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func line(name core.LineName, model core.ModelName, machines ...core.MachineName) core.Line {
	return core.Line{Name: name, Model: model, Machines: machines, Unit: core.Minute, Calendar: core.Calendar{Zone: core.ZoneOf(berlin)}}
}

type (
	rules   = core.FileRules
	columns = map[string][]string
)

// example is a file and what must come of it: orders, or a refusal that mentions certain things.
type example struct {
	name, file string
	line       core.Line
	rules      rules
	want       string
	refusal    []string
	// warning is part of the only warning expected.
	warning string
}

func read(file string, l core.Line, r rules) (adapters.Reading, error) {
	if l.Name == "" {
		l = press
	}
	return adapters.Read("orders", strings.NewReader(file), adapters.Target{Line: l, Rules: r}, taken)
}

func run(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			reading, err := read(e.file, e.line, e.rules)
			e.check(t, reading, err)
		})
	}
}

func (e example) check(t *testing.T, reading adapters.Reading, err error) {
	t.Helper()
	if e.refusal != nil {
		refusal, refused := errors.AsType[*adapters.RefusalError](err)
		if !refused {
			t.Fatalf("read %q (%v), want a refusal", spell(reading), err)
		}
		for _, part := range e.refusal {
			if !strings.Contains(refusal.Report(), part) {
				t.Errorf("the report lacks %q:\n%s", part, refusal.Report())
			}
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := spell(reading); got != e.want {
		t.Errorf("read %s\nwant %s", got, e.want)
	}
	if warnings := strings.Join(reading.Warnings, "\n"); (warnings == "") != (e.warning == "") || !strings.Contains(warnings, e.warning) {
		t.Errorf("warnings %q, want %q", warnings, e.warning)
	}
}

// spell writes orders briefly: "ID minutes", and whatever differs from the defaults.
func spell(reading adapters.Reading) string {
	var all []string
	for _, d := range reading.Deliveries {
		var orders []string
		for _, order := range d.Orders {
			orders = append(orders, spellOrder(order))
		}
		for _, service := range d.Services {
			orders = append(orders, "service "+service.Reference+instant(" at ", service.At))
		}
		all = append(all, strings.Join(orders, "; "))
	}
	return strings.Join(all, " | ")
}

func spellOrder(order core.Order) string {
	text := string(order.ID)
	if order.Family != "" {
		text += " (" + string(order.Family) + ")"
	}
	for _, o := range order.Operations {
		text += " "
		if o.Machine != "" {
			text += string(o.Machine) + ":"
		}
		if o.Duration == core.NoDuration {
			text += "?"
		} else {
			text += fmt.Sprintf("%.10g", o.Duration.Minutes())
		}
		if o.Status != core.Open {
			text += " " + string(o.Status)
		}
		text += instant(" from ", o.StartedAt) + instant(" to ", o.FinishedAt)
	}
	if order.Weight != 1 {
		text += fmt.Sprint(" weight ", order.Weight)
	}
	if order.Penalty != 0 {
		text += fmt.Sprint(" penalty ", order.Penalty.Minutes())
	}
	return text + instant(" due ", order.DueAt) + instant(" release ", order.ReleaseAt) + instant(" spoils ", order.DeterioratesAt)
}

func instant(label string, at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return label + strings.TrimPrefix(at.In(berlin).Format("2006-01-02 15:04"), "2027-")
}
