package link

import (
	"log/slog"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

// Host is what the daemon offers to a link. Notify, Report, AfterCommit and RepeatOrder reach the cell in the
// order of the calls. They wait while the daemon's loop is behind, so Open, Send and Query must not call them.
type Host struct {
	Now     func() cell.Instant // the cell's clock
	Log     *slog.Logger
	Decoder codec.Decoder

	// Notify passes on a link's state (cell.Link), the delivery of an order (cell.Delivered),
	// or the order number that a controller has saved (cell.Holding).
	Notify func(cell.Event)
	// Report passes on a machine's report, or else announces why it is refused. Once the outcome
	// is on disk it calls committed, which may be nil and must not block. A link that can read the machine's progress
	// or its count of pieces sends a further report of cell.Started whenever that changes, at most about once a second.
	Report func(report cell.Report, refused *cell.Error, committed func())
	// AfterCommit calls a function, which must not block, once all that was passed on before is on disk.
	AfterCommit func(func())
	// LogIgnored logs the fields of a report that were ignored, each only once.
	LogIgnored func(machine int, fields []string)

	// TooLarge says that an order could not be sent for its size, and never blocks. At the link's next
	// cell.Link, the cell sets aside the jobs with that order's data, for as long as Link.Check refuses the order.
	TooLarge func(cell.Order)
	// HasOpenOrder reports whether a machine has an order that has not ended.
	HasOpenOrder func(machine int) bool
	// RepeatOrder has the cell repeat a machine's open order although its link is down, if that
	// order is still safe to start. It serves a link that only an order can test.
	RepeatOrder func(machine int)
	// Backoff returns a trigger that never blocks. After each trigger the daemon calls retry at
	// growing intervals, until that returns false. Only Open may call Backoff.
	Backoff func(retry func() (again bool)) (trigger func())
	// DelayStart makes the daemon's start wait, for a few seconds at most, until done is called. Only Open may call it.
	DelayStart func() (done func())

	Bus Bus
}

// Bus is the broker that carries the cell's requests and views, for a link that uses it too.
type Bus struct {
	Options  mqtt.Options // the address, the login and the limits, to which a session adds its own
	Topic    string       // what all of the cell's topics begin with, including the last slash
	Encoding codec.Encoding
	Embedded bool

	// Published records whether a message on a topic arrived. A failure stands as a warning, and retry is called until one arrives.
	Published func(topic string, err error, retry func())
	// Undelivered words a failure to publish on a topic.
	Undelivered func(topic string, cause error) string
	// RefuseReplay is the refusal of a retained message that the broker has replayed.
	RefuseReplay func(topic string) *cell.Error
	// NewReadCheck makes the check that a subscription to a topic delivers. Call received for each of its messages.
	// Probe publishes an empty message there, and gives found the problem, or "" if it knows of none.
	NewReadCheck func(topic string) (received func(), probe func(session *mqtt.Session, found func(problem string)))
}
