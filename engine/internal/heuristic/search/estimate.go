package search

import "example.com/tandem/engine/internal/shop"

// estimate approximates the cost of a move that takes a few jobs a long way, in time that does not depend on the
// distance. It costs those jobs at their new places, and shifts the jobs in between by the moved length. deferred
// is the part of delta that is due to the jobs that move later.
func (t *timeline) estimate(m move) (delta, deferred shop.Cost) {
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
		length := t.length(i, m.right)
		if wait := e.Release - end; wait > 0 {
			length += wait
		}
		end, shift = end+length, shift+length
		delta += e.Cost(end) - e.cost
	}
	end = t.entries[m.to].before.Free2
	for i := m.left - 1; i >= m.from; i-- {
		e := &t.entries[i]
		length := t.length(i, m.from)
		deferred += e.Cost(end) - e.cost
		end, shift = end-length, shift-length
	}
	if !t.in.Rules.HasBuffer() {
		front, back := t.addedIdle(m)
		delta += shop.Cost(front) * t.slopes[m.left].both()
		deferred += shop.Cost(back) * t.slopes[m.right].both()
	}
	return delta + deferred + shop.Cost(shift)*(t.weights[m.left]-t.weights[m.right]), deferred
}

// length is the time that a job takes, averaged over both machines. Without a buffer it includes the idle time
// before the job, unless the job is the first of its block.
func (t *timeline) length(at, first int) shop.Time {
	length := (t.entries[at].P1 + t.entries[at].P2) >> 1
	if at > first && !t.in.Rules.HasBuffer() {
		length += t.idle(at-1, at)
	}
	return length
}

// addedIdle is the change in idle time at the two places where a move makes new neighbours: in front of the jobs
// that it passes, and behind them.
func (t *timeline) addedIdle(m move) (front, back shop.Time) {
	ahead, behind := m.from-1, m.to
	front, back = -t.idle(ahead, m.from), -t.idle(m.to-1, behind)
	if m.right < m.to {
		front += t.idle(ahead, m.right)
		back -= t.idle(m.right-1, m.right)
		ahead = m.to - 1
	}
	if m.from < m.left {
		front -= t.idle(m.left-1, m.left)
		back += t.idle(m.left-1, behind)
		behind = m.from
	}
	return front + t.idle(ahead, m.left), back + t.idle(m.right-1, behind)
}

// idle is the forced idle time, averaged over both machines, if the job at one position follows the job at another
// without a buffer.
func (t *timeline) idle(leader, follower int) shop.Time {
	if follower == t.size() {
		return 0
	}
	lag := t.in.Ready.Free2 - t.in.Ready.Free1
	if leader >= 0 {
		lag = t.entries[leader].P2
	}
	wait := lag - t.entries[follower].P1
	return max(wait, -wait) >> 1
}
