package daemon

import (
	"math"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// fakeLink is the way between Tandem and one controller, with the broker on it.
type fakeLink struct {
	s      *simulation
	number int
	linked bool
	era    int // what is on its way from an earlier one is lost

	// In these two faults the link looks up to both sides.
	stalledUntil cell.Instant // it holds every message until then
	limit        int          // the broker drops larger orders without a word
}

func (l *fakeLink) transmit(arrive func()) {
	era := l.era
	pass := func() {
		if l.era == era {
			arrive()
		}
	}
	if l.linked {
		l.s.transmit(func() {
			if held := l.stalledUntil.Sub(l.s.now); held > 0 {
				l.s.after(held, pass)
			} else {
				pass()
			}
		})
	}
}

func (l *fakeLink) stall() {
	l.stalledUntil = max(l.stalledUntil, l.s.now.Add(l.s.about(pick(l.s, 2*minute, 12*minute))))
	l.s.trace("the link to machine %d stalls until %d", l.number, l.stalledUntil)
	if s := l.s; s.oneIn(3) { // by chance alone, a held order would seldom be released just as maintenance begins
		w := cell.Window{ID: s.newWindowID(), Machine: l.number, Kind: engine.Maintenance, Start: l.stalledUntil.Add(-s.upTo(s.settings.Resend)), Duration: s.about(5 * minute)}
		s.people.windows = append(s.people.windows, w)
		s.ask(cell.AddWindow{Window: w})
	}
}

// restrict has the broker drop all orders for a while, or those that carry data.
func (l *fakeLink) restrict() {
	l.limit = pick(l.s, 0, 120)
	l.s.trace("the broker drops orders over %d bytes for machine %d", l.limit, l.number)
	l.s.after(l.s.about(15*minute), func() { l.limit = math.MaxInt })
}

// transmit carries a message over a network that may lose, repeat and delay it.
func (s *simulation) transmit(arrive func()) {
	copies, delay := 1, engine.Time(10)
	if s.network {
		copies, delay = pick(s, 0, 1, 1, 1, 1, 2), pick(s, 10, 10, 10, second, 2*minute/s.pace)
	}
	for range copies {
		s.after(s.upTo(delay), arrive)
	}
}
