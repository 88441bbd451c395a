package daemon

import (
	"fmt"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/mqtt"
)

// probeWithin is how long a probe that the broker has taken may need to come back.
const probeWithin = 3 * time.Second

func undelivered(topic string, cause error) string {
	return fmt.Sprintf("messages on %s do not arrive: %v", topic, cause)
}

func unreadable(topic string) string {
	return fmt.Sprintf("messages on %s do not reach Tandem: the broker's access rules do not seem to let it read there", topic)
}

// readCheck finds out whether a subscription works. A broker may grant one and then deliver nothing.
type readCheck struct {
	received atomic.Uint64 // counts the subscription's messages
	// suspended is set from when a probe is sent until the broker takes it. So no probe follows a refused one, on which some brokers hang up.
	suspended atomic.Bool
}

// probe publishes a harmless message. It calls found with true if the broker takes the message and nothing comes back.
// If the broker refuses it, or does not report refusals, nothing is known and found gets false.
func (r *readCheck) probe(session *mqtt.Session, topic string, payload []byte, found func(unreceived bool)) {
	if !session.Limits().TellsRefusals || r.suspended.Swap(true) {
		found(false)
		return
	}
	before := r.received.Load()
	session.Publish(mqtt.Outgoing{Topic: topic, Payload: payload, Told: func(outcome mqtt.Outcome) {
		if outcome.Err != nil || !session.Limits().TellsRefusals {
			found(false)
			return
		}
		r.suspended.Store(false)
		time.AfterFunc(probeWithin, func() { found(r.received.Load() == before) })
	}})
}

// newReadCheck is a readCheck for a link. Its probe is an empty payload, which is also what clears a retained message, so no reader takes it for a report.
func newReadCheck(topic string) (received func(), probe func(*mqtt.Session, func(problem string))) {
	var check readCheck
	return func() { check.received.Add(1) }, func(session *mqtt.Session, found func(string)) {
		check.probe(session, topic, nil, func(unreceived bool) {
			if unreceived {
				found(unreadable(topic))
			} else {
				found("")
			}
		})
	}
}
