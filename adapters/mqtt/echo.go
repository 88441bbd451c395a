package mqtt

import (
	"errors"
	"hash/maphash"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	// echoWithin is how long a short message may take to come back.
	echoWithin = 2 * time.Second
	// slowestEcho is the lowest rate, in bytes a second, at which a long message is expected to come back.
	slowestEcho = 200_000
	// maxEchoes bounds the messages that are listened for at once, and the topics known to be readable.
	maxEchoes = 256
)

// echoes confirms published messages by subscribing to their topics, for a broker that does not say what it refuses. A missing
// echo counts only on a topic that has delivered before, since access rules may allow writing without reading.
type echoes struct {
	listening bool
	pending   atomic.Bool // the subscription is unanswered
	results   chan *sentMessage

	mutex    sync.Mutex
	expected []*echo
}

type echo struct {
	topic    string
	digest   uint64
	received chan struct{}
}

var digestSeed = maphash.MakeSeed()

func (e *echo) came() bool {
	select {
	case <-e.received:
		return true
	default:
		return false
	}
}

func (s *Session) isOwn(topic string) bool {
	return slices.ContainsFunc(s.options.Own, func(filter string) bool {
		above, isTree := strings.CutSuffix(filter, "#")
		return topic == filter || isTree && strings.HasPrefix(topic, above)
	})
}

// listen subscribes to the session's own topics at QoS 0, so that the broker queues nothing of them.
func (c *connection) listen() {
	if c.tellsRefusals() || c.mayNotListen || len(c.options.Own) == 0 {
		return
	}
	filters := map[string]byte{}
	for _, filter := range c.options.Own {
		filters[filter] = 0
	}
	c.echoes.listening = true
	c.echoes.pending.Store(true)
	token := c.client.SubscribeMultiple(filters, nil)
	c.workers.Go(func() { c.echoes.pending.Store(await(c.alive, token) != nil) })
}

// expect registers a message whose echo is awaited. It returns nil if the message is not checked in that way.
func (c *connection) expect(topic string, payload []byte) *echo {
	if !c.echoes.listening || !c.isOwn(topic) {
		return nil
	}
	c.echoes.mutex.Lock()
	defer c.echoes.mutex.Unlock()
	if len(c.echoes.expected) >= maxEchoes {
		return nil
	}
	e := &echo{topic, maphash.Bytes(digestSeed, payload), make(chan struct{})}
	c.echoes.expected = append(c.echoes.expected, e)
	return e
}

func (c *connection) receiveEcho(m paho.Message) {
	c.readable.add(m.Topic())
	digest := maphash.Bytes(digestSeed, m.Payload())
	c.echoes.mutex.Lock()
	defer c.echoes.mutex.Unlock()
	for _, e := range c.echoes.expected {
		if e.topic == m.Topic() && e.digest == digest && !m.Retained() && !e.came() {
			close(e.received)
		}
	}
}

func (c *connection) forget(f *sentMessage) {
	c.echoes.mutex.Lock()
	defer c.echoes.mutex.Unlock()
	c.echoes.expected = slices.DeleteFunc(c.echoes.expected, func(e *echo) bool { return e == f.echo })
}

// awaitEcho reports whether an acknowledged message must still come back.
func (c *connection) awaitEcho(f *sentMessage) bool {
	if f.echo == nil || f.echo.came() || !c.readable.has(f.Topic) || f.size > c.options.MaxPayload {
		c.forget(f)
		return false
	}
	c.workers.Go(func() {
		for waiting := true; waiting; {
			select {
			case <-f.echo.received:
				waiting = false
			case <-time.After(echoWithin + time.Duration(f.size)*time.Second/slowestEcho):
				waiting = c.receiving.Load()
			case <-c.alive.Done():
				return
			}
		}
		select {
		case c.echoes.results <- f:
		case <-c.alive.Done():
		}
	})
	return true
}

func (c *connection) echoed(f *sentMessage) {
	switch c.forget(f); {
	case f.echo.came():
		c.arrived(f)
	case c.sizes.suspects(f.size):
		c.tooLarge(f, "drops")
	default:
		f.tell(Outcome{Err: errors.New("they have stopped coming back from the broker; check its access rules and size limits")})
	}
}

// topics is a bounded set that is safe for concurrent use.
type topics struct {
	mutex sync.Mutex
	names []string
}

func (t *topics) add(name string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if len(t.names) < maxEchoes && !slices.Contains(t.names, name) {
		t.names = append(t.names, name)
	}
}

func (t *topics) has(name string) bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return slices.Contains(t.names, name)
}
