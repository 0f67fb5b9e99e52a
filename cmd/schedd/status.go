package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"schedd/adapters/export"
	"schedd/core"
	"schedd/storage"
)

const (
	refusalsShown = 5
	minuteLayout  = "2006-01-02 15:04"
)

type statusCommand struct {
	configFlag
	Lines []core.LineName `arg:"" optional:"" name:"line" help:"The lines to show (default: all)."`
}

func (statusCommand) Help() string {
	return `Times are in the plant's zone. Scripts should read the view line_status.

Example:

	schedd status --config plant/schedd.toml`
}

func (c *statusCommand) Run(ctx context.Context) error {
	settings, err := c.loadOrURL()
	if err != nil {
		return err
	}
	return withStore(ctx, settings, func(store *storage.Store) error {
		lines, err := store.Lines(ctx)
		if err != nil {
			return err
		}
		if lines, err = named(lines, c.Lines); err != nil {
			return err
		}
		refused, err := store.RefusedFiles(ctx, refusalsShown)
		if err != nil {
			return err
		}
		zone := settings.Zone.Location()
		if len(settings.Lines) == 0 && len(lines) > 0 {
			zone = lines[0].Settings.Calendar.Zone.Location()
		}
		if err := printLines(os.Stdout, lines, zone); err != nil {
			return err
		}
		printFaults(os.Stdout, lines, refused, zone)
		warnIfUnattended(ctx, store)
		return nil
	})
}

func printLines(w io.Writer, lines []storage.LineStatus, zone *time.Location) error {
	when := func(at time.Time) string {
		if at.IsZero() {
			return "-"
		}
		return at.In(zone).Format(minuteLayout)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "LINE\tMODEL\tSTATE\tLAST RUN\tNEXT RUN\tPLAN\tORDERS\tLATE\tOBJECTIVE\tGAP")
	for _, line := range lines {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t", export.Printable(string(line.Name)), line.Settings.Model, line.State,
			when(line.LastRun), when(line.NextRun))
		if p := line.Plan; p != nil {
			fmt.Fprintf(table, "%d\t%d\t%d\t%s %.3f\t%s\n", p.ID, p.Orders, p.LateOrders, p.Objective, p.Value, export.Gap(p.Score))
		} else {
			fmt.Fprintln(table, "-\t-\t-\t-\t-")
		}
	}
	return table.Flush()
}

func printFaults(w io.Writer, lines []storage.LineStatus, refused []storage.File, zone *time.Location) {
	for _, line := range lines {
		if line.Error != "" {
			fmt.Fprintf(w, "\nThe last solve of %s failed:\n%s\n", export.Printable(string(line.Name)), indented(line.Error))
		}
	}
	if len(refused) > 0 {
		fmt.Fprintln(w, "\nLatest refused files:")
	}
	for _, file := range refused {
		path := strings.TrimPrefix(string(file.Line)+"/"+file.Name, "/")
		fmt.Fprintf(w, "  %s  %s\n%s\n", file.ReceivedAt.In(zone).Format(minuteLayout), export.Printable(path), indented(file.Error))
	}
}

func indented(message string) string {
	lines := strings.Split(strings.TrimSpace(message), "\n")
	for i, line := range lines {
		lines[i] = "    " + export.Printable(line)
	}
	return strings.Join(lines, "\n")
}
