package lp

import (
	"bufio"
	"fmt"
	"math"
	"strconv"

	"schedd/core"
)

// termsPerLine keeps lines within what every reader of the format takes.
const termsPerLine = 4

// text writes the LP format. Its writer holds the first error until Flush.
type text struct {
	out   *bufio.Writer
	terms int
}

func (t *text) line(format string, values ...any) {
	fmt.Fprintf(t.out, format+"\n", values...)
}

// begin starts the objective or a constraint.
func (t *text) begin(name string) {
	fmt.Fprintf(t.out, " %s:", name)
	t.terms = 0
}

func (t *text) term(factor core.Time, variable string) {
	if factor == 0 {
		return
	}
	if t.terms > 0 && t.terms%termsPerLine == 0 {
		fmt.Fprint(t.out, "\n  ")
	}
	t.terms++
	sign := "+"
	if factor < 0 {
		sign = "-"
	}
	if size := core.Time(math.Abs(float64(factor))); size != 1 {
		sign += " " + number(size)
	}
	fmt.Fprintf(t.out, " %s %s", sign, variable)
}

// end finishes a constraint.
func (t *text) end(relation string, limit core.Time) { t.line(" %s %s", relation, number(limit)) }

func number(value core.Time) string { return strconv.FormatFloat(float64(value), 'g', -1, 64) }
