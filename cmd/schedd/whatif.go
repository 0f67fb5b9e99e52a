package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"schedd/core"
	"schedd/storage"
)

type whatifCommand struct {
	configFlag
	Line core.LineName `arg:"" help:"The line."`
	File string        `arg:"" optional:"" help:"A file of extra or changed orders."`
	searchFlags
	Format string `enum:"table,json" default:"table" help:"One of ${enum}; json holds both plans in full."`
}

func (whatifCommand) Help() string {
	return `The other plan begins when the current one does, and keeps to it as freeze and stability say. Nothing is stored, and the file stays where it is.

Examples:

	schedd whatif grinder --set service_time=90
	schedd whatif presses --set down.P2=2027-03-02T14:00 rush-orders.csv`
}

func (c *whatifCommand) Run(ctx context.Context) error {
	if len(c.Set) == 0 && c.File == "" && c.Algorithm == "" && c.TimeLimit == "" && c.Iterations == nil {
		return usageError{errors.New("what if what? Give --set KEY=VALUE, a file of extra orders, or both")}
	}
	settings, err := c.load()
	if err != nil {
		return err
	}
	line, err := c.adjust(settings, c.Line)
	if err != nil {
		return err
	}
	var book core.Book
	var current core.Plan
	err = withStore(ctx, settings, func(store *storage.Store) (err error) {
		book, current, err = c.stored(ctx, store, line.Name)
		return err
	})
	if err != nil {
		return err
	}
	request := c.request(line.Line)
	request.Book, request.Previous, request.Origin = book, &current, current.Origin
	if c.File != "" {
		if request.Book, err = withFile(book, c.File, line, request.Origin); err != nil {
			return err
		}
	}
	other, err := solveInView(ctx, request)
	if err != nil {
		return err
	}
	both := comparison{Current: &current, WhatIf: &other}
	if c.Format == "json" {
		return both.writeJSON(os.Stdout)
	}
	return both.writeTable(os.Stdout)
}

// stored is a line's book with its current plan. If that plan is missing or
// behind the book, a fresh one stands in, so that only the question differs.
func (c *whatifCommand) stored(ctx context.Context, store *storage.Store, name core.LineName) (core.Book, core.Plan, error) {
	status, err := store.Line(ctx, name)
	if errors.Is(err, storage.ErrNotFound) {
		return core.Book{}, core.Plan{}, fmt.Errorf("line %s has no stored orders yet; drop a file while schedd run is running, or use schedd solve", name)
	} else if err != nil {
		return core.Book{}, core.Plan{}, err
	}
	book, err := store.Book(ctx, name)
	if err != nil {
		return book, core.Plan{}, err
	}
	current, err := store.CurrentPlan(ctx, name)
	if err != nil && !errors.Is(err, storage.ErrNotFound) || err == nil && status.State == storage.OK {
		return book, current.Plan, err
	}
	warn(fmt.Sprintf("line %s has no up-to-date plan, so one is made here to compare with", name))
	request := c.request(status.Settings)
	request.Book, request.Origin = book, time.Now().Truncate(time.Second)
	if err == nil {
		request.Previous = &current.Plan
	}
	fresh, err := solveInView(ctx, request)
	return book, fresh, err
}
