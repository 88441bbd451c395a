// Package handshake is the cell's side of the exchange with the machines. It sends each order
// until a report names it, and turns reports and an operator's word into changes of the plant.
package handshake

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
)

// Handshake holds what the exchange needs beside the plant. None of it is stored.
type Handshake struct {
	// Orders and Queries are those to send, since the caller last took them.
	Orders  []Order
	Queries []Query

	plant       *plant.Plant
	interlocks  *interlock.Interlocks
	sending     [2]sending
	linkLost    [2]bool             // the notice has gone out
	statusDown  [2]bool             // the controller's status says down
	changedOver [2]clock.Instant    // when a person last ended a changeover; zero if the machine has had a job since
	endedByHand [2]clock.Instant    // when a person last ended an order
	lastEnded   [2]plant.Settlement // the last order that each machine ended itself
}

// Order is one copy of a machine's open order.
type Order struct {
	plant.Operation
	Machine  int
	Product  string
	Quantity int
	Data     []byte
	Repeat   bool
	StartBy  clock.Instant
}

// Query asks a machine to repeat its last report.
type Query struct {
	Machine int
	Order   uint64
}

// sending tracks the copies of one machine's open order.
type sending struct {
	count         int
	sent, startBy clock.Instant // of the last copy
	// These are of the first copy since the repeats were last held back. They are zero if none has gone out since the daemon started.
	firstSent, firstStartBy clock.Instant

	next        clock.Instant   // when a repeat or a query is next considered
	reconnected bool            // the link has come back since then, so a report may have been lost
	withheld    *interlock.Idle // why an order that no report has named is not being repeated
}

// New begins the exchange for a plant that has just been opened.
func New(interlocks *interlock.Interlocks) *Handshake {
	return &Handshake{plant: interlocks.Plant, interlocks: interlocks}
}

// Restarted allows for a copy of each open order that left just before the daemon stopped. Call it once the time is known.
func (h *Handshake) Restarted() {
	for i := range h.sending {
		h.sending[i].startBy, h.plant.HeardSince[i] = h.plant.Now.Add(h.plant.Settings.StartWithin()), plant.Unheard
		if h.plant.Settings.Manual[i] {
			h.openManual(i + 1)
		}
	}
}

// SetLink records whether orders can reach a machine.
func (h *Handshake) SetLink(number int, up bool, reason string, noChangeovers bool) {
	i, links := number-1, h.interlocks
	if h.plant.Settings.Manual[i] {
		return
	}
	links.NoChangeovers[i] = up && noChangeovers
	h.plant.RecheckData()
	switch {
	case up && !links.LinkUp[i]:
		if h.linkLost[i] {
			h.plant.Notify(notice.Notice{Kind: notice.LinkRestored, Machine: number, Message: fmt.Sprintf("the link to machine %d is back", number)})
		}
		h.sending[i].next, h.sending[i].reconnected = h.plant.Now, true
		links.LinkUp[i], h.linkLost[i], h.plant.HeardSince[i] = true, false, h.plant.Now
	case !up:
		if links.LinkUp[i], links.LinkReason[i] = false, reason; !h.linkLost[i] {
			h.plant.Notify(notice.Notice{Kind: notice.LinkLost, Machine: number, Message: links.NoLinkReason(number)})
		}
		h.linkLost[i], h.plant.HeardSince[i] = true, plant.Unheard
	}
}

// PassTime ends the breakdowns and the timed operations whose time is up.
func (h *Handshake) PassTime() {
	p := h.plant
	for i := range p.Machines {
		m := &p.Machines[i]
		if m.DownUntil != 0 && m.DownUntil <= p.Now && h.interlocks.ClockFault == "" {
			h.endAnnouncedBreakdown(i + 1)
		}
		if p.Timed(i+1) && m.Op.Started && !m.Down() {
			if end := p.DueEnd(i+1, p.Now); end <= p.Now {
				p.Finish(i+1, end, false)
			}
		}
		// A clock that is set back across a restart must not stretch the wait.
		m.Expiring = min(m.Expiring, p.Now.Add(p.Settings.StartWithin()+1))
	}
}

// Correct moves the times of the open orders along with a stepped clock.
func (h *Handshake) Correct(fix clock.Correction) {
	for i := range h.sending {
		s := &h.sending[i]
		fix.MovePast(&s.sent, &s.firstSent, &h.changedOver[i], &h.endedByHand[i])
		fix.MoveDeadlines(&s.startBy, &s.firstStartBy)
		s.next = 0
	}
}

// NextCall is when a machine's open order is next considered for a repeat or a query.
func (h *Handshake) NextCall(number int) clock.Instant { return h.sending[number-1].next }

// Stalled is why a machine that has an open order is not working on it. It is nil if no reason is known.
func (h *Handshake) Stalled(number int) *interlock.Idle {
	switch m := h.plant.Machine(number); {
	case m.Down() || m.Op.Forgotten:
		return h.interlocks.Machine(number)
	case m.Op.Ahead != 0:
		return &interlock.Idle{Code: "operator", Reason: interlock.AheadReason(&h.plant.State, number)}
	}
	return h.sending[number-1].withheld
}
