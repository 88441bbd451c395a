package search

import "example.com/tandem/engine/internal/shop"

// guess is a rough price of a move that carries a few jobs a long way, in time independent of
// the distance. It prices those jobs where they land, and shifts the ones that they pass by their length.
// Of delta, deferred is the part of the jobs that go later.
func (t *timeline) guess(m move) (delta, deferred shop.Cost) {
	if m.left == m.right {
		if m.left-m.from < m.to-m.right {
			m.right = m.to
		} else {
			m.left = m.from
		}
	}
	var shift shop.Time
	end := t.entries[m.from].before.Free2
	for i := m.right; i < m.to; i++ {
		e := &t.entries[i]
		length := (e.P1 + e.P2) >> 1
		if wait := e.Release - end; wait > 0 {
			length += wait
		}
		end, shift = end+length, shift+length
		delta += e.Cost(end) - e.cost
	}
	end = t.entries[m.to].before.Free2
	for i := m.left - 1; i >= m.from; i-- {
		e := &t.entries[i]
		length := (e.P1 + e.P2) >> 1
		deferred += e.Cost(end) - e.cost
		end, shift = end-length, shift-length
	}
	return delta + deferred + shop.Cost(shift)*(t.weights[m.left]-t.weights[m.right]), deferred
}
