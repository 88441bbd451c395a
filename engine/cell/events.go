package cell

import "example.com/tandem/engine"

// Event is something that Step takes: one of this package's requests, reports and results.
// Repeating an event is harmless.
type Event interface {
	apply(c *Cell) Reply
}

// These events are never refused, so their replies are empty.
var _ = []Event{Delivered{}, StorageFault{}, Warning{}, RecordNotice{}, (*Improvement)(nil)}

// Job is a job as it was sent.
type Job struct {
	ID      string
	P1, P2  engine.Time
	Release Instant  // zero: on arrival
	Due     Instant  // zero: none
	Weight  *float64 // nil: 1
	Data    Data     // none: its product's

	// These are as in engine.Job, which also says when a P1 or P2 of zero means that the time comes from the cycle.
	Product          string
	Quantity         int
	Cycle1, Cycle2   *engine.Time
	Setup1, Setup2   *engine.Time
	MinWait, MaxWait *engine.Time
}

// Data is the sender's own object, which goes to the machines untouched.
type Data struct {
	Raw []byte // JSON or CBOR, as it came
	// Digest is equal for equal content, whatever its encoding and key order.
	// It is stored, so the way of computing it must never change.
	Digest uint64
}

// Window is a stop as it was asked for. It has one of four forms, each with a Duration.
type Window struct {
	ID       string // empty: one is made from the content
	Machine  int    // 1 or 2; 0 is both
	Kind     engine.WindowKind
	Duration engine.Time

	Start Instant // fixed

	Cron string // recurring

	Earliest, Latest Instant // movable: it lies wholly between them

	// By use: one machine stops before its running time or its count of jobs passes a limit.
	EveryRunning engine.Time
	EveryJobs    int
	// These are limits by use too, and the first that is reached counts. EveryElapsed is the time since the last service.
	EveryPieces  int
	EveryElapsed engine.Time
	// Early is a share of the limit, up to 0.5. Within that much of the limit, the stop goes where it costs least.
	Early   float64
	Overlap bool // a stop by use may overlap other maintenance of its machine

	// These are as in engine.Window. A window by use takes Hours too.
	From        string
	EveryWeeks  int
	Hours, Crew string

	Confirm bool // the window keeps its machine until FinishWindow
}

// AddJobs adds all of its jobs or none.
type AddJobs struct{ Jobs []Job }

// UpdateJob changes the fields that are not nil. A Due of zero takes the due date away.
type UpdateJob struct {
	ID           string
	P1, P2       *engine.Time
	Release, Due *Instant
	Weight       *float64
	Data         *Data
	Hold, Next   *bool

	Product  *string // empty: none
	Quantity *int
	// A negative time takes the job's own value away, so that the product's counts again.
	// A cycle that is given without P1 or P2 replaces the time of the whole lot.
	Cycle1, Cycle2   *engine.Time
	Setup1, Setup2   *engine.Time
	MinWait, MaxWait *engine.Time

	// Before pins the job: it starts before the job with this id, for as long as both are planned. Empty takes the pin away.
	Before *string
	// IfState, if set, is the state in which the sender saw the job. In any other, the change is refused.
	IfState JobState
}

// CancelJob drops a job that no machine is working on.
type CancelJob struct {
	ID      string
	Scrap   bool     // the job ends as scrapped, not as cancelled
	IfState JobState // as in UpdateJob
}

// ReopenJob takes back the end of a job that was scrapped or cancelled, or of an operation that a person finished.
type ReopenJob struct {
	ID string
	// Machine is where the job goes on. Zero is machine 1, or for a job that a person finished, the machine of that operation.
	Machine int
	Data    *Data // replaces the job's data, if not nil
}

// ExplainJob asks why a job ends, or ended, when it does. Nothing changes.
type ExplainJob struct{ ID string }

// AddWindow adds a window.
type AddWindow struct{ Window Window }

// CancelWindow drops a window, with all its occurrences.
type CancelWindow struct{ ID string }

