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
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	connectTimeout = 5 * time.Second
	answerTimeout  = 3 * connectTimeout
	keepAlive      = 6 * time.Second
	pingTimeout    = 6 * time.Second
	firstRetry     = 100 * time.Millisecond
	slowestRetry   = 2 * time.Second
	// retainedWithin is how soon after a subscription a broker nearby has sent its retained messages.
	retainedWithin = 100 * time.Millisecond
	// MQTT's own limits.
	longestPacket = 1<<28 - 1
	longestTopic  = 1 << 16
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

	// TryVersion5 speaks MQTT 5 to a broker that can, and 3.1.1 to any other.
	TryVersion5 bool
	// Own are the topics that it publishes, each whole or ending in #. If the broker does not tell what it refuses, it listens to them.
	Own []string
	// MaxOutgoing, if set, is the longest payload that it publishes.
	MaxOutgoing int
	// AwaitRetained has each connection wait a moment for retained messages before it is ready.
	AwaitRetained bool
}

// Limits describe a broker.
type Limits struct {
	NoRetain      bool // it keeps no retained messages, so none is sent as such
	NoQoS1        bool // all is sent at QoS 0
	TellsRefusals bool // its acknowledgement proves that it has taken a message
}

// Message comes from the broker, which sends it again until it has been acknowledged.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool // the broker has replayed it on subscription
	// Ack acknowledges it after all that has been given to Publish.
	Ack func()
	// NewSession says that the broker had no session for this client, so nothing was kept for it while it was away.
	NewSession bool
	// AtMostOnce says that it came at QoS 0. A broker does not keep such a message for a client that is away.
	AtMostOnce bool
}

// Session is a persistent session with a broker, which outlasts its connections. It is safe for concurrent use.
type Session struct {
	options  Options
	outbox   outbox
	limits   atomic.Pointer[Limits]
	known    atomic.Pointer[knownLimits]
	readable topics // the own topics on which a message has come back

	// Only Run's goroutine uses these.
	sizes        sizes
	unsubscribed bool // the broker's session is new, and has no subscription yet
	mayNotListen bool
}

// New makes a session, which Run connects.
func New(options Options) *Session {
	return &Session{options: options, outbox: outbox{filled: make(chan struct{}, 1), newest: map[string]uint64{}}}
}

// Run keeps connecting until ctx ends. It then sends what is queued, and the will.
func (s *Session) Run(ctx context.Context) {
	log := s.options.Log.With("client", s.options.ClientID)
	retry, lastError, earlyLosses := firstRetry, "", 0
	for {
		var connectedAt time.Time
		bySize, err := s.attempt(ctx, func() {
			connectedAt, lastError = time.Now(), ""
			log.Info("connected to the broker")
			s.options.Changed(nil)
		})
		if ctx.Err() != nil {
			return
		}
		switch brief := time.Since(connectedAt) < 2*slowestRetry; {
		case connectedAt.IsZero() && !bySize:
		case !brief || bySize:
			retry, earlyLosses = firstRetry, 0
		case errors.As(err, new(unanswered)):
			if earlyLosses++; earlyLosses > 1 {
				err = fmt.Errorf("%w, again just after connecting; the broker's access rules may forbid that topic", err)
			}
		case errors.Is(err, io.EOF) || errors.As(err, new(*net.OpError)):
			if earlyLosses++; earlyLosses > 1 {
				err = fmt.Errorf("%w, again just after connecting; another client may be using the same client id %q", err, s.options.ClientID)
			}
		}
		if err.Error() != lastError {
			lastError = err.Error()
			log.Warn("no connection to the broker; trying on", "cause", lastError)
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

// Limits is what the broker of the latest connection lacks or offers.
func (s *Session) Limits() Limits {
	if limits := s.limits.Load(); limits != nil {
		return *limits
	}
	return Limits{}
}

// unanswered is the loss of a connection while a message was in flight.
type unanswered struct {
	cause error
	topic string
}

func (u unanswered) Error() string {
	return fmt.Sprintf("%v, before the broker had taken a message for %s", u.cause, u.topic)
}

func (u unanswered) Unwrap() error { return u.cause }

// attempt serves one connection. It also reports whether a message's size may have ended it.
func (s *Session) attempt(ctx context.Context, ready func()) (bySize bool, err error) {
	c, err := s.connect(ctx)
	if err != nil {
		s.sizes = sizes{}
		return false, err
	}
	err = c.serve(ctx, ready)
	c.close()
	if c.wire != nil {
		if _, ended := c.wire.brokerState(); ended != nil {
			err = fmt.Errorf("the connection was lost: %w", ended)
		}
	}
	if sizeErr := c.sizeAsCause(err); sizeErr != nil {
		return true, sizeErr
	}
	// Some brokers hang up on a message or a subscription that their rules forbid.
	if len(c.inFlight) > 0 && (hungUp(err) || errors.Is(err, notAuthorised)) {
		err = unanswered{err, c.inFlight[0].Topic}
	}
	s.mayNotListen = s.mayNotListen || c.echoes.pending.Load()
	return false, err
}

// await waits for a token, but only for a limited time, since some never complete.
func await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(answerTimeout):
		return errors.New("the broker does not answer")
	}
}
