// Package adapters reads order files as ERPs and spreadsheets write them, and
// refuses what it would have to guess.
package adapters

import (
	"schedd/core"
)

// Target is a line, with the rules for its files.
type Target struct {
	Line  core.Line
	Rules core.FileRules
}

// Reading is what a file says, and how it was understood.
type Reading struct {
	// Deliveries has one entry per line that the file is about; from Read, exactly one.
	Deliveries []core.Delivery
	// Rows counts the rows below the header that hold an order, an operation or a service.
	Rows int
	// Skipped are the faults of the rows left out under FileRules.SkipBadRows.
	Skipped []Fault
	// Unrouted counts the rows for work centres that are not planned here.
	Unrouted []Unrouted
	// Warnings are sentences for whoever looks after the files.
	Warnings []string
	// Findings say how the file was understood: format, encoding, separator, conventions.
	Findings []Finding
	// Columns has an entry for each header of the file.
	Columns []Column
}

// Unrouted is a work centre that no line stands for.
type Unrouted struct {
	WorkCentre string `json:"work_centre"`
	Rows       int    `json:"rows"`
	// Ignored says that a setting expects these rows, so they need no warning.
	Ignored bool `json:"ignored,omitempty"`
}

// Finding is one thing that was worked out about a file, such as "encoding", "UTF-16".
type Finding struct {
	Topic, Value string
}

// Column says what one of a file's columns was taken for.
type Column struct {
	Header string
	// Meaning is our name for it, or empty if it is only kept with the order.
	Meaning string
	// Convention is how its values were read, such as "minutes, decimal comma".
	Convention string
}
