package mqtt

import (
	"context"
	"slices"
	"sync"
	"time"
)

// While the broker is away or slow, the oldest messages beyond these limits are dropped.
const (
	maxQueued      = 25_000
	maxQueuedBytes = 16 << 20
)

// Outgoing is a message to publish, at QoS 1 if the broker allows it.
type Outgoing struct {
	Topic   string
	Payload []byte
	// Retained also replaces a message for the same topic that is still queued.
	Retained bool
	// Expires, if set, is when it must no longer leave.
	Expires time.Time
	// Delivered, if set, is called once the broker has taken it, as far as that can be told.
	Delivered func()

	// AtMostOnce sends it at QoS 0, so that the broker does not queue it for absent subscribers.
	AtMostOnce bool
	// Confirm has it count as taken only once the broker has shown that it is working, even if the broker allows only QoS 0.
	Confirm bool
	// Shorten, if set, gives a payload of at most limit bytes in place of one that is too large, or else the shortest there is.
	Shorten func(limit int) []byte
	// Told, if set, learns whether the broker took it. It is not called for a message that expires or is lost with its connection.
	Told func(Outcome)
}

// Outcome is what became of a message.
type Outcome struct {
	Err       error  // why it did not arrive
	Shortened string // why it went in a shorter form, if it did
	Stalled   bool   // Err is that the broker does not answer, so the message may still arrive late
}

func (m Outgoing) tell(outcome Outcome) {
	if m.Told != nil {
		m.Told(outcome)
	}
}

// item is a message, or else the acknowledgement of one that came over a connection.
type item struct {
	Outgoing
	ack        func()
	connection context.Context
	serial     uint64 // of a retained message, within its topic
}

type outbox struct {
	mutex  sync.Mutex
	items  []item
	bytes  int
	filled chan struct{}
	newest map[string]uint64 // the last serial of each retained topic
}

// Publish queues a message, and never blocks.
func (s *Session) Publish(message Outgoing) { s.outbox.add(item{Outgoing: message}) }

func (o *outbox) add(added item) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if added.Retained {
		o.newest[added.Topic]++
		added.serial = o.newest[added.Topic]
		o.drop(func(old item) bool { return old.Retained && old.Topic == added.Topic })
	}
	o.items, o.bytes = append(o.items, added), o.bytes+len(added.Payload)
	if len(o.items) > maxQueued || o.bytes > maxQueuedBytes {
		count := len(o.items) / 4
		o.drop(func(old item) bool {
			count--
			return old.ack == nil && !old.Retained && count >= -1 || old.ack != nil && old.connection.Err() != nil
		})
	}
	select {
	case o.filled <- struct{}{}:
	default:
	}
}

func (o *outbox) drop(unwanted func(item) bool) {
	o.items = slices.DeleteFunc(o.items, func(old item) bool {
		dropped := unwanted(old)
		if dropped {
			o.bytes -= len(old.Payload)
		}
		return dropped
	})
}

// putBack has a message sent again before all others, unless a newer one has replaced it.
func (o *outbox) putBack(old item) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if !old.Retained || o.newest[old.Topic] == old.serial {
		o.items, o.bytes = slices.Insert(o.items, 0, old), o.bytes+len(old.Payload)
	}
}

func (o *outbox) empty() bool {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return len(o.items) == 0
}

// take removes and returns the next item. It finds none if that is a message and none may be published now.
func (o *outbox) take(mayPublish bool) (next item, found bool) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.items) == 0 || o.items[0].ack == nil && !mayPublish {
		return next, false
	}
	next, o.items[0], o.items = o.items[0], item{}, o.items[1:]
	o.bytes -= len(next.Payload)
	return next, true
}
