package storage

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"schedd/core"
	"schedd/storage/cluster/clustertest"
)

func TestMain(m *testing.M) { clustertest.Main(m) }

const patience = 2 * time.Minute

var (
	monday  = time.Date(2027, 3, 1, 6, 0, 0, 0, time.UTC)
	discard = slog.New(slog.DiscardHandler)
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func lineCalled(name core.LineName) core.Line {
	return core.Line{Name: name, Model: core.Maintenance, Unit: core.Minute, TimeLimit: time.Second}
}

// plant is a fresh database with these lines.
func plant(t testing.TB, names ...core.LineName) *Store {
	t.Helper()
	s, err := Open(t.Context(), clustertest.Database(t))
	must(t, err)
	t.Cleanup(s.Close)
	var lines []core.Line
	for _, name := range names {
		lines = append(lines, lineCalled(name))
	}
	setLines(t, s, lines...)
	return s
}

func setLines(t testing.TB, s *Store, lines ...core.Line) []core.LineName {
	t.Helper()
	setups := make([]LineSetup, len(lines))
	for i, line := range lines {
		setups[i] = LineSetup{Line: line, Cron: "@daily"}
	}
	changed, err := s.SetLines(t.Context(), setups, monday)
	must(t, err)
	return changed
}

// delivery has an open order of ten minutes for each id.
func delivery(line core.LineName, ids ...core.OrderID) core.Delivery {
	d := core.Delivery{Line: line, TakenAt: monday}
	for _, id := range ids {
		d.Orders = append(d.Orders, core.Order{
			ID: id, Status: core.Open, Weight: 1,
			Operations: []core.Operation{{Duration: 10 * time.Minute, Status: core.Open}},
		})
	}
	return d
}

func drop(t testing.TB, s *Store, deliveries ...core.Delivery) (file File) {
	t.Helper()
	must(t, s.Intake(t.Context(), func(in *Intake) (err error) {
		file, err = in.Record(t.Context(), Drop{Name: "orders.csv", ReceivedAt: monday, Deliveries: deliveries})
		return err
	}))
	return file
}

// answer gives a query's rows as "a b; c d".
func answer(t testing.TB, s *Store, sql string) string {
	t.Helper()
	rows, err := s.pool.Query(t.Context(), sql, pgx.QueryExecModeSimpleProtocol)
	must(t, err)
	lines, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		var cells []string
		for _, cell := range row.RawValues() {
			cells = append(cells, string(cell))
		}
		return strings.Join(cells, " "), nil
	})
	must(t, err)
	return strings.Join(lines, "; ")
}

func expect(t testing.TB, s *Store, sql, want string) {
	t.Helper()
	if got := answer(t, s, sql); got != want {
		t.Errorf("%s\n got %q\nwant %q", sql, got, want)
	}
}

// inArrivalOrder is the plainest planner.
func inArrivalOrder(_ context.Context, task Task) (Result, error) {
	machine := core.MachineName(task.Line.Name)
	plan := core.Plan{
		Line: task.Line.Name, Model: task.Line.Model, Origin: monday, Unit: core.Minute,
		Score: core.Score{Objective: core.Makespan}, Machines: []core.MachineName{machine},
	}
	for _, order := range task.Book.Orders {
		length := core.Minute.Time(order.Operations[0].Duration)
		plan.Slots = append(plan.Slots, slot(core.JobSlot, order.ID, machine, plan.Value, plan.Value+length))
		plan.Value += length
	}
	return Result{Plan: plan, Threads: 1}, nil
}

func slot(kind core.SlotKind, order core.OrderID, machine core.MachineName, start, end core.Time) core.Slot {
	return core.Slot{
		Kind: kind, Order: order, Machine: machine, Start: start, End: end,
		StartAt: monday.Add(core.Minute.Duration(start)), EndAt: monday.Add(core.Minute.Duration(end)),
	}
}

// work runs a worker until stop is called or the test ends.
func work(t testing.TB, s *Store, solve func(context.Context, Task) (Result, error)) (outcomes chan Outcome, stop func()) {
	outcomes = make(chan Outcome, 100)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		err := s.Work(ctx, Worker{
			Name: "test", Slots: 4, Now: func() time.Time { return monday }, Log: discard,
			Solve: solve, Done: func(o Outcome) { outcomes <- o }, Pulse: func(error) {},
		})
		if err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return outcomes, stop
}

func receive[T any](t testing.TB, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		t.Fatalf("no %T came", value)
	}
	return value
}

func TestMigrationsMayStartTogether(t *testing.T) {
	t.Parallel()
	url := clustertest.Database(t)
	var starting sync.WaitGroup
	for range 4 {
		starting.Go(func() {
			s, err := Open(t.Context(), url)
			if err != nil {
				t.Error(err)
				return
			}
			defer s.Close()
			expect(t, s, "SELECT count(*) FROM schedd_internal.goose_db_version WHERE version_id = 1", "1")
		})
	}
	starting.Wait()
}

func TestANewerSchemaIsRefused(t *testing.T) {
	t.Parallel()
	s := plant(t)
	answer(t, s, "INSERT INTO schedd_internal.goose_db_version (version_id, is_applied) VALUES (9000, true)")
	if err := s.Migrate(t.Context()); !errors.Is(err, ErrSchemaTooNew) || !strings.Contains(err.Error(), "9000") {
		t.Errorf("got %v", err)
	}
}

func TestOwningTheSchemasIsEnough(t *testing.T) {
	t.Parallel()
	url := clustertest.Database(t)
	admin, err := New(clustertest.AsSuperuser(t, url))
	must(t, err)
	defer admin.Close()
	s, err := New(url)
	must(t, err)
	defer s.Close()
	user := answer(t, s, "SELECT current_user")

	answer(t, admin, fmt.Sprintf("ALTER DATABASE %s OWNER TO CURRENT_USER", answer(t, s, "SELECT current_database()")))
	if err := s.Migrate(t.Context()); !errors.Is(err, ErrDenied) {
		t.Errorf("with no right to create a schema: %v", err)
	}
	answer(t, admin, "CREATE SCHEMA schedd AUTHORIZATION "+user)
	answer(t, admin, "CREATE SCHEMA schedd_internal AUTHORIZATION "+user)
	must(t, s.Migrate(t.Context()))
}

func TestADatabaseThatCannotHoldEveryNameIsRefused(t *testing.T) {
	t.Parallel()
	url := clustertest.AsSuperuser(t, clustertest.Database(t))
	admin, err := New(url)
	must(t, err)
	defer admin.Close()
	name := answer(t, admin, "SELECT current_database() || '_latin'")
	answer(t, admin, "CREATE DATABASE "+name+" TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'")
	if _, err := Open(t.Context(), url+"&dbname="+name); !errors.Is(err, ErrUnstorable) {
		t.Errorf("got %v", err)
	}
}

func TestErrorsHoldNoPassword(t *testing.T) {
	t.Parallel()
	url := clustertest.Database(t)
	_, host, _ := strings.Cut(url, "@")
	for _, bad := range []string{
		"postgres://nobody:hunter2@" + host,
		"postgres://nobody:hunter2%zz@" + host,
		"postgres://nobody:x/hunter2@" + host,
		"password='hunter2",
	} {
		if _, err := Open(t.Context(), bad); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", bad, err)
		}
	}
}
