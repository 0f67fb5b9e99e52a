package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"schedd/cmd/schedd/internal/console"
	"schedd/storage/cluster"
)

const clientPackage = "(Debian, Ubuntu: sudo apt install postgresql-client)"

type sqlCommand struct {
	configFlag
	Query string `arg:"" optional:"" help:"The SQL to run. Without it, psql opens, or standard input is run."`
	Raw   bool   `xor:"output" help:"Print only the values, separated by tabs, for a script."`
	Dump  bool   `xor:"output" help:"Print a backup. To restore it, give it to schedd sql as standard input."`
}

func (sqlCommand) Help() string {
	return `The views need no "schedd." in front, and times show in the plant's zone.
A query needs no psql. A private database that is not running is started for the while.

Examples:
  schedd sql
  schedd sql "select order_id, start_at from current_schedule where line = 'grinder'"
  schedd sql --raw "select count(*) from late_orders"
  schedd sql '\d+ plans'
  schedd sql --dump > backup.sql`
}

func (c sqlCommand) Run(ctx context.Context) (err error) {
	settings, err := c.loadOrURL()
	if _, missing := os.Stat(c.Config); missing != nil && c.Query == "" && strings.Contains(c.Config, " ") && filepath.Ext(c.Config) != ".toml" {
		return usageError{errors.New(`-c names the settings file here; give the query without it: schedd sql "select …"`)}
	}
	if err != nil {
		return err
	}
	run, err := c.runner()
	if err != nil {
		return err
	}
	database := console.Database{URL: settings.Database, Zone: settings.Zone.Location()}
	if database.URL == "" {
		private, startErr := cluster.Start(ctx, settings.StateDir, nil)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, private.Stop()) }()
		database.URL = private.URL()
	}
	return run(ctx, database)
}

type sqlRunner func(context.Context, console.Database) error

func (c sqlCommand) dumper() (sqlRunner, error) {
	if c.Query != "" {
		return nil, usageError{errors.New("--dump takes no query and no file: schedd sql --dump > backup.sql")}
	}
	path, found := cluster.Client("pg_dump")
	if !found {
		return nil, errors.New("pg_dump is not installed " + clientPackage)
	}
	return func(ctx context.Context, database console.Database) error { return database.Dump(ctx, path, os.Stdout) }, nil
}

// runner leaves to psql only what needs it, so that a query prints the same on every host.
func (c sqlCommand) runner() (sqlRunner, error) {
	if c.Dump {
		return c.dumper()
	}
	query, interactive := c.Query, term.IsTerminal(int(os.Stdin.Fd()))
	psql, havePsql := cluster.Client("psql")
	switch needsPsql := strings.HasPrefix(query, `\`) || query == "" && interactive; {
	case havePsql && (needsPsql || query == "" && !c.Raw):
		return func(ctx context.Context, database console.Database) error { return database.Psql(ctx, psql, query) }, nil
	case needsPsql:
		return nil, errors.New(`psql is not installed; give a query, as in schedd sql "select * from line_status", ` +
			"or install it " + clientPackage)
	case query == "":
		script, err := io.ReadAll(os.Stdin)
		if err != nil {
			return nil, err
		}
		query = string(script)
	}
	return func(ctx context.Context, database console.Database) error {
		return database.Query(ctx, os.Stdout, query, c.Raw)
	}, nil
}
