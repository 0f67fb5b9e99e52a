package export_test

import (
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"schedd/adapters/export"
	"schedd/core"
)

func asJSON(t *testing.T, plan *core.Plan) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return export.JSON(w, plan) })
}

func TestJSONHasThePublicNames(t *testing.T) {
	wantParts(t, asJSON(t, evening()), `"line": "grinder"`, `"model": "maintenance"`, `"algorithm": "ig"`,
		`"origin": "2027-03-01T20:00:00+01:00"`, `"objective": "makespan"`, `"value": 240`, `"lower_bound": 234`,
		`"optimal": false`, `"warm_started": false`, `"kind": "job"`, `"order_id": "007"`, `"start": 0`,
		`"end_at": "2027-03-02T08:00:00+01:00"`, `"due_at": "2027-03-02T07:00:00+01:00"`)
	wantParts(t, asJSON(t, &core.Plan{}), `"slots": []`)
}

func TestReadJSONGivesThePlanBackHoweverItWasSaved(t *testing.T) {
	text := asJSON(t, evening())
	for name, saved := range map[string]string{
		"as written": text,
		"with a BOM": "\uFEFF" + text,
		"as UTF-16":  must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
	} {
		plan, err := export.ReadJSON(strings.NewReader(saved))
		if err != nil || asJSON(t, &plan) != text {
			t.Errorf("%s: got %+v, %v", name, plan, err)
		}
	}
}

func TestReadJSONRefusesWhatIsNoPlan(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "not a plan",
		"{\n\n,}":                       "line 3",
		`[{"order_id": "J1"}]`:          "not a plan",
		`{"orders": []}`:                `no "slots"`,
		`{"slots": [{"kind": "rest"}]}`: `slot 1 has the kind "rest"`,
		`{"slots": [{"kind": "job"}]}`:  "no order_id",
	} {
		if _, err := export.ReadJSON(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
