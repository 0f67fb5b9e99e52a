package core

import "time"

// Status says how far an order or one of its operations has come.
type Status string

// The statuses.
const (
	Open      Status = "open"
	Started   Status = "started"
	OnHold    Status = "on_hold"
	Done      Status = "done"
	Cancelled Status = "cancelled"
	// Closed is an order that a snapshot left out. Whether it ran is unknown.
	Closed Status = "closed"
)

// Planned reports whether work in this status belongs in a plan.
func (s Status) Planned() bool { return s == Open || s == Started }

// Ended reports whether work in this status has left the plant for good.
func (s Status) Ended() bool { return s == Done || s == Cancelled || s == Closed }

// Order is one piece of work as the ERP last reported it. A zero instant means
// that there is none.
type Order struct {
	ID     OrderID    `json:"order_id"`
	Status Status     `json:"status"`
	Family FamilyName `json:"family,omitempty"`
	// Operations has one entry, or on a flowcell line one per machine visited.
	Operations []Operation `json:"operations"`
	// Weight is the cost of each time unit late. Readers set it to 1 by default.
	Weight         float64       `json:"weight"`
	DueAt          time.Time     `json:"due_at,omitzero"`
	ReleaseAt      time.Time     `json:"release_at,omitzero"`
	DeterioratesAt time.Time     `json:"deteriorates_at,omitzero"`
	Penalty        time.Duration `json:"penalty,omitempty"`
	// ReceivedAt is when the order was first taken. An order on a cooling line
	// with no release cools from then.
	ReceivedAt time.Time `json:"received_at,omitzero"`
	// Attributes keeps the file's other columns.
	Attributes map[string]string `json:"attributes,omitempty"`
}

// Operation is an order's work on one machine.
type Operation struct {
	// Machine is required on a flowcell line. Elsewhere it says where started
	// work runs, if the ERP knows.
	Machine MachineName `json:"machine,omitempty"`
	// Duration is the normal time, before wear, waiting or spoilage.
	Duration   time.Duration `json:"duration"`
	Status     Status        `json:"status"`
	StartedAt  time.Time     `json:"started_at,omitzero"`
	FinishedAt time.Time     `json:"finished_at,omitzero"`
	// StartAssumed and FinishAssumed mark an instant that the ERP did not give:
	// it is when the status was first reported, and no measurement.
	StartAssumed  bool `json:"start_assumed,omitempty"`
	FinishAssumed bool `json:"finish_assumed,omitempty"`
	// ActualDuration is the working time that it really took, if the ERP says.
	ActualDuration time.Duration `json:"actual_duration,omitempty"`
	// LeftOut marks work that ended only because a snapshot left it out, and so
	// goes on if a later file names it again.
	LeftOut bool `json:"left_out,omitempty"`
}

// Service records that a machine was restored.
type Service struct {
	At time.Time `json:"at"`
	// Reference is the id of the row that reported it, so that a file sent
	// twice records it once.
	Reference string `json:"reference,omitempty"`
}

// Book is what is known about a line's work.
type Book struct {
	// Orders are in order of arrival. Planning needs those that have not ended,
	// and those that ended since the last service.
	Orders []Order `json:"orders"`
	// Services are all those recorded; their number is the number of the run.
	Services []Service `json:"services,omitempty"`
}
