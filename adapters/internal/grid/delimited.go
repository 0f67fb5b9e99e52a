package grid

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// separators are those found without a setting, by the names that a setting may use.
var separators = []struct {
	mark byte
	name string
}{{',', "comma"}, {';', "semicolon"}, {'\t', "tab"}, {'|', "pipe"}}

// separatorLine is Excel's way to name the separator in a file's first line.
var separatorLine = regexp.MustCompile(`^(?i)"?sep=([[:punct:]\t])"?[,;\t]*(\r\n|\r|\n)`)

// SeparatorOf reads the separator setting.
func SeparatorOf(setting string) (byte, error) {
	for _, separator := range separators {
		if strings.EqualFold(setting, separator.name) {
			return separator.mark, nil
		}
	}
	if setting == `\t` {
		return '\t', nil
	}
	if len(setting) != 1 || strings.ContainsAny(setting, "\"\r\n") {
		return 0, fmt.Errorf(`the separator %q is not one ASCII character, such as ";", or "tab"`, setting)
	}
	return setting[0], nil
}

// SeparatorName is a separator as a user would call it.
func SeparatorName(mark byte) string {
	for _, separator := range separators {
		if separator.mark == mark {
			return fmt.Sprintf("%s (%q)", separator.name, string(mark))
		}
	}
	return fmt.Sprintf("%q", string(mark))
}

func (g *Grid) parseDelimited(text string, options Options) (err error) {
	start := splitter{rest: text, line: 1}
	named := separatorLine.FindStringSubmatch(text)
	switch {
	case named != nil:
		start = splitter{rest: text[len(named[0]):], line: 2, separator: named[1][0]}
	case options.Separator != "":
		if start.separator, err = SeparatorOf(options.Separator); err != nil {
			return err
		}
	default:
		start.separator = findSeparator(text, options.Rate)
	}
	g.Format, g.Separator = "CSV", start.separator
	g.Unfinished = !strings.HasSuffix(text, "\n") && !strings.HasSuffix(text, "\r")
	switch start.separator {
	case '\t':
		g.Format = "TSV"
	case '|':
		g.Format = "pipe list"
	}

	// The first pass only counts, so a file past a limit costs no memory.
	var size tally
	if err := start.each(func(row Row) error { return size.add(row.Cells) }); err != nil {
		return err
	}
	g.Rows = make([]Row, 0, size.rows)
	cells := make([]Cell, 0, size.cells)
	return start.each(func(row Row) error {
		from := len(cells)
		for _, cell := range row.Cells {
			cells = append(cells, Cell{Text: unguard(clean(cell.Text))})
		}
		if row.Cells = slices.Clip(cells[from:]); !isEmpty(row.Cells) {
			g.Rows = append(g.Rows, row)
		}
		return nil
	})
}

// findSeparator prefers the separator that reveals a header, and then the one
// that gives most rows the same number of cells.
func findSeparator(text string, rate func([]Row) Rating) byte {
	best, bestScore := separators[0].mark, []int{0, 0}
	for _, separator := range separators {
		s := splitter{rest: text[:min(len(text), 1<<20)], line: 1, separator: separator.mark}
		var head []Row
		widths, even := map[int]int{}, 0
		for len(head) < HeadRows && s.rest != "" {
			row, err := s.next(nil)
			if err != nil {
				break
			}
			for i := range row.Cells {
				row.Cells[i].Text = unguard(clean(row.Cells[i].Text))
			}
			if isEmpty(row.Cells) {
				continue
			}
			head = append(head, row)
			if width := len(row.Cells); width > 1 {
				widths[width]++
				even = max(even, widths[width]*MaxColumns+width)
			}
		}
		if score := []int{int(rate(head)), even}; even > 0 && slices.Compare(score, bestScore) > 0 {
			best, bestScore = separator.mark, score
		}
	}
	return best
}

// unguard removes what exporters add to keep Excel from changing a text.
func unguard(text string) string {
	switch {
	case len(text) < 2:
	case text[0] == '\'' && strings.IndexByte("=+-@", text[1]) >= 0:
		return text[1:]
	case strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3 && len(text) > 2:
		return strings.TrimSpace(text[2 : len(text)-1])
	}
	return text
}

// splitter cuts text into rows. Unlike encoding/csv it takes any line end, spaces
// around quotes, and the bare inch marks of lists that quote nothing.
type splitter struct {
	rest      string
	line      int
	separator byte
	// frame is the last line of a list that is drawn with pipes on both sides.
	frame string
}

