package storage

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/riverqueue/river"

	"schedd/core"
)

const (
	// A solve that finds triggers piling up waits until they pause for quiet, but no longer than longestWait.
	quiet       = 500 * time.Millisecond
	longestWait = 15 * time.Second
)

// Task is all that a solve needs, read at one revision of its line.
type Task struct {
	Line core.Line
	Book core.Book
	// Previous is the current plan, or nil.
	Previous *core.Plan
	Revision int64
	// Trigger is the foremost of those that the solve answers, and RequestedAt the time of the latest.
	Trigger     Trigger
	RequestedAt time.Time
	// Rivals counts the other solves that this process runs or may soon start.
	Rivals int
}

// Result is a verified plan, and the number of threads that searched for it.
type Result struct {
	Plan    core.Plan
	Threads int
}

// Outcome is how a solve ended: with a stored plan, or with Err.
type Outcome struct {
	Line    core.LineName
	Trigger Trigger
	Took    time.Duration
	PlanID  PlanID
	Result
	Err error
}

var (
	errDisowned = errors.New("another job has taken the line over")
	errOutdated = errors.New("the line's settings have changed")
)

type solver struct {
	river.WorkerDefaults[solveArgs]
	store   *Store
	worker  Worker
	running atomic.Int32

	mu sync.Mutex
	// active is when it last had work, or none to take.
	active time.Time
	// unsaved is why the last result could not be stored.
	unsaved error
}

// attempt is one job's solve of one line.
type attempt struct {
	*solver
	job  int64
	line core.LineName
	// revision is 0 until the task is read.
	revision atomic.Int64
}

