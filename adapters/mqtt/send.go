package mqtt

import (
	"context"
	"errors"
	"math"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// maxInFlight keeps within MQTT's packet ids.
const maxInFlight = math.MaxUint16 - 100

// sentMessage is a message that has been published, and whose outcome is not known yet.
type sentMessage struct {
	item
	size      int    // of the payload as it was sent
	shortened string // why, if it was
	token     paho.Token
	sent      time.Time
	echo      *echo // nil if none is listened for
	verdict   verdict
}

// serve sends and receives over the connection. It returns nil once ctx has ended, and otherwise why the connection was lost.
func (c *connection) serve(ctx context.Context, ready func()) error {
	c.shareLimits()
	close(c.served)
	c.listen()
	subscribed := c.subscribe()
	stopping, overdue := ctx.Done(), time.NewTimer(0)
	defer overdue.Stop()
	var lastChance <-chan time.Time
	for {
		c.flush()
		if stopping == nil && c.outbox.empty() {
			return c.publishWill()
		}
		var acknowledged <-chan struct{}
		if overdue.Stop(); len(c.inFlight) > 0 {
			acknowledged = c.inFlight[0].token.Done()
			overdue.Reset(answerTimeout - time.Since(c.inFlight[0].sent))
		}
		select {
		case <-c.outbox.filled:
		case granted := <-subscribed:
			// In 3.1.1 the granted QoS is all that tells of a broker's highest.
			c.unsubscribed, c.noQoS1 = false, c.noQoS1 || granted.noQoS1 && !c.version5
			c.limits.Store(&Limits{NoRetain: c.noRetain, NoQoS1: c.noQoS1, TellsRefusals: c.tellsRefusals()})
			ready()
		case <-acknowledged:
			if c.inFlight[0].token.Error() != nil && !c.client.IsConnectionOpen() {
				<-c.alive.Done() // the message stays in the list, as it may be the cause
				continue
			}
			c.acknowledged(c.popInFlight())
		case <-overdue.C:
			c.popInFlight()
		case f := <-c.echoes.results:
			c.echoed(f)
		case <-stopping:
			stopping, lastChance = nil, time.After(time.Second)
		case <-lastChance:
			return c.publishWill()
		case <-c.alive.Done():
		}
		if c.alive.Err() != nil {
			return context.Cause(c.alive)
		}
	}
}

func (c *connection) tellsRefusals() bool { return c.version5 && !c.noQoS1 }

func (c *connection) publishWill() error {
	if will := c.options.Will; will != nil {
		c.client.Publish(will.Topic, c.qos(), will.Retained && !c.noRetain, will.Payload).WaitTimeout(time.Second)
	}
	return nil
}

// flush hands what is queued to the client, as far as the broker lets messages be in flight. It waits for no answer.
func (c *connection) flush() {
	window := maxInFlight
	if c.stated.maxInFlight > 0 {
		window = min(window, c.stated.maxInFlight)
	}
	for c.alive.Err() == nil && c.client.IsConnectionOpen() {
		next, found := c.outbox.take(len(c.inFlight) < window)
		switch {
		case !found:
			return
		case next.ack != nil:
			if next.connection.Err() == nil { // else the broker sends it again
				next.ack()
			}
		case next.Expires.IsZero() || time.Now().Before(next.Expires):
			c.send(next)
		}
	}
}

func (c *connection) send(next item) {
	payload, shortened, err := c.fit(next.Outgoing)
	if err != nil {
		next.tell(Outcome{Err: err})
		return
	}
	qos := c.qos()
	if next.AtMostOnce {
		qos = 0
	}
	f := &sentMessage{item: next, size: len(payload), shortened: shortened, sent: time.Now(), echo: c.expect(next.Topic, payload)}
	f.token = c.client.Publish(next.Topic, qos, next.Retained && !c.noRetain, payload)
	c.inFlight = append(c.inFlight, f)
}

// popInFlight removes the oldest unacknowledged message from the list, and returns it.
func (c *connection) popInFlight() *sentMessage {
	f := c.inFlight[0]
	c.inFlight[0], c.inFlight = nil, c.inFlight[1:]
	return f
}

func (c *connection) acknowledged(f *sentMessage) {
	var refusal reason
	if c.wire != nil {
		refusal = c.wire.refusal(f.token.(*paho.PublishToken).MessageID())
	}
	switch {
	case f.token.Error() != nil:
		c.forget(f)
	case refusal == packetTooLarge, refusal == unspecified && c.sizes.suspects(f.size):
		c.tooLarge(f, "refuses")
	case refusal == notAuthorised:
		f.tell(Outcome{Err: errors.New("the broker's access rules do not let Tandem write there")})
	case refusal != 0:
		f.tell(Outcome{Err: refusal})
	case !c.awaitEcho(f):
		c.arrived(f)
	}
}

func (c *connection) arrived(f *sentMessage) {
	if c.tellsRefusals() || f.echo != nil && f.echo.came() {
		c.sizes.passed(f.size)
	}
	if f.Delivered != nil {
		f.Delivered()
	}
	f.tell(Outcome{Shortened: f.shortened})
}

// tooLarge lowers the limit, and sends the message again if it can be made shorter.
func (c *connection) tooLarge(f *sentMessage, verb string) {
	c.options.Log.Debug("a message is too large for the broker", "topic", f.Topic, "bytes", f.size)
	c.sizes.refuse(f.size, "the broker "+verb+" long messages, so it seems to have a size limit such as message_size_limit")
	c.sizes.until = time.Now().Add(sizeLimitLife)
	c.shareLimits()
	if f.Shorten != nil {
		c.outbox.putBack(f.item)
	} else {
		f.tell(Outcome{Err: errors.New(c.sizes.cause)})
	}
}
