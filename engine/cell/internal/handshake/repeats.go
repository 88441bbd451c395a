package handshake

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
)

const (
	unansweredAfter = 15 // copies
	queryEvery      = 15 // times Settings.Resend, and ever less often as an overrun grows
)

// FollowUp repeats the orders that no report has named, and asks after reports that may have been lost.
func (h *Handshake) FollowUp(f *forecast.Forecast) {
	p := h.plant
	for i, m := range p.Machines {
		number, s := i+1, &h.sending[i]
		if p.Settings.Manual[i] { // its order stands on its screen, and no report can be lost
			if s.next, s.withheld = 0, nil; p.AwaitsStart(number) {
				s.withheld = h.interlocks.NotStarted(number, f)
				s.next = s.withheld.Until
			}
			continue
		}
		if !m.Busy() || m.Op.Acknowledged {
			s.withheld = nil
		}
		if m.Op.Number == 0 || s.next > p.Now && !h.withholdingEnded(number, f) {
			continue
		}
		ask := s.reconnected || f.DueEnd[i] < p.Now
		if !m.Op.Acknowledged {
			wasWithheld := s.withheld != nil
			if s.withheld = h.interlocks.Repeat(number, f); s.withheld == nil {
				if wasWithheld {
					s.firstStartBy = 0
				}
				h.repeat(number)
				continue
			}
			s.next, ask = p.Now.Add(p.Settings.Resend), s.reconnected || !wasWithheld
		} else if ask {
			s.next = p.Now.Add(max(queryEvery*p.Settings.Resend, p.Now.Sub(f.DueEnd[i])))
		}
		if s.reconnected = false; ask && h.interlocks.LinkUp[i] && !p.Settings.Timer[i] {
			h.Queries = append(h.Queries, Query{number, m.Op.Number})
		}
	}
}

// withholdingEnded reports whether the cause for which an order's repeats were held back has ended.
func (h *Handshake) withholdingEnded(number int, f *forecast.Forecast) bool {
	withheld := h.sending[number-1].withheld
	if withheld == nil || withheld.Code == "gap" {
		return false
	}
	cause := h.interlocks.Resend(number, f)
	return cause == nil || cause.Code != withheld.Code
}

func (h *Handshake) repeat(number int) {
	h.send(number, true)
	s := &h.sending[number-1]
	if s.reconnected = false; s.count == unansweredAfter {
		op := h.plant.Machine(number).Op
		h.notify(notice.OrderUnanswered, number,
			fmt.Sprintf("machine %d has not answered order %d for %s; it is being repeated, and an operator can resolve it", number, op.Number, op.Subject()))
	}
}

// notify raises a notice about a machine's open order.
func (h *Handshake) notify(kind string, number int, message string) {
	op := h.plant.Machine(number).Op
	h.plant.Notify(notice.Notice{Kind: kind, Job: op.Job, Machine: number, Order: op.Number, Message: message})
}
