package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"
)

const (
	// sizeLimitLife is how long a learnt size limit is kept, if it can be tested again without losing the connection.
	sizeLimitLife = time.Minute
	// smallMessage is a size that is not suspected of being over a broker's limit.
	smallMessage = 512
	// publishOverhead is the most that a packet takes beside its topic and its payload.
	publishOverhead = 10
)

// sizes is what has been learnt of a size limit that the broker does not state.
type sizes struct {
	largestPassed   int
	smallestRefused int // zero: no limit is known
	cause           string
	until           time.Time // zero: until the broker restarts
	hangUps         int       // in a row, each with a large message in flight
}

func (s *sizes) suspects(size int) bool { return size > max(smallMessage, s.largestPassed) }

func (s *sizes) passed(size int) { s.largestPassed = max(s.largestPassed, size) }

func (s *sizes) refuse(size int, cause string) {
	if s.largestPassed >= size { // the limit has been lowered
		s.largestPassed = 0
	}
	s.smallestRefused, s.cause = min(cmp.Or(s.smallestRefused, size), size), cause
}

// knownLimits are the size limits of the latest connection, for any goroutine to read.
type knownLimits struct {
	maxPacket       int // as the broker states it
	smallestRefused int // as in sizes, but it does not run out
	cause           string
}

// shareLimits makes the limits known to CheckSize. Call it when a connection opens, and when a limit is learnt.
func (c *connection) shareLimits() {
	c.known.Store(&knownLimits{c.stated.maxPacket, c.sizes.smallestRefused, c.sizes.cause})
}

// statedLimit is the longest payload for a topic that the settings and the broker's statement allow, and what sets that limit.
func (s *Session) statedLimit(topic string, maxPacket int) (limit int, cause string) {
	limit = math.MaxInt
	if s.options.MaxOutgoing > 0 {
		limit, cause = s.options.MaxOutgoing, fmt.Sprintf("mqtt.max_payload is %d bytes", s.options.MaxOutgoing)
	}
	if room := maxPacket - len(topic) - publishOverhead; maxPacket > 0 && room < limit {
		limit, cause = room, fmt.Sprintf("the broker's size limit (max_packet_size) is %d bytes", maxPacket)
	}
	return limit, cause
}

// CheckSize says why a payload of this size is known to be too large for a topic. It never blocks.
func (s *Session) CheckSize(topic string, size int) error {
	known := cmp.Or(s.known.Load(), &knownLimits{})
	limit, cause := s.statedLimit(topic, known.maxPacket)
	if known.smallestRefused > 0 && known.smallestRefused <= limit {
		limit, cause = known.smallestRefused-1, known.cause
	}
	if size > limit {
		return fmt.Errorf("a message of %d bytes is too large: %s", size, cause)
	}
	return nil
}

// fit returns a message's payload within every known size limit. If it had to be shortened, it also says why.
func (c *connection) fit(m Outgoing) (payload []byte, shortened string, err error) {
	s := &c.sizes
	if !s.until.IsZero() && time.Now().After(s.until) {
		*s = sizes{largestPassed: s.largestPassed}
	}
	// A payload is cut to the aim, and is still sent if it is no longer than most.
	aim, most, cause := len(m.Payload), len(m.Payload), ""
	if limit, why := c.statedLimit(m.Topic, c.stated.maxPacket); limit < most {
		aim, most, cause = limit, limit, why
	}
	// What cannot be shortened is tried whole, unless that would cost the connection.
	if guess := max(s.smallestRefused/2, s.largestPassed); s.smallestRefused > 0 && guess < aim && (m.Shorten != nil || s.until.IsZero()) {
		aim, most, cause = guess, min(most, s.smallestRefused-1), s.cause
	}
	if payload = m.Payload; len(payload) > aim && m.Shorten != nil {
		payload, shortened = m.Shorten(aim), cause
	}
	if len(payload) > most {
		return nil, "", errors.New("the message is too large: " + cause)
	}
	return payload, shortened, nil
}

// sizeAsCause names a message's size as the cause of a lost connection, if it may be that, and otherwise returns nil.
// A broker that does not state its limit just hangs up, so one such loss proves nothing, and a second lowers the limit.
func (c *connection) sizeAsCause(lost error) error {
	s := &c.sizes
	var largest *sentMessage
	for _, f := range c.inFlight {
		if s.suspects(f.size) && (largest == nil || f.size > largest.size) {
			largest = f
		}
	}
	brokerState := errors.Is(lost, packetTooLarge)
	if largest == nil || !brokerState && (!hungUp(lost) || c.stated.maxPacket > 0) {
		*s = sizes{}
		return nil
	}
	if largest.Shorten != nil {
		c.outbox.putBack(largest.item)
	}
	if s.hangUps++; s.hangUps == 1 && !brokerState {
		return lost
	}
	s.refuse(largest.size, "the broker hangs up on long messages, so it seems to have a size limit such as max_packet_size")
	s.until = time.Time{}
	return fmt.Errorf("%s; the last had %d bytes for %s, and mqtt.max_payload would avoid this", s.cause, largest.size, largest.Topic)
}
