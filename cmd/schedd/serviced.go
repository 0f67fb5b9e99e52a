package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"schedd/core"
	"schedd/storage"
)

type servicedCommand struct {
	configFlag
	Line core.LineName `arg:"" help:"A line of the maintenance model."`
	At   string        `placeholder:"TIME" help:"When the service ended, in the plant's zone unless it has an offset (default: now)."`
}

func (servicedCommand) Help() string {
	return `Only work finished after the service counts as wear. The line is planned again.

Examples:

	schedd serviced grinder
	schedd serviced grinder --at 2026-03-02T14:30`
}

func (c *servicedCommand) Run(ctx context.Context) error {
	now := time.Now().Truncate(time.Second)
	settings, err := c.loadOrURL()
	if err != nil {
		return err
	}
	return withStore(ctx, settings, func(store *storage.Store) error {
		lines, err := chooseLines(ctx, store, settings, []core.LineName{c.Line})
		if err != nil {
			return err
		}
		line := lines[0].Settings
		if line.Model != core.Maintenance {
			return fmt.Errorf("line %s is a %s line; only a maintenance line wears and is serviced", line.Name, line.Model)
		}
		at, err := serviceTime(c.At, now.In(line.Calendar.Zone.Location()))
		if err != nil {
			return usageError{err}
		}
		recorded, err := store.RecordService(ctx, line.Name, at, now)
		if err != nil {
			return err
		}
		when := at.In(line.Calendar.Zone.Location()).Format(minuteLayout + " MST")
		if !recorded {
			fmt.Printf("%s: the service at %s was recorded before\n", line.Name, when)
			return nil
		}
		fmt.Printf("%s: service at %s recorded; a new plan is queued\n", line.Name, when)
		warnIfUnattended(ctx, store)
		return nil
	})
}

// serviceTime reads a time with no offset in now's zone.
func serviceTime(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return now, nil
	}
	iso := strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		at, err := time.ParseInLocation(layout, iso, now.Location())
		switch {
		case err != nil:
		case at.After(now.Add(time.Minute)):
			return at, fmt.Errorf("--at %s is in the future; record a service once it is done", text)
		case at.After(now):
			return now, nil // a watch that is a little fast
		default:
			return at, nil
		}
	}
	return now, fmt.Errorf("--at %q is not a date and time such as %s", text, now.Format("2006-01-02T15:04"))
}
