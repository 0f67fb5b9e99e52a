package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"schedd/adapters/internal/value"
)

// cellFormat is what a workbook's number format says about the meaning of a number.
type cellFormat struct {
	date, clock, elapsed bool
	// digits is the width to which zeros fill a whole number.
	digits int
	// unit is a time unit that the format shows after the number, as in 0.0 "h".
	unit string
}

var (
	formatLiteral = regexp.MustCompile(`"[^"]*"|\\.`)
	formatElapsed = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	formatAside   = regexp.MustCompile(`\[[^\]]*\]|[_*].|general|am/pm|a/p`)
)

// builtInFormat knows the formats that a workbook names by number alone.
func builtInFormat(id int) cellFormat {
	switch {
	case id == 22:
		return cellFormat{date: true, clock: true}
	case id == 46:
		return cellFormat{clock: true, elapsed: true}
	case id >= 18 && id <= 21, id == 32, id == 33, id == 45, id == 47:
		return cellFormat{clock: true}
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return cellFormat{date: true}
	}
	return cellFormat{}
}

func parseFormat(code string) cellFormat {
	positive, _, _ := strings.Cut(strings.ToLower(code), ";")
	literal := strings.NewReplacer(`"`, "", `\`, "").Replace(strings.Join(formatLiteral.FindAllString(positive, -1), ""))
	bare := formatLiteral.ReplaceAllString(positive, "")
	f := cellFormat{elapsed: formatElapsed.MatchString(bare)}
	bare = strings.TrimSpace(formatAside.ReplaceAllString(bare, ""))
	f.clock = f.elapsed || strings.ContainsAny(bare, "hs")
	f.date = strings.ContainsAny(bare, "dy") || !f.clock && strings.Contains(bare, "m")
	if _, isUnit := value.UnitOf(literal); isUnit {
		f.unit = clean(literal)
	}
	if strings.Trim(bare, "0") == "" {
		f.digits = min(len(bare), 64)
	}
	return f
}

const (
	// longestSpan is the most days that a number with a time in its format stands
	// for; more is a date, even where only the time of day is shown.
	longestSpan = 3650
	lastDay     = 2958465
)

// number gives a stored number its meaning, with all of its digits.
func (f cellFormat) number(stored string, epoch1904 bool) Cell {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return Cell{Text: clean(stored)}
	case x < 0 || x > lastDay || !f.date && !f.clock:
		return Cell{Text: f.plain(x), Kind: Number}
	case f.date && x == 0:
		// A formula that points at an empty cell gives day 0.
		return Cell{}
	case f.elapsed || f.clock && x < longestSpan:
		millis := int64(math.Round(x * 86400e3))
		text := fmt.Sprintf("%d:%02d:%02d.%03d", millis/3600e3, millis/60e3%60, millis/1e3%60, millis%1e3)
		return Cell{Text: strings.TrimSuffix(text, ".000")}
	case !f.clock && x == math.Trunc(x):
		return Cell{Text: value.DayNumber(x, epoch1904).Format(time.DateOnly)}
	}
	return Cell{Text: value.DayNumber(x, epoch1904).Format("2006-01-02T15:04:05.999")}
}

func (f cellFormat) plain(x float64) string {
	// Excel keeps 15 digits; the rest is noise from arithmetic, as in 0.30000000000000004.
	if x != math.Trunc(x) {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	}
	if math.Abs(x) >= 1e15 {
		return strconv.FormatFloat(x, 'E', -1, 64)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if x >= 0 && x == math.Trunc(x) && len(text) < f.digits {
		text = strings.Repeat("0", f.digits-len(text)) + text
	}
	return strings.TrimSpace(text + " " + f.unit)
}

// isoDate reads the dates of a strict workbook, which have a time even where none is shown.
func (f cellFormat) isoDate(stored string) Cell {
	day, clock, _ := strings.Cut(strings.TrimSuffix(stored, "Z"), "T")
	if !f.clock && strings.Trim(clock, "0:.") == "" {
		return Cell{Text: day}
	}
	return Cell{Text: strings.TrimSuffix(stored, "Z")}
}
