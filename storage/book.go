package storage

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgtype/zeronull"

	"schedd/core"
)

// Book is what a solve of the line reads: the orders that have not ended, on a
// maintenance line also those that ended since the last service, and all
// services. Ended orders named in also are included, as core.Book.Apply needs.
func (s *Store) Book(ctx context.Context, line core.LineName, also ...core.OrderID) (book core.Book, err error) {
	err = s.read(ctx, func(tx pgx.Tx) error {
		book, err = planningBook(ctx, tx, line, also)
		return err
	})
	return book, err
}

// History is every order that the line ever had, and all services.
func (s *Store) History(ctx context.Context, line core.LineName) (book core.Book, err error) {
	err = s.read(ctx, func(tx pgx.Tx) error {
		book, err = loadBook(ctx, tx, line, selection{open: true, endedSince: new(time.Time{})})
		return err
	})
	return book, err
}

func planningBook(ctx context.Context, tx pgx.Tx, line core.LineName, also []core.OrderID) (core.Book, error) {
	var wears bool
	var serviced time.Time
	err := tx.QueryRow(ctx, `
		SELECT settings ->> 'model' = $2, (SELECT max(serviced_at) FROM schedd_internal.service WHERE line = name)
		FROM schedd_internal.line WHERE name = $1`, text(line), core.Maintenance).Scan(&wears, orZero(&serviced))
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return core.Book{}, fmt.Errorf("line %q: %w", line, ErrNotFound)
	case err != nil:
		return core.Book{}, err
	case wears:
		return loadBook(ctx, tx, line, selection{open: true, endedSince: &serviced, named: also})
	}
	return loadBook(ctx, tx, line, selection{open: true, named: also})
}

// selection is the union of the orders that have not ended, those that ended
// since an instant, and those named.
type selection struct {
	open       bool
	endedSince *time.Time
	named      []core.OrderID
}

func loadBook(ctx context.Context, tx pgx.Tx, line core.LineName, wanted selection) (book core.Book, err error) {
	book.Orders, err = collect(ctx, tx, pgx.RowTo[core.Order], `
		SELECT body FROM (
			SELECT arrival, body FROM schedd_internal.work_order WHERE line = $1 AND ($2 AND ended_at IS NULL OR ended_at >= $3)
			UNION ALL
			SELECT arrival, body FROM schedd_internal.work_order
			WHERE line = $1 AND order_id = ANY ($4) AND ($2 AND ended_at IS NULL OR ended_at >= $3) IS NOT TRUE
		) o ORDER BY arrival`, text(line), wanted.open, wanted.endedSince, texts(wanted.named))
	if err != nil {
		return book, err
	}
	book.Services, err = collect(ctx, tx, pgx.RowToStructByPos[core.Service], `
		SELECT serviced_at, reference FROM schedd_internal.service WHERE line = $1 ORDER BY 1, 2`, text(line))
	return book, err
}

// misfitError is a book's refusal of a delivery, as opposed to a fault of the database.
type misfitError struct{ error }

func (e misfitError) Unwrap() error { return e.error }

// deliver merges a delivery into the book of a line that the caller has locked.
func deliver(ctx context.Context, tx pgx.Tx, delivery core.Delivery, file FileID) (core.Applied, error) {
	var open int
	err := tx.QueryRow(ctx, "SELECT count(*) FROM schedd_internal.work_order WHERE line = $1 AND ended_at IS NULL",
		text(delivery.Line)).Scan(&open)
	if err != nil {
		return core.Applied{}, err
	}
	// A short file for a long book should not cost the whole book.
	whole := delivery.Snapshot || open+len(delivery.Orders) > core.MaxOrders
	before, err := loadBook(ctx, tx, delivery.Line, selection{open: whole, named: delivery.OrderIDs()})
	if err != nil {
		return core.Applied{}, err
	}
	after, applied, err := before.Apply(delivery)
	if err != nil {
		return applied, misfitError{err}
	}
	changed := map[core.OrderID]bool{}
	for _, id := range slices.Concat(applied.Added, applied.Updated, applied.Closed) {
		changed[id] = true
	}
	const batch = 5000
	orders := slices.DeleteFunc(after.Orders, func(o core.Order) bool { return !changed[o.ID] })
	for some := range slices.Chunk(orders, batch) {
		if err := saveOrders(ctx, tx, delivery, some, file); err != nil {
			return applied, err
		}
	}
	for _, service := range applied.Services {
		if _, err := saveService(ctx, tx, delivery.Line, service, file); err != nil {
			return applied, err
		}
	}
	return applied, nil
}

