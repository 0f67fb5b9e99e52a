package layout

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"schedd/adapters/internal/grid"
	"schedd/adapters/internal/value"
	"schedd/adapters/internal/words"
	"schedd/core"
)

var (
	timeOfDayHeader = regexp.MustCompile(`(time|(uhr)?zeit)$`)
	midnight        = regexp.MustCompile(`[ T]00:00(:00(\.0+)?)?$`)
	perPiece        = regexp.MustCompile(`(?i)(/ ?|\b(per|pro|je) )(pcs?|piece|part|unit|ea|each|stk?|stück)\b`)
	// The headers that are worth a warning when the file has no column of that meaning.
	statusLike = regexp.MustCompile(`status|state$|^(done|completed?|closed|cancell?ed|erledigt|fertig|abgeschlossen|storniert)$`)
	dueLike    = regexp.MustCompile(`due|deadline|deliver|termin|faellig|liefer|finish|ship|end(e|date|datum)?$`)
)

// refine corrects what a header alone cannot tell: that takes the other headers, and the values.
func (l *Layout) refine() error {
	l.dropUnused()
	l.refineLine()
	l.refineStatus()
	l.pairTimes()
	if l.Dialect.Name == words.ERPNext && l.line.Model == core.Flowcell && l.isGuess(words.OrderID) {
		// A job card is one operation of its work order.
		if order := l.keyed("workorder"); order >= 0 {
			l.Columns[words.OrderID] = l.column(order, words.OrderID, UsualHeader)
		}
	}
	return l.refineDuration()
}

// isGuess reports whether a meaning rests on a usual header alone.
func (l *Layout) isGuess(meaning words.Meaning) bool {
	return l.Has(meaning) && l.Columns[meaning].Origin == UsualHeader
}

func (l *Layout) dropUnused() {
	if l.line.Model != core.Parallel && l.line.Name != "" {
		for _, meaning := range []words.Meaning{words.DeterioratesAt, words.DeterioratesIn, words.Penalty} {
			delete(l.Columns, meaning)
		}
	}
	// A "group" may be anything, so it is the family only where one is needed.
	if l.isGuess(words.Family) && l.keyed("group", "gruppe") == l.Columns[words.Family].Index && !NeedsFamily(l.line) {
		delete(l.Columns, words.Family)
	}
	if l.Has(words.Machine) && l.Has(words.Duration, words.DurationEach) {
		l.PerMachine = nil
	}
	if len(l.PerMachine) > 0 {
		// Beside a column per machine, one duration is their sum.
		for _, meaning := range []words.Meaning{words.Duration, words.DurationEach, words.SetupDuration, words.Machine} {
			delete(l.Columns, meaning)
		}
	}
}

// NeedsFamily reports whether a line cannot plan an order that has no family.
func NeedsFamily(line *core.Line) bool {
	return line.Model == core.Batching || line.Model == core.Flowcell && len(line.Setup) > 0
}

