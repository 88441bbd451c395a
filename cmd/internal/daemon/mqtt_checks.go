package daemon

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/mqtt"
)

const (
	// probeWithin is how long a probe that the broker has taken may need to come back.
	probeWithin              = 3 * time.Second
	firstRetry, slowestRetry = time.Second, 8 * time.Second
)

func undelivered(topic string, cause error) string {
	return fmt.Sprintf("messages on %s do not arrive: %v", topic, cause)
}

func unreadable(topic string) string {
	return fmt.Sprintf("messages on %s do not reach Tandem: the broker's access rules do not seem to let it read there", topic)
}

// readCheck finds out whether a subscription works. A broker may grant one and then deliver nothing.
type readCheck struct {
	heard atomic.Uint64 // counts the subscription's messages
	// barred is set from a probe until the broker has taken it. One that it refuses is the last, as some brokers hang up on it.
	barred atomic.Bool
}

// probe publishes a harmless message, and calls found with true if the broker takes it and nothing
// comes back. If the broker refuses it, or would not say so, nothing is known and found gets false.
func (r *readCheck) probe(session *mqtt.Session, topic string, payload []byte, found func(unheard bool)) {
	if !session.Limits().TellsRefusals || r.barred.Swap(true) {
		found(false)
		return
	}
	before := r.heard.Load()
	session.Publish(mqtt.Outgoing{Topic: topic, Payload: payload, Told: func(outcome mqtt.Outcome) {
		if outcome.Err != nil || !session.Limits().TellsRefusals {
			found(false)
			return
		}
		r.barred.Store(false)
		time.AfterFunc(probeWithin, func() { found(r.heard.Load() == before) })
	}})
}

// signal wakes the reader of a channel that has room for one, and never blocks.
func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// retries is signalled when a fault begins.
type retries chan struct{}

// run calls try after each signal, ever less often, until it returns false. In between it sets no timer.
func (r retries) run(ctx context.Context, try func() (again bool)) {
	var due <-chan time.Time
	for pause := firstRetry; ; {
		select {
		case <-ctx.Done():
			return
		case <-r:
			if due == nil {
				pause, due = firstRetry, time.After(firstRetry)
			}
		case <-due:
			if due, pause = nil, min(2*pause, slowestRetry); try() {
				due = time.After(pause)
			}
		}
	}
}
