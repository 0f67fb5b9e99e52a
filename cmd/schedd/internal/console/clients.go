package console

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"
)

// Psql runs the program at path on this process's terminal, with one command or,
// if that is empty, with standard input.
func (d Database) Psql(ctx context.Context, path, command string) error {
	args := []string{"--set", "ON_ERROR_STOP=1"}
	if command != "" {
		args = append(args, "--command", command)
	}
	psql, err := d.client(ctx, path, args...)
	if err != nil {
		return err
	}
	psql.Cancel = nil // ctx ends at the first Ctrl-C
	psql.Stdin, psql.Stdout, psql.Stderr = os.Stdin, os.Stdout, os.Stderr

	// Ctrl-C reaches psql by itself, and there cancels only the query.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(signals)
	if err := psql.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- psql.Wait() }()
	for {
		select {
		case received := <-signals:
			if received != os.Interrupt {
				_ = psql.Process.Signal(received)
			}
		case err := <-ended:
			if err != nil {
				return fmt.Errorf("psql: %w", err)
			}
			return nil
		}
	}
}

// Dump writes all of schedd's data as SQL, with the pg_dump at path. It leaves
// out owners and rights, so that any user can load it into another database.
func (d Database) Dump(ctx context.Context, path string, w io.Writer) error {
	dump, err := d.client(ctx, path, "--no-owner", "--no-privileges", "--schema", "schedd", "--schema", "schedd_internal")
	if err != nil {
		return err
	}
	dump.Stdout, dump.Stderr = w, os.Stderr
	if err := dump.Run(); err != nil {
		return fmt.Errorf("pg_dump: %w", err)
	}
	return nil
}

// client passes the password in the environment, as every user of the host
// can read a command line.
func (d Database) client(ctx context.Context, path string, args ...string) (*exec.Cmd, error) {
	conn, config, err := d.connect(ctx)
	if err != nil {
		return nil, err
	}
	_ = conn.Close(ctx) // it only showed what the server accepts
	cmd := exec.CommandContext(ctx, path, append(args, "--dbname", forLibpq(d.URL))...)
	cmd.Env = os.Environ()
	if config.Password != "" {
		cmd.Env = append(cmd.Env, "PGPASSWORD="+config.Password)
	}
	if zone := config.RuntimeParams["timezone"]; zone != "" {
		cmd.Env = append(cmd.Env, "PGTZ="+zone)
	}
	if config.RuntimeParams["search_path"] != "" {
		cmd.Env = append(cmd.Env, "PGOPTIONS=-c search_path="+searchPath+" "+os.Getenv("PGOPTIONS"))
	}
	return cmd, nil
}

// passedOn lists the parameters that libpq knows and that hold no secret.
var passedOn = []string{
	"host", "hostaddr", "port", "dbname", "user", "passfile", "service", "options", "application_name",
	"connect_timeout", "target_session_attrs", "channel_binding", "require_auth", "krbsrvname",
	"sslmode", "sslcert", "sslkey", "sslrootcert", "sslsni", "sslnegotiation",
}

var keywordPattern = regexp.MustCompile(`(?s)([^\s=]+)\s*=\s*('(?:\\.|[^\\'])*'|(?:\\.|\S)*)`)

// forLibpq is the connection string without its secrets and without what only schedd understands.
func forLibpq(address string) string {
	var kept []string
	scheme, rest, _ := strings.Cut(address, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		for _, pair := range keywordPattern.FindAllStringSubmatch(address, -1) {
			if slices.Contains(passedOn, pair[1]) {
				kept = append(kept, pair[0])
			}
		}
		return strings.Join(kept, " ")
	}
	// Split by hand, as net/url refuses some lists of hosts that libpq accepts.
	authority, _, _ := strings.Cut(rest, "/")
	login := ""
	if at := strings.LastIndex(authority, "@"); at >= 0 {
		name, _, _ := strings.Cut(authority[:at], ":")
		login, rest = name+"@", rest[at+1:]
	}
	place, query, _ := strings.Cut(rest, "?")
	for pair := range strings.SplitSeq(query, "&") {
		key, _, _ := strings.Cut(pair, "=")
		if key, _ = url.PathUnescape(key); slices.Contains(passedOn, key) {
			kept = append(kept, pair)
		}
	}
	return strings.TrimSuffix(scheme+"://"+login+place+"?"+strings.Join(kept, "&"), "?")
}
