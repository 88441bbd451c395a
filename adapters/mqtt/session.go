// Package mqtt holds a session with a broker for as long as the daemon runs.
package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	connectTimeout = 5 * time.Second
	keepAlive      = 6 * time.Second
	pingTimeout    = 6 * time.Second
	firstRetry     = 100 * time.Millisecond
	slowestRetry   = 2 * time.Second
	// longestTopic is MQTT's own limit.
	longestTopic = 1 << 16
)

// Options describe a session. It is persistent, so the broker keeps its messages while it is away.
type Options struct {
	Broker             string
	ClientID           string
	Username, Password string
	TLS                *tls.Config
	Subscribe          string
	// MaxPayload bounds memory: a longer payload arrives cut short, though still longer than this.
	MaxPayload int
	// Will is published when the session ends, however it ends.
	Will *Outgoing
	// Receive gets each message in order. It may block, and must see to it that Ack is called, in the same order.
	Receive func(Message)
	// Changed is told when the session is ready for use, with nil, and why whenever it is not.
	Changed func(error)
	Log     *slog.Logger
}

// Message comes from the broker, which sends it again until it has been acknowledged.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool // a replay, not news
	// Ack acknowledges it after all that has been given to Publish.
	Ack func()
}

// Session is safe for concurrent use.
type Session struct {
	options Options
	outbox  outbox
}

// New makes a session, which Run connects.
func New(options Options) *Session {
	return &Session{options: options, outbox: outbox{filled: make(chan struct{}, 1)}}
}

// Run keeps connecting until ctx ends. It then sends what is queued, and the will.
func (s *Session) Run(ctx context.Context) {
	log := s.options.Log.With("client", s.options.ClientID)
	retry, complaint, evictions := firstRetry, "", 0
	for {
		var connectedAt time.Time
		err := s.connection(ctx, func() {
			connectedAt, complaint = time.Now(), ""
			log.Info("connected to the broker")
			s.options.Changed(nil)
		})
		if ctx.Err() != nil {
			return
		}
		switch brief := time.Since(connectedAt) < 2*slowestRetry; {
		case connectedAt.IsZero():
		case !brief:
			retry, evictions = firstRetry, 0
		case errors.Is(err, io.EOF) || errors.As(err, new(*net.OpError)):
			if evictions++; evictions > 1 {
				err = fmt.Errorf("%w, again just after connecting; another client may be using the same client id %q", err, s.options.ClientID)
			}
		}
		if err.Error() != complaint {
			complaint = err.Error()
			log.Warn("no connection to the broker; trying on", "cause", complaint)
			s.options.Changed(err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(retry):
			retry = min(2*retry, slowestRetry)
		}
	}
}

// connection serves one connection, with a client of its own. A client that reconnected by
// itself would send old orders again, and report publishes as done that the broker never saw.
func (s *Session) connection(ctx context.Context, ready func()) error {
	alive, lose := context.WithCancelCause(context.Background())
	var workers sync.WaitGroup
	client := paho.NewClient(s.clientOptions(ctx, alive, lose))
	defer func() {
		lose(net.ErrClosed)
		client.Disconnect(250)
		workers.Wait()
	}()
	if err := await(ctx, client.Connect()); err != nil {
		return withAdvice(err)
	}
	subscription := client.Subscribe(s.options.Subscribe, 1, nil)
	// The broker's backlog may come before its answer, and must be acknowledged meanwhile.
	workers.Go(func() {
		if err := await(alive, subscription); err != nil {
			lose(fmt.Errorf("subscribing to %s: %w", s.options.Subscribe, err))
		} else if granted := subscription.(*paho.SubscribeToken).Result()[s.options.Subscribe]; granted > 2 {
			lose(fmt.Errorf("the broker refuses the subscription to %s; check its access rules", s.options.Subscribe))
		} else {
			ready()
		}
	})
	for {
		s.outbox.flush(alive, client, &workers)
		select {
		case <-s.outbox.filled:
		case <-alive.Done():
			return context.Cause(alive)
		case <-ctx.Done():
			s.outbox.flush(alive, client, &workers)
			if will := s.options.Will; will != nil {
				client.Publish(will.Topic, 1, will.Retained, will.Payload).WaitTimeout(time.Second)
			}
			return nil
		}
	}
}

func (s *Session) clientOptions(ctx, alive context.Context, lose context.CancelCauseFunc) *paho.ClientOptions {
	o := &s.options
	options := paho.NewClientOptions().AddBroker(o.Broker).SetClientID(o.ClientID).SetUsername(o.Username).SetPassword(o.Password).
		SetProtocolVersion(4).SetCleanSession(false).SetAutoReconnect(false).SetAutoAckDisabled(true).SetOrderMatters(true).
		SetKeepAlive(keepAlive).SetPingTimeout(pingTimeout).SetConnectTimeout(connectTimeout).SetWriteTimeout(pingTimeout)
	options.SetCustomOpenConnectionFn(func(address *url.URL, _ paho.ClientOptions) (net.Conn, error) {
		conn, err := dial(ctx, address, o.TLS)
		if err != nil {
			return nil, err
		}
		return truncate(conn, o.MaxPayload+longestTopic+8), nil
	})
	options.SetConnectionLostHandler(func(_ paho.Client, err error) { lose(fmt.Errorf("the connection was lost: %w", err)) })
	// The default handler also gets what a session kept from other subscriptions, which would otherwise never be acknowledged.
	options.SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
		o.Receive(Message{m.Topic(), m.Payload(), m.Retained(), func() {
			s.outbox.add(item{ack: m.Ack, connection: alive})
		}})
	})
	if o.Will != nil {
		options.SetBinaryWill(o.Will.Topic, o.Will.Payload, 1, o.Will.Retained)
	}
	return options
}

// await gives up on a token, since some never complete.
func await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(3 * connectTimeout):
		return errors.New("the broker does not answer")
	}
}
