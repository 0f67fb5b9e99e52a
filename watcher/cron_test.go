package watcher

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

func mustParse(t *testing.T, spec, zoneName string) Cron {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	schedule, err := ParseCron(spec, zone)
	if err != nil {
		t.Fatal(err)
	}
	return schedule
}

func instant(t *testing.T, text string) time.Time {
	t.Helper()
	at, err := time.Parse("2006-01-02T15:04Z07:00", text)
	if err != nil {
		t.Fatal(err)
	}
	return at
}

func TestIntendedTimes(t *testing.T) {
	const berlin = "Europe/Berlin"
	// The first time of each case is where the search starts.
	for name, c := range map[string]struct{ spec, zone, times string }{
		"skipped in March":         {"30 2 * * *", berlin, "2027-03-27T02:30+01:00 2027-03-28T03:00+02:00 2027-03-29T02:30+02:00"},
		"skipped at its start":     {"0 2 * * *", berlin, "2027-03-27T02:00+01:00 2027-03-28T03:00+02:00 2027-03-29T02:00+02:00"},
		"skipped onto another":     {"0 2,3 * * *", berlin, "2027-03-28T01:00+01:00 2027-03-28T03:00+02:00 2027-03-29T02:00+02:00"},
		"repeated in October":      {"30 2 * * *", berlin, "2027-10-30T02:30+02:00 2027-10-31T02:30+02:00 2027-11-01T02:30+01:00"},
		"started in the repeat":    {"30 2 * * *", berlin, "2027-10-31T02:10+01:00 2027-11-01T02:30+01:00"},
		"just after the repeat":    {"0 3 * * *", berlin, "2027-10-31T02:10+02:00 2027-10-31T03:00+01:00"},
		"hourly keeps its rhythm":  {"@hourly", berlin, "2027-10-31T01:00+02:00 2027-10-31T02:00+02:00 2027-10-31T02:00+01:00 2027-10-31T03:00+01:00"},
		"a day without a midnight": {"@daily", "America/Santiago", "2027-09-04T00:00-04:00 2027-09-05T01:00-03:00 2027-09-06T00:00-03:00"},
		"half an hour's change":    {"15 2 * * *", "Australia/Lord_Howe", "2027-10-02T02:15+10:30 2027-10-03T02:30+11:00 2027-10-04T02:15+11:00"},
		"a zone in the spec":       {"TZ=UTC 0 2 * * *", berlin, "2027-03-27T02:00Z 2027-03-28T02:00Z"},
		"leap day":                 {"0 0 29 2 *", berlin, "2027-01-01T00:00Z 2028-02-29T00:00+01:00 2032-02-29T00:00+01:00"},
		"weekday 7":                {"0 6 * * 7", "UTC", "2027-03-01T00:00Z 2027-03-07T06:00Z 2027-03-14T06:00Z"},
		"weekdays up to 7":         {"0 6 * * 6-7", "UTC", "2027-03-01T00:00Z 2027-03-06T06:00Z 2027-03-07T06:00Z 2027-03-13T06:00Z"},
		"weekdays up to Sun":       {"0 6 * * Sat-Sun", "UTC", "2027-03-01T00:00Z 2027-03-06T06:00Z 2027-03-07T06:00Z 2027-03-13T06:00Z"},
		"weekdays in steps":        {"0 6 * * 1-7/3", "UTC", "2027-03-01T06:00Z 2027-03-04T06:00Z 2027-03-07T06:00Z 2027-03-08T06:00Z"},
		"every, from the epoch":    {"@every 15m", berlin, "2027-03-01T06:07Z 2027-03-01T06:15Z 2027-03-01T06:30Z"},
	} {
		t.Run(name, func(t *testing.T) {
			schedule, times := mustParse(t, c.spec, c.zone), strings.Fields(c.times)
			for i, want := range times[1:] {
				if got := schedule.Next(instant(t, times[i])); !got.Equal(instant(t, want)) {
					t.Errorf("after %s comes %v, want %s", times[i], got, want)
				}
			}
		})
	}
}

func TestANightlySpecIsDueOnceEveryDay(t *testing.T) {
	for _, zone := range []string{"Europe/Berlin", "America/New_York", "America/Santiago", "Australia/Lord_Howe", "Africa/Cairo", "Asia/Kolkata"} {
		for _, spec := range []string{"0 0 * * *", "30 1 * * *", "0 2 * * *", "30 2 * * *", "0 3 * * *", "30 23 * * *"} {
			schedule := mustParse(t, spec, zone)
			at := schedule.Next(instant(t, "2027-01-01T00:00Z"))
			// Reaches past 2037, where zone files go over from tables to rules.
			for range 15 * 365 {
				next := schedule.Next(at)
				year, month, day := at.Date()
				if want := time.Date(year, month, day+1, 0, 0, 0, 0, time.UTC); next.Format(time.DateOnly) != want.Format(time.DateOnly) {
					t.Fatalf("%q in %s: after %v comes %v", spec, zone, at, next)
				}
				at = next
			}
		}
	}
}

func TestBadSpecsAreErrors(t *testing.T) {
	for spec, want := range map[string]string{
		"":                        "names no time",
		"TZ=UTC":                  "names no time",
		"CRON_TZ=":                "unknown time zone",
		"TZ=Mars/Base 0 2 * * *":  "unknown time zone",
		"TZ=UTC TZ=UTC":           "exactly 5 fields",
		"0 0 30 2 *":              "never comes",
		"0 0 2 * * *":             "exactly 5 fields",
		"61 2 * * *":              "above maximum",
		"0 2 * * 8":               "above maximum",
		"0 2 * * 1-7/0":           "above maximum",
		"@nightly":                "unrecognized",
		"@every":                  "whole number",
		"@every 0s":               "whole number",
		"@every -1h":              "whole number",
		"@every 1500ms":           "whole number",
		"@every 99999999999999h":  "whole number",
		"every night at two a.m.": "failed to parse",
	} {
		if _, err := ParseCron(spec, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", spec, err, want)
		}
	}
}

func TestMissedIsTheLastOfTheTimesBetween(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, spec := range []string{"30 2 * * *", "*/20 * * * *", "@every 7m", "0 2 * * 0"} {
		schedule := mustParse(t, spec, "Europe/Berlin")
		for _, around := range slices.Repeat([]string{"2027-03-27T00:00Z", "2027-10-30T00:00Z"}, 50) {
			since := instant(t, around).Add(time.Duration(rng.IntN(48*6)) * 10 * time.Minute)
			now := since.Add(time.Duration(rng.IntN(48*6)-6) * 10 * time.Minute)
			var want time.Time
			for at := schedule.Next(since); !at.After(now); at = schedule.Next(at) {
				want = at
			}
			if got, missed := schedule.Missed(since, now); !got.Equal(want) || missed == want.IsZero() {
				t.Fatalf("%q from %v to %v: got %v, %v; want %v", spec, since, now, got, missed, want)
			}
		}
	}
}

func FuzzParseCron(f *testing.F) {
	for _, spec := range []string{"0 2 * * *", "TZ=UTC", "@every 10s", "0 2 * * 5-7/9223372036854775807", "0 2 * * ,"} {
		f.Add(spec)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		from := instant(t, "2027-03-01T00:00Z")
		if schedule, err := ParseCron(spec, time.UTC); err == nil && !schedule.Next(from).After(from) {
			t.Errorf("%q is accepted but never due", spec)
		}
	})
}
