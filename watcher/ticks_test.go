package watcher

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"
)

func TestTicksCatchUpRetryAndOutlastAClockThatIsSet(t *testing.T) {
	now := instant(t, "2027-03-04T12:00Z")
	ticks := Ticks{
		Cron:  mustParse(t, "0 2 * * *", "UTC"),
		Since: instant(t, "2027-03-01T02:00Z"),
		Now:   func() time.Time { return now },
		After: func(d time.Duration) <-chan time.Time {
			now = now.Add(d)
			return time.After(0)
		},
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var got []string
	ticks.Watch(ctx, func(_ context.Context, intended time.Time) error {
		got = append(got, intended.Format("Jan 2")+now.Format(" on Jan 2 15:04"))
		switch len(got) {
		case 2:
			return errors.New("the database is away")
		case 3:
			now = now.Add(-time.Hour)
		case 4:
			now = now.Add(50 * time.Hour)
		case 5:
			stop()
		}
		return nil
	})
	want := []string{
		"Mar 4 on Mar 4 12:00",                         // three were missed
		"Mar 5 on Mar 5 02:00", "Mar 5 on Mar 5 02:00", // failed, and tried again
		"Mar 6 on Mar 6 02:00", // the clock was set back, and passed 02:00 on the 5th twice
		"Mar 8 on Mar 8 04:00", // the host was suspended
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
