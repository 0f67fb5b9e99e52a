package configs

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"schedd/core"
)

// overridden is the row of a key that comes from the command line.
const overridden = -1

// LineWith is a line as it would be with some of its settings replaced. Each
// assignment is KEY=VALUE: the key may be dotted, the value is TOML or bare
// text, and an empty value removes the key. The settings do not change.
func (s *Settings) LineWith(name core.LineName, assignments ...string) (Line, error) {
	line, err := s.Line(name)
	if err != nil || len(assignments) == 0 {
		return line, err
	}
	changed := *s.source
	changed.rows = maps.Clone(changed.rows)
	own := keyPath{"lines", string(line.Name)}
	for _, assignment := range assignments {
		key, written, ok := strings.Cut(assignment, "=")
		if !ok || strings.TrimSpace(key) == "" {
			return Line{}, fmt.Errorf("%q is not KEY=VALUE, such as time_limit=5s", assignment)
		}
		path := parseKey(key)
		if len(path) <= len(own) || !slices.Equal(path[:len(own)], own) {
			path = slices.Concat(own, path)
		}
		changed.values = replaced(changed.values, path, parseValue(written))
		changed.rows[path.String()] = overridden
		for depth := len(own) + 1; depth < len(path); depth++ {
			if table := path[:depth].String(); changed.rows[table] == 0 {
				changed.rows[table] = overridden
			}
		}
	}
	other, err := changed.settings()
	if err != nil {
		return Line{}, err
	}
	return other.Line(line.Name)
}

// parseKey splits at the dots that are not in quotes.
func parseKey(written string) keyPath {
	var path keyPath
	quoted := false
	atDot := func(r rune) bool {
		quoted = quoted != (r == '"')
		return r == '.' && !quoted
	}
	start := 0
	for i, r := range written + "." {
		if atDot(r) || i == len(written) {
			path = append(path, strings.Trim(strings.TrimSpace(written[start:i]), `"`))
			start = i + 1
		}
	}
	return path
}

// parseValue allows for the shell, which strips quotes, also inside a list.
func parseValue(written string) any {
	written = strings.TrimSpace(written)
	if written == "" {
		return nil
	}
	var parsed map[string]any
	if toml.Unmarshal([]byte("value = "+written), &parsed) == nil && len(parsed) == 1 {
		return parsed["value"]
	}
	if !strings.HasPrefix(written, "[") || !strings.HasSuffix(written, "]") {
		return written
	}
	var list []any
	for item := range strings.SplitSeq(written[1:len(written)-1], ",") {
		if value := parseValue(item); value != nil {
			list = append(list, value)
		}
	}
	return list
}

// replaced copies the tables along path, and leaves the originals as they are.
func replaced(values map[string]any, path keyPath, value any) map[string]any {
	copied := map[string]any{}
	maps.Copy(copied, values)
	switch key := path[0]; {
	case len(path) > 1:
		below, _ := copied[key].(map[string]any)
		copied[key] = replaced(below, path[1:], value)
	case value == nil:
		delete(copied, key)
	default:
		copied[key] = value
	}
	return copied
}
