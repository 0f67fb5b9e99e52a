package storage

// Trigger says what asked for a plan.
type Trigger string

// The triggers.
const (
	ByFile     Trigger = "file"
	BySettings Trigger = "parameters"
	ByHand     Trigger = "manual"
	ByCron     Trigger = "cron"
)
