package grid

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// The limits on one file. MaxBytes holds before and after gzip, and MaxUnpacked for the XML in a workbook.
const (
	MaxBytes    = 128 << 20
	MaxUnpacked = 256 << 20
	MaxRows     = 500_000
	MaxColumns  = 1_000
	MaxCells    = 5_000_000
	MaxCellSize = 1 << 20
	MaxNesting  = 32
)

var (
	// ErrTooLarge is a file of more than MaxBytes.
	ErrTooLarge = pastLimit("%d MiB", MaxBytes>>20)

	errGunzipped = pastLimit("%d MiB when unpacked", MaxBytes>>20)
	errUnpacked  = pastLimit("%d MiB when unpacked", MaxUnpacked>>20)
	errRows      = pastLimit("%d rows", MaxRows)
	errColumns   = pastLimit("%d columns", MaxColumns)
	errCells     = pastLimit("%d cells", MaxCells)
	errCellSize  = pastLimit("%d MiB in one cell", MaxCellSize>>20)
	errNesting   = pastLimit("%d levels of nesting", MaxNesting)
)

func pastLimit(format string, limit int) error {
	return fmt.Errorf("it is past the limit of "+format+"; export only open orders and the columns needed", limit)
}

// Load reads all of r, or fails with ErrTooLarge: without reading, if r knows its size.
func Load(r io.Reader) (string, error) {
	var size int64
	switch sized := r.(type) {
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := sized.Stat(); err == nil {
			size = info.Size()
		}
	case interface{ Len() int }:
		size = int64(sized.Len())
	}
	if size > MaxBytes {
		return "", ErrTooLarge
	}
	// Cells are cut from this string, so a file in UTF-8 is in memory only once.
	var data strings.Builder
	data.Grow(int(max(size, 0)))
	if _, err := io.Copy(&data, io.LimitReader(r, MaxBytes)); err != nil {
		return "", err
	}
	if beyond, err := io.CopyN(io.Discard, r, 1); beyond > 0 {
		return "", ErrTooLarge
	} else if !errors.Is(err, io.EOF) {
		return "", err
	}
	return data.String(), nil
}

// tally keeps a table within the limits.
type tally struct {
	rows, cells, bytes int
}

func (t *tally) add(cells []Cell) error {
	t.rows++
	t.cells += len(cells)
	for _, cell := range cells {
		if t.bytes += len(cell.Text); len(cell.Text) > MaxCellSize {
			return errCellSize
		}
	}
	switch {
	case len(cells) > MaxColumns:
		return errColumns
	case t.rows > MaxRows:
		return errRows
	case t.cells > MaxCells:
		return errCells
	case t.bytes > MaxUnpacked:
		return errUnpacked
	}
	return nil
}
