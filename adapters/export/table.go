package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"schedd/core"
)

// Table writes the plan for a terminal. The summary comes last, where it stays
// in sight below a long schedule.
func Table(w io.Writer, plan *core.Plan) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s\n\n", Printable(heading(plan)))
	if len(plan.Slots) > 0 {
		writeAligned(out, tableRows(plan), lengthColumn)
		fmt.Fprintln(out)
	}
	var facts [][]string
	for _, fact := range Summary(plan) {
		facts = append(facts, []string{"", fact.Name, Printable(fact.Text)})
	}
	writeAligned(out, facts, 0)
	return out.Flush()
}

func heading(plan *core.Plan) string {
	return fmt.Sprintf("Line %s (%s), planned from %s", plan.Line, plan.Model, plan.Origin.Format("Mon 2006-01-02 15:04 -07:00"))
}

// lengthColumn is the column of tableRows that holds numbers.
const lengthColumn = 5

func tableRows(plan *core.Plan) [][]string {
	rows := [][]string{{"MACHINE", "ORDER", "FAMILY", "START", "END", strings.ToUpper(unitSymbol(plan.Unit)), "DUE", "NOTES"}}
	decimals := 1
	if plan.Unit == core.Hour || plan.Unit == core.Day {
		decimals = 2
	}
	for i := range plan.Slots {
		slot := &plan.Slots[i]
		work := string(slot.Order)
		if slot.Kind != core.JobSlot {
			work = "(" + kindWord(slot.Kind) + ")"
		}
		rows = append(rows, []string{
			Printable(string(slot.Machine)), Printable(work), Printable(string(slot.Family)),
			moment(slot.StartAt, plan.Unit), moment(slot.EndAt, plan.Unit), fmt.Sprintf("%.*f", decimals, slot.End-slot.Start),
			moment(slot.DueAt, plan.Unit), Printable(strings.Join(Notes(slot, plan.Unit), "; ")),
		})
	}
	return rows
}

func kindWord(kind core.SlotKind) string {
	if kind == core.MaintenanceSlot {
		return "service"
	}
	return string(kind)
}

// widestColumn keeps one very long id from padding every other row.
const widestColumn = 40

// writeAligned leaves out the columns that are empty below the first row. It
// counts terminal cells, which text/tabwriter does not.
func writeAligned(out io.Writer, rows [][]string, rightAligned int) {
	widths := make([]int, len(rows[0]))
	for column := range widths {
		if slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			for _, row := range rows {
				widths[column] = max(widths[column], min(cells(row[column]), widestColumn))
			}
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for column, text := range row {
			padding := strings.Repeat(" ", max(0, widths[column]-cells(text)))
			switch {
			case widths[column] == 0:
			case column == rightAligned:
				line.WriteString(padding + text + "  ")
			default:
				line.WriteString(text + padding + "  ")
			}
		}
		fmt.Fprintln(out, strings.TrimRight(line.String(), " "))
	}
}

// cells is the width of text in characters of ordinary width.
func cells(text string) int {
	n := 0
	for _, r := range text {
		n += runeCells(r)
	}
	return n
}

func runeCells(r rune) int {
	if r < unicode.MaxASCII {
		return 1
	}
	switch kind := width.LookupRune(r).Kind(); {
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
		return 2
	}
	return 1
}
