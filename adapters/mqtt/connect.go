package mqtt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// connectParams are the protocol version and the features that a connection asks of the broker.
type connectParams struct {
	version5         bool
	noRetain, noQoS1 bool
	keepAlive        time.Duration
}

// connection is one connection to the broker, with a client of its own. A client that reconnected by itself
// would send old orders again, and report messages as published that the broker never saw.
type connection struct {
	*Session
	connectParams
	stated  brokerProperties
	client  paho.Client
	wire    *version5 // nil in MQTT 3.1.1
	alive   context.Context
	lose    context.CancelCauseFunc
	workers sync.WaitGroup

	served     chan struct{} // closed once the connection is in use; no message is passed on before
	newSession bool
	receiving  atomic.Bool    // Receive is being called, so no other message can arrive
	inFlight   []*sentMessage // not acknowledged yet, the oldest first
	echoes     echoes
}

// connect opens a connection with the most features that the broker accepts. Each call
// begins by asking for all of them, since the broker may have changed.
func (s *Session) connect(ctx context.Context) (*connection, error) {
	c, guessed, err := s.negotiate(ctx)
	if err == nil && guessed {
		// A broker that was only starting up hangs up too. The second round tells the two apart.
		c.close()
		c, _, err = s.negotiate(ctx)
	}
	if err != nil {
		return nil, withHint(err)
	}
	return c, nil
}

// negotiate asks for fewer features until the broker accepts. Guessed says that it took a closed connection for a refusal of a feature.
func (s *Session) negotiate(ctx context.Context) (c *connection, guessed bool, err error) {
	for asked := (connectParams{version5: s.options.TryVersion5, keepAlive: keepAlive}); ; {
		c, err = s.open(ctx, asked)
		next := asked
		switch {
		case err == nil && c.stated.keepAlive > 0 && c.stated.keepAlive < asked.keepAlive:
			c.close()
			next.keepAlive = c.stated.keepAlive
		case err == nil:
			return c, guessed, nil
		case errors.Is(err, retainUnsupported):
			next.noRetain = true
		case errors.Is(err, qosUnsupported):
			next.noQoS1 = true
		case asked.version5 && (errors.As(err, new(reason)) && !errors.Is(err, notAuthorised) && !errors.Is(err, badLogin) || hungUp(err) || timedOut(err)):
			next.version5, guessed = false, !errors.Is(err, unsupportedVersion)
		case hungUp(err) && s.options.Will != nil && (!asked.noRetain || !asked.noQoS1):
			// In 3.1.1 a broker hangs up on a will that it does not support. Try without retain, without QoS 1, and without both.
			next.noRetain, next.noQoS1, guessed = !asked.noRetain, asked.noRetain || asked.noQoS1, true
		}
		if next == asked {
			return nil, false, err
		}
		asked = next
	}
}

func (s *Session) open(ctx context.Context, asked connectParams) (*connection, error) {
	c := &connection{Session: s, connectParams: asked, served: make(chan struct{})}
	c.alive, c.lose = context.WithCancelCause(context.Background())
	c.echoes.results = make(chan *sentMessage)
	wires := make(chan *version5, 1)
	c.client = paho.NewClient(c.clientOptions(ctx, wires))
	token := c.client.Connect()
	err := await(ctx, token)
	select {
	case c.wire = <-wires:
		var ended error
		c.stated, ended = c.wire.brokerState()
		err = cmp.Or(ended, err)
	default:
	}
	if err != nil {
		c.close()
		return nil, err
	}
	c.noRetain, c.noQoS1 = c.noRetain || c.stated.noRetain, c.noQoS1 || c.stated.noQoS1
	s.unsubscribed = s.unsubscribed || !token.(*paho.ConnectToken).SessionPresent()
	c.newSession = s.unsubscribed
	return c, nil
}

func (c *connection) close() {
	c.lose(net.ErrClosed)
	c.client.Disconnect(250)
	c.workers.Wait()
}

func (c *connection) qos() byte {
	if c.noQoS1 {
		return 0
	}
	return 1
}

func (c *connection) clientOptions(ctx context.Context, wires chan<- *version5) *paho.ClientOptions {
	o, asked := &c.options, c.connectParams
	options := paho.NewClientOptions().AddBroker(o.Broker).SetClientID(o.ClientID).SetUsername(o.Username).SetPassword(o.Password).
		SetProtocolVersion(4).SetCleanSession(false).SetAutoReconnect(false).SetAutoAckDisabled(true).SetOrderMatters(true).
		SetKeepAlive(asked.keepAlive).SetPingTimeout(pingTimeout).SetConnectTimeout(connectTimeout).SetWriteTimeout(pingTimeout)
	options.SetCustomOpenConnectionFn(func(address *url.URL, _ paho.ClientOptions) (net.Conn, error) {
		conn, err := dial(ctx, address, o.TLS)
		if err != nil {
			return nil, err
		}
		if conn = truncate(conn, o.MaxPayload+longestTopic+8); !asked.version5 {
			return conn, nil
		}
		wire := asVersion5(conn)
		wires <- wire
		return wire, nil
	})
	options.SetConnectionLostHandler(func(_ paho.Client, err error) { c.lose(fmt.Errorf("the connection was lost: %w", err)) })
	// The default handler also gets what a session kept from other subscriptions, which would otherwise never be acknowledged.
	options.SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { c.receive(m) })
	if o.Will != nil {
		options.SetBinaryWill(o.Will.Topic, o.Will.Payload, c.qos(), o.Will.Retained && !asked.noRetain)
	}
	return options
}

func (c *connection) receive(m paho.Message) {
	select {
	case <-c.served:
	case <-c.alive.Done():
		return
	}
	ack := func() { c.outbox.add(item{ack: m.Ack, connection: c.alive}) }
	if m.Qos() == 0 && c.isOwn(m.Topic()) {
		c.receiveEcho(m)
		return
	}
	c.receiving.Store(true)
	defer c.receiving.Store(false)
	c.options.Receive(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), NewSession: c.newSession, AtMostOnce: m.Qos() == 0, Ack: ack})
}

// subscription is what the broker has granted.
type subscription struct{ noQoS1 bool }

// subscribe makes the session's subscription, and sends the result once the session is
// ready for use. Queued messages may arrive before the broker's answer.
func (c *connection) subscribe() <-chan subscription {
	filter, began, result := c.options.Subscribe, time.Now(), make(chan subscription, 1)
	token := c.client.Subscribe(filter, 1, nil)
	c.workers.Go(func() {
		if err := await(c.alive, token); err != nil {
			c.lose(fmt.Errorf("subscribing to %s: %w", filter, err))
			return
		}
		granted := token.(*paho.SubscribeToken).Result()[filter]
		if granted > 2 {
			c.lose(fmt.Errorf("the broker refuses the subscription to %s; check its access rules", filter))
			return
		}
		if c.options.AwaitRetained {
			// Retained messages follow the answer, and nothing marks their end.
			select {
			case <-time.After(retainedWithin + min(2*time.Since(began), time.Second)):
			case <-c.alive.Done():
				return
			}
		}
		result <- subscription{noQoS1: granted == 0}
	})
	return result
}

// timedOut is true of a broker that took the connection and then said nothing.
func timedOut(err error) bool {
	failure, is := errors.AsType[*net.OpError](err)
	return is && failure.Op == "read" && failure.Timeout()
}

func refusesLogin(err error) bool {
	return errors.Is(err, packets.ErrorRefusedNotAuthorised) || errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) ||
		errors.Is(err, notAuthorised) || errors.Is(err, badLogin)
}
