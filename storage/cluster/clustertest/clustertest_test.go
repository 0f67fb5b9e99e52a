package clustertest_test

import (
	"testing"

	"github.com/jackc/pgx/v5"

	"schedd/storage/cluster/clustertest"
)

func TestMain(m *testing.M) { clustertest.Main(m) }

func TestEachDatabaseIsEmptyAndItsOwnerIsNoSuperuser(t *testing.T) {
	for _, want := range []bool{false, false, true} {
		url := clustertest.Database(t)
		if want {
			url = clustertest.AsSuperuser(t, url)
		}
		conn, err := pgx.Connect(t.Context(), url)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := conn.Exec(t.Context(), "CREATE SCHEMA only_once"); err != nil {
			t.Error(err)
		}
		var super bool
		if err := conn.QueryRow(t.Context(), "SELECT current_setting('is_superuser')::bool").Scan(&super); err != nil || super != want {
			t.Errorf("superuser = %v, %v; want %v", super, err, want)
		}
		if err := conn.Close(t.Context()); err != nil {
			t.Error(err)
		}
	}
}
