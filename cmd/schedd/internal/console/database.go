// Package console lets a person query the database, through psql or without it.
package console

import (
	"errors"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// searchPath lets a query leave out the views' schema.
const searchPath = "schedd,public"

// Database says where to connect, and in which zone to show times.
type Database struct {
	// URL may also be in libpq's keyword=value form.
	URL  string
	Zone *time.Location
}

// config adds the session's defaults to what the URL says.
func (d Database) config() (*pgconn.Config, error) {
	pool, err := pgxpool.ParseConfig(d.URL)
	if err != nil {
		// pgx's own message may quote the password.
		return nil, errors.New("the database URL is not valid: write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	config := &pool.ConnConfig.Config
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	session := config.RuntimeParams
	// A pooler refuses a search path at connection time.
	if pooled, _ := strconv.ParseBool(session["poll_only"]); !pooled && session["search_path"] == "" {
		session["search_path"] = searchPath
	}
	delete(session, "poll_only")
	if d.Zone != nil && d.Zone != time.Local && session["timezone"] == "" {
		session["timezone"] = d.Zone.String()
	}
	return config, nil
}
