package firmwaresim

import (
	"sync"
	"time"
)

const (
	// tripEvery is how often a controller makes a round trip to the broker.
	tripEvery = time.Second
	// longestStall is how long ago the last answered round trip may have begun. So any order that is taken left the broker at most that long ago.
	longestStall = 3 * time.Second
	// startWithin is the most time that Tandem gives a copy of an order.
	startWithin = 5 * time.Second
)

// roundTrips times round trips to the broker, to tell whether a connection has stalled. A stalled one never recovers,
// because paho may pass on the answer to a round trip ahead of the orders that came before it.
type roundTrips struct {
	mu    sync.Mutex
	began time.Time // of the last one that was answered, or of the subscription
}

func (r *roundTrips) answered(began time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.began) < longestStall {
		r.began = began
	}
}

func (r *roundTrips) stalled() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return time.Since(r.began) >= longestStall
}

// expiry decides whether an order is past its start_by, on a clock that may be wrong.
type expiry struct {
	ahead time.Duration // how far the clock has proved to be ahead of Tandem's

	// The last copy of an order.
	order   uint64
	arrived time.Time
	late    time.Duration
}

// expired reports whether a copy that has just arrived is too late. Late is how far the clock is past the copy's start_by.
func (e *expiry) expired(order uint64, late time.Duration) bool {
	// Copies that were held up arrive together. Those that arrive apart and equally late show the clock's error.
	steady := order == e.order && time.Since(e.arrived) > time.Second && (late-e.late).Abs() < time.Second/2
	if steady && late > e.ahead || late+startWithin < e.ahead {
		e.ahead = late + startWithin
	}
	e.order, e.arrived, e.late = order, time.Now(), late
	return late > e.ahead
}

// past is how long ago, in real time, the machines' clock read an instant.
func (s *Shop) past(instant time.Time) time.Duration {
	if s.options.Now == nil {
		return time.Since(instant)
	}
	return s.wall(s.options.Now().Sub(instant))
}