// each lends every row to visit, and leaves s where it was.
func (s splitter) each(visit func(Row) error) error {
	var row Row
	for s.rest != "" {
		var err error
		if row, err = s.next(row.Cells[:0]); err != nil {
			return err
		}
		if isEmpty(row.Cells) {
			continue
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (s *splitter) next(cells []Cell) (Row, error) {
	row := Row{Number: s.line}
	if line, framed := s.framedLine(); framed {
		if strings.Count(line, "|") > MaxColumns {
			return row, errColumns
		}
		row.Cells = s.cutFramed(line, cells)
		s.endLine()
		return row, nil
	}
	for {
		text, err := s.cell()
		if err != nil {
			return row, err
		}
		// Excel pads rows with separators as far as a cell was ever formatted.
		if len(cells) < MaxColumns {
			cells = append(cells, Cell{Text: text})
		} else if text != "" {
			return row, errColumns
		}
		if s.rest == "" || s.rest[0] != s.separator {
			s.endLine()
			row.Cells = cells
			return row, nil
		}
		s.rest = s.rest[1:]
	}
}

func (s *splitter) endLine() {
	s.line++
	s.rest = strings.TrimPrefix(strings.TrimPrefix(s.rest, "\r"), "\n")
}

func (s *splitter) endsCell(text string) bool {
	return text == "" || text[0] == s.separator || text[0] == '\n' || text[0] == '\r'
}

func (s *splitter) skipSpaces(text string) string {
	for !s.endsCell(text) && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return strings.TrimPrefix(text, "\ufeff")
}

func (s *splitter) cell() (string, error) {
	if inner, opens := strings.CutPrefix(s.skipSpaces(s.rest), `"`); opens {
		end := closingQuote(inner)
		if end < 0 && s.separator != '\t' && s.separator != '|' {
			return "", fmt.Errorf("a quote that opens in row %d never closes, so the file is cut short or the quote is stray", s.line)
		}
		if after := s.skipSpaces(inner[end+1:]); end >= 0 && s.endsCell(after) {
			s.rest = after
			return s.unquote(inner[:end]), nil
		}
	}
	end := 0
	for !s.endsCell(s.rest[end:]) {
		end++
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return text, nil
}

func (s *splitter) unquote(text string) string {
	if strings.ContainsAny(text, "\r\n") {
		s.line += lineEnds(text)
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	return strings.ReplaceAll(text, `""`, `"`)
}

// closingQuote finds the first quote that is not doubled.
func closingQuote(text string) int {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; !strings.HasPrefix(text[at+1:], `"`) {
			return at
		}
	}
}

// framedLine takes the next line if it has a pipe at each end and no quoted cell.
func (s *splitter) framedLine() (string, bool) {
	if s.separator != '|' || s.rest[0] != '|' {
		return "", false
	}
	end := strings.IndexAny(s.rest, "\r\n")
	if end < 0 {
		end = len(s.rest)
	}
	line := strings.TrimRight(s.rest[:end], " ")
	if !strings.HasSuffix(line, "|") || strings.Contains(line, `|"`) && strings.Contains(line, `"|`) {
		return "", false
	}
	s.rest = s.rest[end:]
	return line, true
}

// cutFramed cuts at every pipe, or at those of the line above if a text holds one more.
func (s *splitter) cutFramed(line string, cells []Cell) []Cell {
	const leastPipes = 4
	if pipes := strings.Count(s.frame, "|"); pipes >= leastPipes && strings.Count(line, "|") > pipes && len(line) < sniffed {
		if aligned, fits := cutLike([]rune(s.frame), []rune(line), cells); fits {
			return aligned
		}
	}
	if s.frame = line; len(line) >= sniffed {
		s.frame = ""
	}
	for text := range strings.SplitSeq(line, "|") {
		cells = append(cells, Cell{Text: text})
	}
	return cells
}

func cutLike(above, line []rune, cells []Cell) ([]Cell, bool) {
	if len(above) != len(line) {
		return nil, false
	}
	from := 0
	for i, r := range above {
		if r != '|' {
			continue
		}
		if line[i] != '|' {
			return nil, false
		}
		cells, from = append(cells, Cell{Text: string(line[from:i])}), i+1
	}
	return append(cells, Cell{}), true
}
