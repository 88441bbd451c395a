package mqtt

import (
	"context"
	"slices"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// While the broker is away or slow, the oldest messages beyond these limits are dropped.
const (
	mostQueued      = 25_000
	mostQueuedBytes = 16 << 20
)

// Outgoing is a message to publish, at QoS 1.
type Outgoing struct {
	Topic   string
	Payload []byte
	// Retained also replaces a message for the same topic that is still queued.
	Retained bool
	// Expires, if set, is when it must no longer leave.
	Expires time.Time
	// Delivered, if set, is called once the broker has acknowledged it.
	Delivered func()
}

// item is a message, or else the acknowledgement of one that came over a connection.
type item struct {
	Outgoing
	ack        func()
	connection context.Context
}

type outbox struct {
	mutex  sync.Mutex
	items  []item
	bytes  int
	filled chan struct{}
}

// Publish queues a message, and never blocks.
func (s *Session) Publish(message Outgoing) { s.outbox.add(item{Outgoing: message}) }

func (o *outbox) add(added item) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if added.Retained {
		o.drop(func(old item) bool { return old.Retained && old.Topic == added.Topic })
	}
	o.items, o.bytes = append(o.items, added), o.bytes+len(added.Payload)
	if len(o.items) > mostQueued || o.bytes > mostQueuedBytes {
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

func (o *outbox) take() (next item, found bool) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.items) == 0 {
		return next, false
	}
	next, o.items[0], o.items = o.items[0], item{}, o.items[1:]
	o.bytes -= len(next.Payload)
	return next, true
}

// flush hands all that is queued to the client. It never waits for the broker's answers.
func (o *outbox) flush(alive context.Context, client paho.Client, workers *sync.WaitGroup) {
	for alive.Err() == nil && client.IsConnectionOpen() {
		next, found := o.take()
		switch {
		case !found:
			return
		case next.ack != nil:
			if next.connection.Err() == nil { // else the broker sends it again
				next.ack()
			}
		case next.Expires.IsZero() || time.Now().Before(next.Expires):
			token := client.Publish(next.Topic, 1, next.Retained, next.Payload)
			if next.Delivered != nil {
				workers.Go(func() {
					if await(alive, token) == nil {
						next.Delivered()
					}
				})
			}
		}
	}
}
