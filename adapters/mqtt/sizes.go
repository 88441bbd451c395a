package mqtt

import (
	"cmp"
	"errors"
	"fmt"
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

// fit returns a message's payload within every known size limit. If it had to be shortened, it also says why.
func (c *connection) fit(m Outgoing) (payload []byte, shortened string, err error) {
	s := &c.sizes
	if !s.until.IsZero() && time.Now().After(s.until) {
		*s = sizes{largestPassed: s.largestPassed}
	}
	// A payload is cut to the aim, and is still sent if it is no longer than most.
	aim, most, cause := len(m.Payload), len(m.Payload), ""
	if limit := c.options.MaxOutgoing; limit > 0 && limit < most {
		aim, most, cause = limit, limit, fmt.Sprintf("mqtt.max_payload is %d bytes", limit)
	}
	if limit := c.stated.maxPacket - len(m.Topic) - publishOverhead; c.stated.maxPacket > 0 && limit < most {
		aim, most, cause = limit, limit, fmt.Sprintf("the broker's size limit (max_packet_size) is %d bytes", c.stated.maxPacket)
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