// SkipWindow drops one occurrence of a recurring window: the one
// in progress at Occurrence, or else the next to start on that day.
type SkipWindow struct {
	ID         string
	Occurrence Instant
}

// MoveWindow fixes a window at Start. Of a recurring one, it moves only the given occurrence.
type MoveWindow struct {
	ID         string
	Occurrence Instant
	Start      Instant
}

// FinishChangeover says that the changeover under way on a machine is done. Within two seconds of the last, it counts as a repeat.
type FinishChangeover struct {
	Machine int
	Job     string // if set, only a changeover for this job is meant, so that a late repeat cannot end the next one
	To      string // if set, only a changeover to this product is meant
}

// Mount corrects what a machine is set up for. It also ends a changeover that no order is out for, unless that began from Product.
type Mount struct {
	Machine int
	Product string // empty: unknown
}

// Pause stops the sending of orders.
type Pause struct {
	Finish bool // jobs that machine 1 has begun still get their orders for machine 2
}

// Resume ends a pause. It also accepts a clock that is behind the stored
// state, and gives orders again to a machine that has reached Settings.FailureLimit.
type Resume struct{}

// Outcome is an operator's word on an order that its machine never answered.
type Outcome string

// The outcomes.
const (
	OutcomeFinished Outcome = "finished"
	OutcomeFailed   Outcome = "failed"
	OutcomeRedo     Outcome = "redo" // the work was not done: order it again, under a new number
)

// ResolveOrder settles an open order by hand.
type ResolveOrder struct {
	Order   uint64
	Outcome Outcome
}

// ReportState is what a machine says.
type ReportState string

// The first four states are about an order, the last two about the machine.
const (
	Accepted ReportState = "accepted"
	Started  ReportState = "started"
	Finished ReportState = "finished"
	Failed   ReportState = "failed"
	Down     ReportState = "down"
	Up       ReportState = "up"
)

// Report comes from a machine. One that names an order already settled is passed over.
type Report struct {
	Machine int
	State   ReportState
	Order   uint64
	Until   Instant // with Down: when the machine takes orders again; zero or past: when it says Up

	Expected Instant // with Down: when the repair should end. It moves forecasts only.
	Reason   string  // with Down or Failed
	Job      string  // if set, it must be the order's job. With Finished it may stand in for Order.
	Source   Source
	Lock     bool // with a Down from SourceOperator: no report of the machine ends the breakdown, or sets its end

	// Progress and Pieces, with Started, say how far the work has come, which moves the forecast. Such a report may be sent
	// again and again. Zero says nothing. Pieces with Finished is the count of good pieces, for the history.
	Progress float64 // from 0 to 1
	Pieces   int
}

// Source is where a report comes from.
type Source string

// The sources. The zero value is a message from the machine's controller.
const (
	// SourceStatus is a controller that keeps telling its whole status. Nobody else can end a breakdown that it reports.
	SourceStatus Source = "status"
	// SourceOperator is a person, or anything else that does not speak over the machine's link.
	SourceOperator Source = "operator"
)

// Holding says which order a controller had last, as it tells after a reset; zero is none.
// If it has forgotten an order that it once named, that order waits for ResolveOrder.
type Holding struct {
	Machine int
	Order   uint64
}

// Delivered says that a link has handed an order over. It matters only to a Timer machine.
type Delivered struct{ Order uint64 }

// Link says whether orders can reach a machine. None go out before its first Link with Up.
type Link struct {
	Machine int
	Up      bool
	Reason  string // why not
	// NoChangeovers says that the link can tell whether a controller knows changeover orders, and this one has not said so.
	NoChangeovers bool
}

// StorageFault says that changes cannot be stored, so no order may go out. An empty Reason ends it.
type StorageFault struct{ Reason string }

// Warning puts a message into State.Warnings, in place of the last one on its Topic. An empty Message only removes that.
// Warnings are not stored, and hold no order back.
type Warning struct{ Topic, Message string }