// Work ends every job without a retry. What it leaves undone is queued again,
// by itself if the database answers and otherwise by rescue.
func (s *solver) Work(ctx context.Context, job *river.Job[solveArgs]) error {
	s.running.Add(1)
	defer s.running.Add(-1)
	a := &attempt{solver: s, job: job.ID, line: job.Args.Line}

	err := a.run(ctx)
	if err == nil || errors.Is(err, errDisowned) {
		return nil
	}
	if ctx.Err() == nil && !errors.Is(err, errOutdated) {
		s.worker.Log.Warn("solve was interrupted and will run again", "line", a.line, "error", err)
		// A full disk must not become a busy loop.
		pause(ctx, pulse)
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	return s.store.write(grace, func(tx pgx.Tx) error {
		if err := a.lock(grace, tx); err != nil && !errors.Is(err, errOutdated) {
			return err
		}
		return a.release(grace, tx, 0)
	})
}

func (a *attempt) run(ctx context.Context) error {
	tag, err := a.store.pool.Exec(ctx, `
		INSERT INTO schedd_internal.lease (job_id, worker, expires_at)
		SELECT job_id, $3, clock_timestamp() + $4::interval FROM schedd_internal.line WHERE name = $1 AND job_id = $2
		ON CONFLICT DO NOTHING`, a.line, a.job, text(a.worker.Name), leaseLength)
	if err != nil {
		return err
	}
	if tag.RowsAffected() == 0 {
		return errDisowned
	}
	solving, stop := context.WithCancelCause(ctx)
	var renewing sync.WaitGroup
	defer renewing.Wait()
	defer stop(nil)
	renewing.Go(func() { stop(a.renewLease(solving)) })

	if err := a.awaitQuiet(solving); err != nil {
		return err
	}
	task, err := a.load(solving)
	if err != nil {
		return err
	}
	outcome := a.solve(solving, task)
	if solving.Err() != nil {
		return context.Cause(solving)
	}
	err = a.finish(ctx, task, &outcome)
	if errors.Is(err, ErrUnstorable) {
		outcome.Err = err
		err = a.finish(ctx, task, &outcome)
	}
	a.noteSaving(err)
	if err == nil {
		a.worker.Done(outcome)
	}
	return err
}

func (s *solver) noteSaving(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.active, s.unsaved = time.Now(), nil
	// Any other error is a lost connection, which the next pulse sees for itself.
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.SeverityUnlocalized == "ERROR" {
		s.unsaved = fmt.Errorf("a plan cannot be stored: %w", err)
	}
}

// renewLease returns when the solve must stop, with the reason.
func (a *attempt) renewLease(ctx context.Context) error {
	// Giving up before the lease runs out keeps a line to one solver, even when cut off.
	const patience = leaseLength - pulse/2
	for renewed := time.Now(); pause(ctx, pulse/2); {
		var outdated bool
		asked := time.Now()
		bounded, cancel := context.WithDeadline(ctx, renewed.Add(patience))
		err := a.store.pool.QueryRow(bounded, `
			UPDATE schedd_internal.lease w SET expires_at = clock_timestamp() + $3::interval
			FROM schedd_internal.line l WHERE l.name = $1 AND l.job_id = $2 AND w.job_id = $2
			RETURNING $4::bigint > 0 AND l.settings_revision > $4`, a.line, a.job, leaseLength, a.revision.Load()).Scan(&outdated)
		cancel()
		switch {
		case errors.Is(err, pgx.ErrNoRows):
			return errDisowned
		case outdated:
			return errOutdated
		case err == nil:
			renewed = asked
		case time.Since(renewed) >= patience-pulse/2:
			return fmt.Errorf("lost the database: %w", err)
		}
	}
	return nil
}

// awaitQuiet lets a burst of triggers end, so that it leads to one solve and not to one each.
func (a *attempt) awaitQuiet(ctx context.Context) error {
	for began := time.Now(); time.Since(began) < longestWait; {
		var piled int
		var since time.Duration
		err := a.store.pool.QueryRow(ctx, `
			SELECT count(*), coalesce(clock_timestamp() - max(raised_at), '0') FROM schedd_internal.request WHERE line = $1`,
			a.line).Scan(&piled, &since)
		if err != nil || piled < 2 || since >= quiet || !pause(ctx, min(quiet, quiet-since)) {
			return err
		}
	}
	return nil
}

func (a *attempt) load(ctx context.Context) (task Task, err error) {
	err = a.store.read(ctx, func(tx pgx.Tx) error {
		foremost := []Trigger{ByFile, BySettings, ByHand, ByCron}
		err := tx.QueryRow(ctx, `
			SELECT settings, revision,
				(SELECT trigger FROM schedd_internal.request WHERE line = $1 ORDER BY array_position($3, trigger) LIMIT 1),
				(SELECT max(requested_at) FROM schedd_internal.request WHERE line = $1),
				(SELECT count(*) FROM schedd_internal.river_job WHERE state = 'available')
			FROM schedd_internal.line WHERE name = $1 AND job_id = $2`, a.line, a.job, texts(foremost)).
			Scan(&task.Line, &task.Revision, &task.Trigger, &task.RequestedAt, &task.Rivals)
		if errors.Is(err, pgx.ErrNoRows) {
			return errDisowned
		} else if err != nil {
			return err
		}
		if task.Book, err = planningBook(ctx, tx, a.line, nil); err != nil {
			return err
		}
		previous, err := loadPlan(ctx, tx, a.line, 0)
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		task.Previous = &previous.Plan
		return err
	})
	task.Rivals += int(a.running.Load()) - 1
	a.revision.Store(task.Revision)
	return task, err
}

func (a *attempt) solve(ctx context.Context, task Task) (outcome Outcome) {
	outcome = Outcome{Line: a.line, Trigger: task.Trigger}
	began := time.Now()
	defer func() {
		outcome.Took = time.Since(began)
		if fault := recover(); fault != nil {
			a.worker.Log.Error("solve panicked", "line", a.line, "stack", string(debug.Stack()))
			outcome.Err = fmt.Errorf("panic: %v", fault)
		}
	}()
	outcome.Result, outcome.Err = a.worker.Solve(ctx, task)
	return outcome
}

// finish stores the plan and makes it current, or stores why there is none.
func (a *attempt) finish(ctx context.Context, task Task, outcome *Outcome) error {
	return markUnstorable(a.store.write(ctx, func(tx pgx.Tx) (err error) {
		if err := a.lock(ctx, tx); err != nil {
			return err
		}
		now, failure := a.worker.Now(), ""
		if outcome.Err != nil {
			outcome.PlanID, failure = 0, outcome.Err.Error()
		} else if outcome.PlanID, err = savePlan(ctx, tx, task, outcome, a.worker.Name, now); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `
			UPDATE schedd_internal.line SET last_run_at = $2, error = $3,
				current_plan_id = coalesce(nullif($4::bigint, 0), current_plan_id)
			WHERE name = $1`, a.line, now, optional(failure), outcome.PlanID)
		if err != nil {
			return err
		}
		return a.release(ctx, tx, task.Revision)
	}))
}

// lock is the fence that keeps a stale result from becoming current.
func (a *attempt) lock(ctx context.Context, tx pgx.Tx) error {
	var ours, outdated bool
	err := tx.QueryRow(ctx, `
		SELECT job_id IS NOT DISTINCT FROM $2, settings_revision > $3 FROM schedd_internal.line WHERE name = $1
		FOR NO KEY UPDATE`, a.line, a.job, a.revision.Load()).Scan(&ours, &outdated)
	switch {
	case err != nil:
		return err
	case !ours:
		return errDisowned
	case outdated:
		return errOutdated
	}
	return nil
}

// release gives up the locked line, and queues one more solve if it has
// triggers beyond the revision answered.
func (a *attempt) release(ctx context.Context, tx pgx.Tx, answered int64) error {
	var owed bool
	err := tx.QueryRow(ctx, `
		WITH lease AS (DELETE FROM schedd_internal.lease WHERE job_id = $2),
			answered AS (DELETE FROM schedd_internal.request WHERE line = $1 AND revision <= $3)
		UPDATE schedd_internal.line SET job_id = NULL WHERE name = $1 RETURNING revision > $3`,
		a.line, a.job, answered).Scan(&owed)
	if err != nil || !owed {
		return err
	}
	return a.store.enqueue(ctx, tx, a.line)
}
