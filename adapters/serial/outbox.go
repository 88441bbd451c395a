package serial

import (
	"log/slog"
	"time"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

// outbox gathers what a step has for the wire and for the cell.
type outbox struct {
	port   Port
	log    *slog.Logger
	bytes  []byte
	events []cell.Event
	free   time.Time // when the wire will have carried all that it was given
}

// send queues a frame, and returns the time at which its last byte will have left.
func (o *outbox) send(f frame.Frame) time.Time {
	if now := time.Now(); o.free.Before(now) {
		o.free = now
	}
	o.log.Debug("serial out", "frame", f)
	bytes := f.Bytes()
	o.bytes, o.free = append(o.bytes, bytes...), o.free.Add(o.port.LineTime(len(bytes)))
	return o.free
}

func (o *outbox) notify(event cell.Event) { o.events = append(o.events, event) }

func (o *outbox) drain() ([]byte, []cell.Event) {
	bytes, events := o.bytes, o.events
	o.bytes, o.events = nil, nil
	return bytes, events
}

// The first retry waits for the controller to think, and for a few of its frames to cross the wire.
const (
	turnaround  = 50 * time.Millisecond
	answerBytes = 64
)

// pendingFrame is a frame that is sent again and again until it is answered. Its methods accept nil, which means none.
type pendingFrame struct {
	frame     frame.Frame
	left, due time.Time
	timeout   time.Duration
}

// try sends the frame if it is due, and returns the time until it is due again.
func (a *pendingFrame) try(out *outbox) time.Duration {
	if a == nil {
		return frame.Pulse
	}
	if !time.Now().Before(a.due) {
		a.timeout = min(max(2*a.timeout, turnaround+out.port.LineTime(answerBytes)), frame.Pulse)
		a.left = out.send(a.frame)
		a.due = a.left.Add(a.timeout)
	}
	return time.Until(a.due)
}

// resendSoon makes the frame due again as soon as its last copy has left.
func (a *pendingFrame) resendSoon() {
	if a != nil {
		a.due, a.timeout = a.left, 0
	}
}
