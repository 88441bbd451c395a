package sparkplug

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"syscall"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	keepAlive     = 10 * time.Second
	answerTimeout = 5 * time.Second
	// deathTimeout is how long a stopping daemon waits for the broker to take the NDEATH.
	deathTimeout = time.Second
	// leastPause is the shortest time between two readings. Changes within it share one message.
	leastPause = 100 * time.Millisecond
	// maxIncoming bounds the memory that one command may take.
	maxIncoming = 1 << 20
)

var (
	errHostOffline = errors.New("the primary host is offline")
	errHungUp      = errors.New("the broker hung up; check its access rules, and that no other client has the same client id")
)

// session is one MQTT connection. Each has a new client, since a client that reconnected by itself would repeat the old will.
type session struct {
	*Node
	reporter
	client   paho.Client
	alive    context.Context
	incoming chan paho.Message
	ignored  map[string]bool // the causes for which a message has been ignored, each logged once
}

// runSession serves one connection, and says why it ended.
func (n *Node) runSession(ctx context.Context) error {
	alive, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	s := &session{Node: n, reporter: reporter{bdSeq: n.bdSeq}, alive: alive, incoming: make(chan paho.Message, 64), ignored: map[string]bool{}}
	s.client = paho.NewClient(s.clientOptions(lose))
	defer s.client.Disconnect(250)
	err := await(alive, s.client.Connect(), 2*answerTimeout)
	if failure, is := errors.AsType[*net.OpError](err); !is || failure.Op != "dial" {
		n.bdSeq++ // a CONNECT has gone out
	}
	if err != nil {
		return explain(err)
	}
	err = s.serve()
	// A broker drops the will of a client that disconnects in good order.
	if s.client.IsConnectionOpen() {
		death := s.death(n.options.Now())
		s.client.Publish(n.topic(death.kind, ""), 1, false, death.payload.encode()).WaitTimeout(deathTimeout)
	}
	return explain(err)
}

func (s *session) clientOptions(lose context.CancelCauseFunc) *paho.ClientOptions {
	o, will := s.options, s.death(s.options.Now())
	return paho.NewClientOptions().AddBroker(o.Broker).SetClientID(o.ClientID).SetUsername(o.Username).SetPassword(o.Password).SetTLSConfig(o.TLS).
		SetProtocolVersion(4).SetCleanSession(true).SetAutoReconnect(false).SetMaxIncomingPacketSize(maxIncoming).
		SetKeepAlive(keepAlive).SetPingTimeout(answerTimeout).SetConnectTimeout(answerTimeout).SetWriteTimeout(answerTimeout).
		SetBinaryWill(s.topic(will.kind, ""), will.payload.encode(), 1, false).
		SetConnectionLostHandler(func(_ paho.Client, err error) { lose(err) }).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
			select {
			case s.incoming <- m:
			case <-s.alive.Done():
			}
		})
}

func (s *session) serve() error {
	if err := s.subscribe(s.topic("NCMD", "")); err != nil {
		return err
	}
	if s.host.online = s.options.PrimaryHost == ""; !s.host.online {
		if err := s.subscribe(s.stateTopic()); err != nil {
			return err
		}
		s.options.Log.Info("waiting for the Sparkplug primary host", "topic", s.stateTopic())
	}
	s.options.Fault(nil)
	var pause <-chan time.Time
	for due := true; ; {
		if due && pause == nil && s.host.online {
			began := time.Now()
			current := s.read()
			// A long plan is read less often, so that reading it stays a small share of the time.
			due, pause = false, time.After(min(max(leastPause, 20*time.Since(began)), 2*time.Second))
			if err := s.publish(current); err != nil {
				return err
			}
		}
		select {
		case <-s.alive.Done():
			return context.Cause(s.alive)
		case <-pause:
			pause = nil
		case <-s.changed:
			due = true
		case m := <-s.incoming:
			wasOnline := s.host.online
			if s.receive(m); wasOnline && !s.host.online {
				return errHostOffline
			}
			due = due || s.known == nil
		}
	}
}

func (s *session) stateTopic() string { return namespace + "/STATE/" + s.options.PrimaryHost }

func (s *session) subscribe(topic string) error {
	token := s.client.Subscribe(topic, 1, nil)
	if err := await(s.alive, token, answerTimeout); err != nil {
		return err
	}
	if token.(*paho.SubscribeToken).Result()[topic] > 2 {
		return fmt.Errorf("the broker refuses the subscription to %s; check its access rules", topic)
	}
	return nil
}

func (s *session) publish(current reading) error {
	for _, m := range s.report(s.options.Now(), current) {
		topic := s.topic(m.kind, m.device)
		if err := await(s.alive, s.client.Publish(topic, 0, false, m.payload.encode()), answerTimeout); err != nil {
			return err
		}
		if m.kind == "NBIRTH" {
			s.options.Log.Info("published the Sparkplug birth", "topic", topic)
		}
	}
	return nil
}

func (s *session) receive(m paho.Message) {
	var err error
	switch {
	case m.Topic() == s.stateTopic():
		err = s.host.hear(m.Payload())
	case m.Retained():
		err = errors.New("it is a retained command")
	default:
		var c command
		if c, err = decodeCommand(m.Payload()); c.rebirth {
			s.known = nil
		}
		if c.writes {
			err = errors.New("only " + rebirthMetric + " can be written")
		}
	}
	if err != nil && !s.ignored[err.Error()] && len(s.ignored) < 16 {
		s.ignored[err.Error()] = true
		s.options.Log.Warn("a Sparkplug message is ignored", "topic", m.Topic(), "cause", err)
	}
}

// await waits for a token, but only for a limited time, since some never complete.
func await(ctx context.Context, token paho.Token, limit time.Duration) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(limit):
		return errors.New("the broker does not answer")
	}
}

// explain words an error so that it stays the same from one attempt to the next, and names what to check.
func explain(err error) error {
	failure, onSocket := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return errors.New("the broker refuses the login; check the username and the password, and that the user may publish NDEATH")
	case errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, syscall.EPIPE):
		return errHungUp
	case onSocket && failure.Op != "dial":
		return failure.Err // without the local port
	}
	return err
}
