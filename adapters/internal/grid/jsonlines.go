package grid

import (
	"encoding/json"
	"strings"
)

// blankBrokenLines puts an empty record for each line of JSON Lines that is not
// valid, and lists those records. It lists none if the text is no JSON Lines, or
// if its last line is broken and has no end, as in a file that is cut short.
func blankBrokenLines(text string) (mended string, broken []int) {
	isRecord := func(line string) bool { return line[0] == '{' && json.Valid([]byte(quoteNonNumbers(line))) }
	var sound strings.Builder
	records := 0
	for line := range strings.Lines(text) {
		record := strings.TrimSpace(line)
		if record == "" {
			continue
		}
		if records++; !isRecord(record) {
			if records > MaxRows || !strings.HasSuffix(line, "\n") && !strings.HasSuffix(record, "}") {
				return "", nil
			}
			broken, record = append(broken, records), "{}"
		}
		sound.WriteString(record + "\n")
	}
	// A document spread over lines ends with the brackets that it opened.
	whole := strings.TrimSpace(text)
	lastLine := strings.TrimSpace(whole[strings.LastIndexByte(whole, '\n')+1:])
	if 2*len(broken) > records || whole[0] != '{' || strings.ContainsAny(lastLine[:1], "]}") {
		return "", nil
	}
	return sound.String(), broken
}