// refineLine lets go of a "Line" that numbers the items of an order.
func (l *Layout) refineLine() {
	c := l.Columns[words.Line]
	if c == nil || c.Origin == Mapped || l.line.Name == "" {
		return
	}
	numbers, all := l.share(c.Index, isDigits)
	if numbers == all && !isDigits(string(l.line.Name)) && !slices.ContainsFunc(l.rules.WorkCentres, isDigits) {
		delete(l.Columns, words.Line)
	}
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// refineStatus keeps the order's status where a file also has one for each operation.
func (l *Layout) refineStatus() {
	status := l.Columns[words.Status]
	if status == nil || status.Origin == Mapped || l.Has(words.OrderStatus) || l.switchedOff(words.OrderStatus) {
		return
	}
	if other := l.keyed("routingstatus", "operationstatus", "vorgangsstatus"); other >= 0 && other != status.Index {
		l.Columns[words.OrderStatus] = l.column(status.Index, words.OrderStatus, status.Origin)
		l.Columns[words.Status] = l.column(other, words.Status, UsualHeader)
		return
	}
	for _, i := range l.Free() {
		if match, _ := l.Dialect.Match(l.Headings[i]); match.Meaning == words.Status && status.OfOperation && !l.Headings[i].OfOperation {
			l.Columns[words.OrderStatus] = l.column(i, words.OrderStatus, UsualHeader)
			return
		}
	}
}

// pairTimes joins a date column with its time column.
func (l *Layout) pairTimes() {
	for _, c := range l.All() {
		if !c.Meaning.IsDate() || c.Origin == Mapped {
			continue
		}
		for _, i := range l.Free() {
			if l.namesTimeOf(c, i) && l.mostly(i, isTimeOfDay) && !l.mostly(c.Index, hasOwnTime) {
				c.TimeIndex = i
				break
			}
		}
	}
}

// namesTimeOf goes by the header's first words, or else by its place beside the date.
func (l *Layout) namesTimeOf(date *Column, column int) bool {
	key, beside := l.Headings[column].Key, column == date.Index+1
	stem := timeOfDayHeader.ReplaceAllString(key, "")
	switch {
	case stem == key:
		return false
	case stem == "":
		// A bare "Time" may be the duration, if nothing else is.
		return beside && (key == "uhrzeit" || l.HasDurations())
	case strings.HasPrefix(date.Key, stem):
		return true
	}
	match, _ := l.Dialect.Match(words.Heading{Key: stem})
	return beside && match.Meaning == date.Meaning
}

// hasOwnTime passes over the midnight that databases write after every date.
func hasOwnTime(date string) bool {
	return strings.Contains(date, ":") && !midnight.MatchString(date)
}

func isTimeOfDay(text string) bool {
	_, err := value.Moment{}.At(text)
	return err == nil && (strings.Contains(text, ":") || len(text) == len("143000"))
}

// HasDurations reports whether the file says how long work takes. If not, it can only report progress.
func (l *Layout) HasDurations() bool {
	return l.Has(words.Duration) || l.Has(words.DurationEach) && l.Has(words.Quantity) || len(l.PerMachine) > 0 || l.PlannedEnd != nil
}

func (l *Layout) refineDuration() error {
	duration, each := l.Columns[words.Duration], l.Columns[words.DurationEach]
	switch {
	case each != nil && duration != nil && each.Origin == UsualHeader:
		delete(l.Columns, words.DurationEach)
	case l.isGuess(words.DurationEach) && each.Key == "runtime" && !l.Has(words.Quantity) && l.keyed("prodorderno", "setuptime") < 0:
		l.Columns[words.Duration] = l.column(each.Index, words.Duration, UsualHeader)
		delete(l.Columns, words.DurationEach)
	case l.isGuess(words.Duration) && strings.HasPrefix(duration.Key, "runtime") && l.Has(words.Quantity):
		return fmt.Errorf("beside a quantity, %q may be per piece or for the whole order; under %s add duration_each = %[1]q or duration = %[1]q",
			duration.Text, l.Section("columns"))
	}
	// A whole duration may hold the setup already, and a line with setups adds its own.
	if l.isGuess(words.SetupDuration) && (!l.isGuess(words.DurationEach) || len(l.line.Setup) > 0) {
		delete(l.Columns, words.SetupDuration)
	}
	if !l.Has(words.DurationEach) {
		delete(l.Columns, words.Quantity)
	}
	start, end := l.keyed("startdate"), l.keyed("enddate")
	if l.Dialect.Name == words.Frepple && start >= 0 && !l.HasDurations() && !slices.Contains(l.Absent, words.Duration) {
		l.PlannedStart, l.PlannedEnd = l.column(start, plannedAt, UsualHeader), l.column(end, plannedAt, UsualHeader)
		l.Warnings = append(l.Warnings, fmt.Sprintf("no column gives a duration, so it is the time from %q to %q, breaks included", l.Names[start], l.Names[end]))
	}
	return nil
}

// plannedAt is the meaning of PlannedStart and PlannedEnd, which no setting can map.
const plannedAt words.Meaning = "planned_at"

// HasProgress reports whether the file says how far work has come.
func (l *Layout) HasProgress() bool {
	return l.Has(words.Status, words.OrderStatus, words.StartedAt, words.FinishedAt)
}

// MayHideDurations reports whether a column with no meaning could be the durations.
func (l *Layout) MayHideDurations() bool {
	return l.Has(words.DurationEach) || l.likely(words.Duration) >= 0
}

// likely finds a free column whose values would suit a meaning, or -1.
func (l *Layout) likely(meaning words.Meaning) int {
	free := slices.DeleteFunc(l.Free(), func(i int) bool { return l.Headings[i].Text == "" })
	if meaning.IsNumeric() && !l.Has(words.OrderID) && len(free) > 1 {
		free = free[1:]
	}
	for _, i := range free {
		match, _ := l.Dialect.Match(l.Headings[i])
		switch {
		case meaning.IsNumeric() && (!l.mostly(i, isAmount) || match.Meaning == words.Quantity && meaning != words.Quantity):
		case meaning.IsDate() && !l.mostly(i, isDate):
		case !meaning.IsNumeric() && meaning != words.OrderID && l.mostly(i, isAmount):
		default:
			return i
		}
	}
	return -1
}

func isAmount(text string) bool {
	_, err := value.MarkOf(text)
	return !errors.Is(err, value.ErrMalformed)
}

func isDate(text string) bool {
	_, err := value.OrderOf(text, 0)
	return !isDigits(text) && !errors.Is(err, value.ErrMalformed)
}

// Missing is the message for columns that the file lacks, with the mapping to add.
func (l *Layout) Missing(meanings ...words.Meaning) error {
	var names, mappings []string
	for _, meaning := range meanings {
		name, example := string(meaning), "HEADER"
		if slices.Contains(l.Absent, meaning) {
			name += " (mapped to " + grid.List(l.rules.Columns[name]) + ")"
		}
		if i := l.likely(meaning); i >= 0 {
			example = l.Names[i]
		}
		if meaning == words.Duration && perPiece.MatchString(example) {
			meaning = words.DurationEach
		}
		names, mappings = append(names, name), append(mappings, fmt.Sprintf("%s = %q", meaning, example))
	}
	advice := fmt.Sprintf("name the right header under %s, as in %s", l.Section("columns"), strings.Join(mappings, " and "))
	if l.Separator != 0 && len(l.Headings) == 1 {
		advice += "; if the row has several headers, set separator"
	}
	return fmt.Errorf("it has no column for %s; %s; %s", strings.Join(names, " or "), l.Found(), advice)
}

// Doubts warns of columns that look important and are only kept with the order.
func (l *Layout) Doubts() (warnings []string) {
	doubt := func(i int, meaning words.Meaning) {
		if !l.switchedOff(meaning) {
			warnings = append(warnings, fmt.Sprintf("the column %q is not used; if it holds %s, add %[2]s = %[1]q under %[3]s (%[2]s = \"\" ends this warning)",
				l.Names[i], meaning, l.Section("columns")))
		}
	}
	for _, i := range l.Free() {
		switch key := l.Headings[i].Key; {
		case statusLike.MatchString(key) && !l.Has(words.Status, words.OrderStatus):
			doubt(i, words.Status)
		case l.meaningOf(i) == words.SetupDuration && l.Has(words.DurationEach) && !l.Has(words.SetupDuration) && len(l.line.Setup) == 0:
			doubt(i, words.SetupDuration)
		case dueLike.MatchString(key) && !l.Has(words.DueAt, words.DueIn) && l.mostly(i, isDate):
			doubt(i, words.DueAt)
		}
	}
	for _, machine := range l.line.MachineNames() {
		if len(l.PerMachine) > 0 && !slices.ContainsFunc(l.PerMachine, func(c *Column) bool { return c.Machine == machine }) {
			warnings = append(warnings, fmt.Sprintf("no column is named for the machine %q, so every order skips it; if one is meant for it, add %[1]q = \"HEADER\" under %s",
				machine, l.Section("columns")))
		}
	}
	return warnings
}
