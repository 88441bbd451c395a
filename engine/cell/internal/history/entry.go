// Package history defines the entries in which the cell records what has happened, and their stored form.
package history

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// The kinds of entry.
const (
	Operation   = "operation"
	Changeover  = "changeover"
	Breakdown   = "breakdown"
	Maintenance = "maintenance"
	Job         = "job"
	State       = "state" // a stretch of one machine's time
	Shift       = "shift"
	Event       = "event"
)

// Entry is one thing that has happened. cell.HistoryEntry documents the fields.
type Entry struct {
	Number uint64
	Kind   string
	clock.Span
	Machine int
	Job     string
	Order   uint64
	Window  string

	Product, From    string
	Quantity, Pieces int

	Planned, Expected, Real model.Time
	PlannedStart, Due       clock.Instant
	// Measured says that Real is a fair reading of how long the work takes: it was finished, its end was
	// reported when it happened, and the cell was not paused meanwhile. It may still be an outlier.
	Measured bool

	Outcome, Reason string
	ByHand          bool
	Withdrawn       bool

	Login                            string
	State, Event, Message            string
	Jobs, PlannedJobs, PlannedPieces int
}
