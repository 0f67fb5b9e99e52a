package configs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"schedd/core"
)

const day = 24 * time.Hour

func readCalendar(t *table, zone core.Zone) core.Calendar {
	calendar := core.Calendar{
		Zone:   zone,
		Shifts: get(t, "shifts", nil, shifts),
		Closed: get(t, "closed", nil, listOf(closedSpan(zone.Location()))),
	}
	if len(calendar.Closed) > 0 {
		if _, err := core.NewClock(calendar, time.Now(), core.Minute); err != nil {
			t.refuse("closed", err.Error())
		}
	}
	t.refuseOthers(func(key string) string {
		if slices.Contains(lineKeys(), key) {
			return "is a setting of the line; move it above the calendar's heading"
		}
		return ""
	})
	return calendar
}

func shifts(value any) ([]core.Shift, error) {
	weeks, err := listOf(weeklyShifts)(value)
	if err == nil && len(weeks) == 0 {
		return nil, errors.New("the calendar never opens; add a shift, or remove the key for a line that is always open")
	}
	return slices.Concat(weeks...), err
}

var (
	shiftPattern = regexp.MustCompile(`^([^\d]*?)\s*(?:(\d\d?):(\d\d)\s*-\s*(\d\d?):(\d\d))?$`)
	errShift     = errors.New(`expected days and hours such as "Mon-Fri 06:00-22:00" or "Sat,Sun 22:00-06:00"`)
)

// weeklyShifts reads days and hours; either may be left out to mean all of them.
func weeklyShifts(value any) ([]core.Shift, error) {
	written, _ := value.(string)
	parts := shiftPattern.FindStringSubmatch(strings.TrimSpace(strings.ReplaceAll(written, "–", "-")))
	if parts == nil || parts[0] == "" {
		return nil, errShift
	}
	from, to := time.Duration(0), day
	if parts[2] != "" {
		from, to = timeOfDay(parts[2], parts[3]), timeOfDay(parts[4], parts[5])
	}
	if from < 0 || from == day || to < 0 {
		return nil, errors.New("expected a shift that starts from 00:00 to 23:59 and ends from 00:00 to 24:00")
	}
	if to <= from {
		to += day
	}
	days, err := weekdays(parts[1])
	week := make([]core.Shift, len(days))
	for i, weekday := range days {
		week[i] = core.Shift{Day: weekday, From: from, To: to}
	}
	return week, err
}

// timeOfDay is negative for digits that no clock shows.
func timeOfDay(hours, minutes string) time.Duration {
	h, _ := strconv.Atoi(hours)
	m, _ := strconv.Atoi(minutes)
	if reading := time.Duration(h)*time.Hour + time.Duration(m)*time.Minute; m < 60 && reading <= day {
		return reading
	}
	return -1
}

func weekdays(written string) ([]time.Weekday, error) {
	if written == "" {
		written = "Mon-Sun"
	}
	var days []time.Weekday
	for part := range strings.SplitSeq(written, ",") {
		from, to, isRange := strings.Cut(part, "-")
		if !isRange {
			to = from
		}
		first, err := weekday(from)
		if err != nil {
			return nil, err
		}
		last, err := weekday(to)
		if err != nil {
			return nil, err
		}
		for d := first; d != last; d = (d + 1) % 7 {
			days = append(days, d)
		}
		days = append(days, last)
	}
	return days, nil
}

func weekday(written string) (time.Weekday, error) {
	written = strings.TrimSpace(written)
	for d := time.Sunday; d <= time.Saturday; d++ {
		if len(written) >= 3 && strings.HasPrefix(strings.ToLower(d.String()), strings.ToLower(written)) {
			return d, nil
		}
	}
	return 0, fmt.Errorf("%q is not Mon, Tue, Wed, Thu, Fri, Sat or Sun: %w", written, errShift)
}

// closedSpan reads a day, or FROM/TO where a day at either end is included.
func closedSpan(zone *time.Location) converter[core.Span] {
	return func(value any) (core.Span, error) {
		from, to, isRange := strings.Cut(dateText(value), "/")
		if !isRange {
			to = from
		}
		first, okFirst := moment(from, zone)
		last, okLast := moment(to, zone)
		switch {
		case !okFirst || !okLast || !isRange && first.From.Equal(first.To):
			return core.Span{}, errors.New(`expected a day such as "2027-03-26", or a span such as "2027-04-01T10:00/2027-04-01T14:00"`)
		case !last.To.After(first.From):
			return core.Span{}, errors.New("must end after it begins")
		}
		return core.Span{From: first.From, To: last.To}, nil
	}
}

// endOf reads an instant, or a day for the midnight that ends it.
func endOf(zone *time.Location) converter[time.Time] {
	return func(value any) (time.Time, error) {
		span, ok := moment(dateText(value), zone)
		if !ok {
			return time.Time{}, errors.New(`expected a time such as "2027-03-02T14:00"`)
		}
		return span.To, nil
	}
}

// dateText lets TOML's own dates be read like those in quotes.
func dateText(value any) string {
	if instant, ok := value.(time.Time); ok {
		return instant.Format(time.RFC3339Nano)
	}
	return fmt.Sprint(value)
}

// moment reads an ISO day as its whole span, and an instant as an empty one.
func moment(written string, zone *time.Location) (core.Span, bool) {
	written = strings.Replace(strings.TrimSpace(written), " ", "T", 1)
	if date, err := time.Parse(time.DateOnly, written); err == nil {
		// The day after the year 9999 could not be stored.
		next := date.AddDate(0, 0, min(1, 9999-date.Year()))
		return core.Span{From: midnight(date, zone), To: midnight(next, zone)}, true
	}
	for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", time.RFC3339} {
		if at, err := time.ParseInLocation(layout, written, zone); err == nil {
			return core.Span{From: at, To: at}, true
		}
	}
	return core.Span{}, false
}

func midnight(date time.Time, zone *time.Location) time.Time {
	at := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
	if at.Day() != date.Day() { // the clocks skip midnight
		_, at = at.ZoneBounds()
	}
	return at
}
