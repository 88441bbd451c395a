package plant

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// Operation is what a machine has been told to do: work on a job, or change over for one.
type Operation struct {
	Number   uint64     // of its order; zero for a changeover that needs none
	Job      string     // empty if there is no operation
	Duration model.Time // as planned and ordered
	// Expected is its length by the learned times, and Reported by the machine's progress. Each is zero if there is none.
	Expected, Reported model.Time
	// The work done so far is Done, and the working time after Since.
	Done  model.Time
	Since clock.Instant

	Acknowledged bool // a report has named it, so it is not sent again
	Answered     bool // such a report has come from the controller, and not from a person
	Started      bool
	Overrun      bool // the notice has gone out

	// Each of these three needs a person to resolve the order.
	Forgotten bool   // the controller acknowledged it, and no longer knows it
	Ahead     uint64 // the controller has this number saved, which is not below Number, so it ignores the order
	Disputed  uint64 // the machine took this earlier order for the same work, though a person had it redone

	// These are set for a changeover. Its job may have ended or changed since it began.
	By       string // ByOperator, ByOrder or ByTimer
	From, To string
	Began    clock.Instant
}

// Length is how long the operation is forecast to take.
func (op *Operation) Length() model.Time { return cmp.Or(op.Reported, op.Expected, op.Duration) }

// IsChangeover reports whether the operation is a changeover.
func (op *Operation) IsChangeover() bool { return op.By != "" }

// Subject is the operation as a message calls it.
func (op *Operation) Subject() string {
	if op.IsChangeover() {
		return fmt.Sprintf("the changeover for job %q", op.Job)
	}
	return fmt.Sprintf("job %q", op.Job)
}

// Acknowledge records that the machine has the order, which ends every doubt about it.
func (op *Operation) Acknowledge() {
	op.Acknowledged, op.Forgotten, op.Ahead, op.Disputed = true, false, 0, 0
}

// OverrunGrace is the ordinary spread of the operation's run time, which is worth no notice.
func (op *Operation) OverrunGrace() model.Time {
	return min(max(op.Duration/10, model.Second), 5*model.Minute)
}

// Machine is one of the two machines.
type Machine struct {
	Op Operation

	Mounted           string // the product that it is set up for; empty if that is not known
	SetUpFor          string // the id of a job that needs no further changeover here
	FailedChangeovers int    // orders in a row; until that is zero again, the machine is fit for no job

	DownFrom     clock.Instant // zero unless it is down
	DownUntil    clock.Instant // when it takes orders again with no further report
	DownExpected clock.Instant // when the repair should end; it moves forecasts only
	DownReason   string
	DownByWord   bool // the breakdown came as a message, so a controller's status does not end it
	DownLocked   bool // a person has reported it, and only a person may end it
	DownReported bool // the machine has reported it, and has not reported up since

	QuickFailures int  // in a row
	ReportsItself bool // the controller has answered this order or the last
	// Expiring is when the last copy of an order that is to be redone can no longer be started.
	Expiring clock.Instant
}

// Busy reports whether the machine has an operation.
func (m *Machine) Busy() bool { return m.Op.Job != "" }

// Down reports whether the machine has broken down.
func (m *Machine) Down() bool { return m.DownFrom != 0 }

// DownEnd is when a breakdown is said or expected to end; zero if that is not known.
func (m *Machine) DownEnd(now clock.Instant) clock.Instant {
	if m.DownUntil == 0 && m.DownExpected > now {
		return m.DownExpected
	}
	return m.DownUntil
}