func saveOrders(ctx context.Context, tx pgx.Tx, delivery core.Delivery, orders []core.Order, file FileID) error {
	var (
		bodies                                           []json.RawMessage
		durations                                        []pgtype.Interval
		due, release, started, finished, received, ended []zeronull.Timestamptz
	)
	for i := range orders {
		order := &orders[i]
		body, err := document(order)
		if err != nil {
			return fmt.Errorf("order %q: %w", order.ID, err)
		}
		p := progressOf(order, delivery.TakenAt)
		bodies, durations = append(bodies, body), append(durations, interval(p.seconds, core.Second))
		due, release = append(due, instant(order.DueAt)), append(release, instant(order.ReleaseAt))
		started, finished = append(started, instant(p.started)), append(finished, instant(p.finished))
		received, ended = append(received, instant(order.ReceivedAt)), append(ended, instant(p.ended))
	}
	_, err := tx.Exec(ctx, `
		INSERT INTO schedd_internal.work_order (line, updated_at, file_id, order_id, status,
			body, duration, due_at, release_at, started_at, finished_at, received_at, ended_at)
		SELECT $1, $2, $3, body ->> 'order_id', body ->> 'status', o.*
		FROM unnest($4::jsonb[], $5::interval[], $6::timestamptz[], $7::timestamptz[], $8::timestamptz[],
			$9::timestamptz[], $10::timestamptz[], $11::timestamptz[]) AS o (body)
		ON CONFLICT (line, order_id) DO UPDATE SET updated_at = excluded.updated_at, file_id = excluded.file_id,
			status = excluded.status, body = excluded.body, duration = excluded.duration, due_at = excluded.due_at,
			release_at = excluded.release_at, started_at = excluded.started_at, finished_at = excluded.finished_at,
			ended_at = excluded.ended_at`,
		text(delivery.Line), delivery.TakenAt, file, bodies, durations, due, release, started, finished, received, ended)
	return err
}

// progress sums up an order's operations.
type progress struct {
	seconds           core.Time
	started, finished time.Time
	// ended is no earlier than any of the order's work, and zero if it has not ended.
	ended time.Time
}

func progressOf(order *core.Order, reported time.Time) (p progress) {
	var last time.Time
	for _, operation := range order.Operations {
		p.seconds += core.Second.Time(operation.Duration)
		if at := operation.StartedAt; !at.IsZero() && (p.started.IsZero() || at.Before(p.started)) {
			p.started = at
		}
		if operation.FinishedAt.After(last) {
			last = operation.FinishedAt
		}
	}
	if order.Status == core.Done {
		p.finished = last
	}
	if order.Status.Ended() {
		p.ended = slices.MaxFunc([]time.Time{last, reported}, time.Time.Compare)
	}
	return p
}

// saveService reports false if the service was recorded before.
func saveService(ctx context.Context, tx pgx.Tx, line core.LineName, service core.Service, file FileID) (bool, error) {
	tag, err := tx.Exec(ctx, `
		INSERT INTO schedd_internal.service (line, serviced_at, reference, file_id)
		SELECT $1, $2, $3, nullif($4::bigint, 0)
		WHERE NOT EXISTS (SELECT FROM schedd_internal.service WHERE line = $1 AND serviced_at = $2)`,
		text(line), service.At, text(service.Reference), file)
	return tag.RowsAffected() > 0, err
}
