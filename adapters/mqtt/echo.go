package mqtt

import (
	"context"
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
	// echoAfterAnswer is how long the client may take to pass on an echo that arrived before the answer to a round trip.
	echoAfterAnswer = 250 * time.Millisecond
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

// verdict is what the wait for a message's echo, or for a round trip after it, has shown.
type verdict int

const (
	taken   verdict = iota
	dropped         // the broker answers, but the message has not come back
	stalled         // the broker does not answer
)

// awaitEcho reports whether a message that has left must still be confirmed, by its echo or else by a round trip.
func (c *connection) awaitEcho(f *sentMessage) bool {
	mustEcho := f.echo != nil && c.readable.has(f.Topic) && f.size <= c.options.MaxPayload
	if f.echo != nil && f.echo.came() || !mustEcho && (!f.Confirm || !c.noQoS1) {
		c.forget(f)
		return false
	}
	c.workers.Go(func() {
		switch {
		case mustEcho && c.echoComes(f, echoWithin+time.Duration(f.size)*time.Second/slowestEcho):
		case !c.brokerAnswers(f.Topic):
			f.verdict = stalled
		case mustEcho && !c.echoComes(f, echoAfterAnswer):
			f.verdict = dropped
		}
		if c.alive.Err() != nil {
			return
		}
		select {
		case c.echoes.results <- f:
		case <-c.alive.Done():
		}
	})
	return true
}

// echoComes waits for a message's echo. It waits on for as long as another message is holding the echo up.
func (c *connection) echoComes(f *sentMessage, within time.Duration) bool {
	for {
		select {
		case <-f.echo.received:
			return true
		case <-time.After(within):
			if !c.receiving.Load() {
				return false
			}
		case <-c.alive.Done():
			return false
		}
	}
}

// brokerAnswers makes a round trip. A broker answers an UNSUBSCRIBE though there is no such subscription, and only after all that came before it.
func (c *connection) brokerAnswers(topic string) bool {
	ctx, cancel := context.WithTimeout(c.alive, echoWithin)
	defer cancel()
	return await(ctx, c.client.Unsubscribe(topic+"/none")) == nil
}

func (c *connection) echoed(f *sentMessage) {
	switch c.forget(f); {
	case f.verdict == taken:
		c.arrived(f)
	case f.verdict == stalled:
		f.tell(Outcome{Err: errors.New("the broker does not answer; it or the network may have stalled"), Stalled: true})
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
