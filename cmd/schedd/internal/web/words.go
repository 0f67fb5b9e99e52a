package web

import (
	"cmp"
	"fmt"
	"html/template"
	"strings"
	"time"

	"schedd/adapters/export"
	"schedd/core"
	"schedd/storage"
)

// templateWords are the functions that the templates may call.
func templateWords() template.FuncMap {
	return template.FuncMap{
		"linePath": linePath,
		"moment":   moment,
		"momentIn": func(zone *time.Location, at time.Time) string { return moment(at.In(zone)) },
		"length":   export.Length,
		"takes":    func(slot *core.Slot, unit core.TimeUnit) string { return export.Length(slot.End-slot.Start, unit) },
		"notes":    func(slot *core.Slot, unit core.TimeUnit) string { return strings.Join(export.Notes(slot, unit), "; ") },
		"whyLate":  export.WhyLate,
		"summary":  func(stored *storage.StoredPlan) []export.Fact { return export.Summary(&stored.Plan) },
		"work":     workOf,
		"gap":      gap,
		"spaced":   spaced,
		"model":    modelWords,
		"trigger":  triggerWords,
		"report":   reportBeginning,
		"shown":    func(name any) string { return export.Printable(fmt.Sprint(name)) },
	}
}

func moment(at time.Time) string {
	if at.IsZero() {
		return "–"
	}
	return at.Format("Mon 2 Jan 2006, 15:04")
}

// spaced turns a name such as total_completion into words.
func spaced(name any) string { return strings.ReplaceAll(fmt.Sprint(name), "_", " ") }

func workOf(slot *core.Slot) string {
	switch slot.Kind {
	case core.MaintenanceSlot:
		return "Service"
	case core.SetupSlot:
		return "Setup"
	default:
		return string(slot.Order)
	}
}

func modelWords(model core.ModelName) string {
	return map[core.ModelName]string{
		core.Maintenance: "one machine that wears",
		core.Flowcell:    "flow line with family setups",
		core.Parallel:    "identical machines, orders that spoil",
		core.Batching:    "several orders at once",
		core.Cooling:     "orders that cool while they wait",
	}[model]
}

func triggerWords(trigger storage.Trigger) string {
	words := map[storage.Trigger]string{
		"file": "new orders", "cron": "the timetable", "parameters": "new settings", "manual": "a request",
	}
	return cmp.Or(words[trigger], string(trigger))
}

func reportOf(file storage.File) string { return cmp.Or(file.Report, file.Error) }

// reportBeginning is as much of a report as the overview has room for.
func reportBeginning(file storage.File) string {
	const most = 6000
	report := reportOf(file)
	if len(report) <= most {
		return report
	}
	return strings.ToValidUTF8(report[:most], "") + "…"
}
