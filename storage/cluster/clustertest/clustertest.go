// Package clustertest gives each test a database of its own on real PostgreSQL.
//
//	func TestMain(m *testing.M) { clustertest.Main(m) }
//
//	func TestPlans(t *testing.T) {
//		t.Parallel()
//		url := clustertest.Database(t)
//	}
package clustertest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"schedd/storage/cluster"
)

var (
	server    func() (*cluster.Cluster, error)
	databases atomic.Int64
)

// Main runs a package's tests and then removes the server, which is started
// only when the first test asks for a database.
func Main(m *testing.M) {
	cleanUp := func() error { return nil }
	server = sync.OnceValues(func() (*cluster.Cluster, error) {
		dir, err := os.MkdirTemp("", "schedd-test-")
		if err != nil {
			return nil, err
		}
		started, err := cluster.Start(context.Background(), dir, nil)
		if err != nil {
			return nil, errors.Join(err, os.RemoveAll(dir))
		}
		cleanUp = func() error { return errors.Join(started.Stop(), os.RemoveAll(dir)) }
		// These data need not survive a power cut.
		return started, execute(started.URL(),
			"ALTER SYSTEM SET fsync = off", "ALTER SYSTEM SET full_page_writes = off", "SELECT pg_reload_conf()")
	})
	m.Run()
	if err := cleanUp(); err != nil {
		fmt.Fprintln(os.Stderr, "clustertest:", err)
		os.Exit(1)
	}
}

// Database returns the URL of a new, empty database. Its user owns it and is
// no superuser, as on a well-kept server.
func Database(t testing.TB) string {
	t.Helper()
	address := adminURL(t)
	admin := address.String()
	name, password := fmt.Sprintf("test_%d", databases.Add(1)), rand.Text()
	err := execute(admin,
		fmt.Sprintf("CREATE ROLE %s LOGIN PASSWORD '%s'", name, password),
		fmt.Sprintf("CREATE DATABASE %s OWNER %[1]s", name))
	if err != nil {
		t.Fatal(err)
	}
	address.User, address.Path = url.UserPassword(name, password), name
	return address.String()
}

// AsSuperuser returns a superuser's URL for a database that Database made.
func AsSuperuser(t testing.TB, database string) string {
	t.Helper()
	address := parse(t, database)
	address.User = adminURL(t).User
	return address.String()
}

func adminURL(t testing.TB) *url.URL {
	t.Helper()
	if server == nil {
		t.Fatal("clustertest: TestMain must call clustertest.Main")
	}
	started, err := server()
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, started.URL())
}

func parse(t testing.TB, address string) *url.URL {
	t.Helper()
	parsed, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func execute(address string, statements ...string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return err
	}
	for _, statement := range statements {
		if _, err = conn.Exec(ctx, statement); err != nil {
			break
		}
	}
	return errors.Join(err, conn.Close(ctx))
}
