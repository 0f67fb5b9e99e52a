package watcher

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

const everyHour = 1<<24 - 1

// Cron is a schedule of intended times. They depend on nothing but the spec
// and the zone, so all hosts agree on them.
//
// A time of day that a clock change skips is due at the change, and one that it
// repeats is due the first time only. A spec that runs in every hour keeps its
// rhythm through both. "@every" counts from the Unix epoch.
type Cron struct {
	period time.Duration
	// fields is evaluated in UTC, which stands for a wall clock that never jumps.
	fields *cron.SpecSchedule
	zone   *time.Location
}

// ParseCron reads five fields, "@daily" and its like, or "@every 10s". Times of
// day are in zone, unless the spec starts with "TZ=Area/City".
func ParseCron(spec string, zone *time.Location) (Cron, error) {
	parsed, err := parseCron(strings.Fields(spec), zone)
	if err != nil {
		return Cron{}, fmt.Errorf(`%q is no schedule: %w; write minute, hour, day, month and weekday as in "0 2 * * *", or "@daily", or "@every 15m"`, spec, err)
	}
	return parsed, nil
}

func parseCron(words []string, zone *time.Location) (_ Cron, err error) {
	if len(words) > 0 && (strings.HasPrefix(words[0], "TZ=") || strings.HasPrefix(words[0], "CRON_TZ=")) {
		_, name, _ := strings.Cut(words[0], "=")
		if zone, err = time.LoadLocation(name); err != nil || name == "" {
			return Cron{}, fmt.Errorf("unknown time zone %q", name)
		}
		words = words[1:]
	}
	switch {
	case len(words) == 0:
		return Cron{}, errors.New("it names no time")
	case words[0] == "@every":
		return parseEvery(strings.Join(words[1:], ""))
	case len(words) == 5:
		words[4] = sundayAsZero(words[4])
	}
	schedule, err := cron.ParseStandard("TZ=UTC " + strings.Join(words, " "))
	if err != nil {
		return Cron{}, err
	}
	fields, ok := schedule.(*cron.SpecSchedule)
	if !ok || fields.Next(time.Unix(0, 0)).IsZero() {
		return Cron{}, errors.New("that day never comes")
	}
	if zone == nil {
		zone = time.Local
	}
	return Cron{fields: fields, zone: zone}, nil
}

func parseEvery(text string) (Cron, error) {
	period, err := time.ParseDuration(text)
	if err != nil || period < time.Second || period%time.Second != 0 {
		return Cron{}, errors.New("@every needs a whole number of seconds, minutes or hours")
	}
	return Cron{period: period}, nil
}

var weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

// sundayAsZero rewrites 7, 5-7 and Fri-Sun, which crontabs allow and the library refuses.
func sundayAsZero(field string) string {
	items := strings.Split(strings.ToLower(field), ",")
	for i, item := range items {
		span, stepText, stepped := strings.Cut(item, "/")
		from, to, _ := strings.Cut(span, "-")
		first, err := strconv.Atoi(from)
		if err != nil {
			first = slices.Index(weekdays, from)
		}
		step := 1
		if stepped {
			step, _ = strconv.Atoi(stepText)
		}
		switch {
		case step < 1 || first < 0 || first > 7:
		case first == 7 && (span == "7" || to == "7"):
			items[i] = "0"
		case to == "7" || to == "sun" && first > 0:
			var days []string
			for day := first; day <= 7; day += min(step, 8) {
				days = append(days, strconv.Itoa(day%7))
			}
			items[i] = strings.Join(days, ",")
		}
	}
	return strings.Join(items, ",")
}

// Next is the first intended time after the given one, or the zero time if
// there is none, as for the zero Cron.
func (c Cron) Next(after time.Time) time.Time {
	if c.period > 0 {
		period := int64(c.period / time.Second)
		into := (after.Unix()%period + period) % period
		return time.Unix(after.Unix()-into+period, 0).In(after.Location())
	}
	if c.fields == nil {
		return time.Time{}
	}
	// Each round looks from a moment to the zone's next clock change.
	from := after.Truncate(time.Second).Add(time.Second).In(c.zone)
	for {
		began, ends := from.ZoneBounds()
		offset := offsetAt(from)
		earliest := from
		if !began.IsZero() {
			before := offsetAt(began.Add(-time.Second))
			if from.Equal(began) && c.firstFrom(began, before).Before(began.Add(offset-before)) {
				return began // stands in for a skipped time of day
			}
			if repeatsEnd := began.Add(before - offset); c.fields.Hour&everyHour != everyHour && from.Before(repeatsEnd) {
				earliest = repeatsEnd
			}
		}
		next := c.firstFrom(earliest, offset)
		if next.IsZero() || !ends.After(from) || next.Before(ends) {
			return next
		}
		from = ends
	}
}

// firstFrom is the first match at or after from, on a clock with a fixed offset.
func (c Cron) firstFrom(from time.Time, offset time.Duration) time.Time {
	wall := c.fields.Next(from.Add(offset - time.Second))
	if wall.IsZero() {
		return wall
	}
	return wall.Add(-offset).In(c.zone)
}

func offsetAt(t time.Time) time.Duration {
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second
}

// Missed is the latest intended time after since and not after now, if any.
func (c Cron) Missed(since, now time.Time) (time.Time, bool) {
	comesAfter := func(second int64) bool {
		next := c.Next(time.Unix(second, 0))
		return !next.IsZero() && !next.After(now)
	}
	// Bisection, as years of downtime hold millions of ticks.
	low, high := max(since.Unix(), 0), now.Unix()
	if !comesAfter(low) {
		return time.Time{}, false
	}
	for high-low > 1 {
		if middle := low + (high-low)/2; comesAfter(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return c.Next(time.Unix(low, 0)), true
}
