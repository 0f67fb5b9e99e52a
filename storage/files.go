package storage

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"schedd/core"
)

// FileID numbers the dropped files from 1, in order of arrival.
type FileID int64

// File is the record of a dropped file.
type File struct {
	ID   FileID
	Name string
	// Line is empty for a file in the inbox's root, unless it was applied to just one line.
	Line       core.LineName
	ReceivedAt time.Time
	Accepted   bool
	// HeldBack marks a refused snapshot that Accept can still apply.
	HeldBack bool
	// Error says why it was refused, and Report is the text of its NAME.errors.txt.
	Error, Report string
	// KeptAs is its name in the archive or the rejected folder.
	KeptAs string
	// These count orders.
	Added, Updated, Closed, Unchanged int
}

const selectFile = `
	SELECT id, name, coalesce(line, ''), received_at, status = 'accepted', held IS NOT NULL,
		coalesce(error, ''), coalesce(report, ''), coalesce(kept_as, ''), added, updated, closed, unchanged
	FROM schedd_internal.file`

// RefusedFiles lists up to limit refused or held-back files, newest first.
func (s *Store) RefusedFiles(ctx context.Context, limit int) ([]File, error) {
	return collect(ctx, s.pool, pgx.RowToStructByPos[File], selectFile+" WHERE status = 'rejected' ORDER BY id DESC LIMIT $1", limit)
}

// File is one file's record, or ErrNotFound.
func (s *Store) File(ctx context.Context, id FileID) (File, error) { return loadFile(ctx, s.pool, id) }

func loadFile(ctx context.Context, db querier, id FileID) (File, error) {
	files, err := collect(ctx, db, pgx.RowToStructByPos[File], selectFile+" WHERE id = $1", id)
	return first(files, err, fmt.Sprintf("file %d", id))
}

// RefusedCounts is how many files were ever refused, by File.Line.
func (s *Store) RefusedCounts(ctx context.Context) (map[core.LineName]int, error) {
	counts := map[core.LineName]int{}
	rows, err := s.pool.Query(ctx, "SELECT coalesce(line, ''), count(*) FROM schedd_internal.file WHERE status = 'rejected' GROUP BY 1")
	if err != nil {
		return nil, err
	}
	var line core.LineName
	var n int
	_, err = pgx.ForEachRow(rows, []any{&line, &n}, func() error {
		counts[line] = n
		return nil
	})
	return counts, err
}
