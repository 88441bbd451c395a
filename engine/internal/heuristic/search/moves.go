package search

import "example.com/tandem/engine/internal/shop"

// move rearranges the positions in [from, to). The jobs in [from, left) trade places with
// those in [right, to), and any between them stay between them.
type move struct{ from, left, right, to int }

// trial is the timing of a move under way.
type trial struct {
	moment
	delta shop.Cost
}

// limits say where pricing gives up: on the whole move, which is safe, and on the sum so
// far among the middle and the last of its jobs, which may pass over a good move.
type limits struct{ total, middle, last shop.Cost }

func exactly(total shop.Cost) limits { return limits{total, shop.Infinite, shop.Infinite} }

// price is what a move adds to the cost, or some value above limit.total if it gives up.
func (t *timeline) price(m move, limit limits) shop.Cost {
	tr := trial{moment: t.entries[m.from].before}
	t.walk(&tr, m.right, m.to, shop.Infinite)
	if m.left < m.right && !t.walk(&tr, m.left, m.right, limit.middle) || !t.walk(&tr, m.from, m.left, limit.last) {
		return shop.Infinite
	}
	if !t.walk(&tr, m.to, t.horizon, limit.total) {
		return tr.delta
	}
	return tr.delta + t.beyond(tr.moment, t.horizon)
}

// walk times the jobs now in [from, to) next. It reports false if it stops because
// the trial is above limit and no earlier than before, since later is never better.
func (t *timeline) walk(tr *trial, from, to int, limit shop.Cost) bool {
	state, next, delta, rules := tr.State, tr.next, tr.delta, t.in.Rules
	clear1, clear2 := t.clearUntil(next)
	entries := t.entries[from:to]
	for i := range entries {
		e := &entries[i]
		if state == e.before.State {
			tr.moment, tr.delta = t.entries[to].before, delta
			t.steps += i
			return true
		}
		if delta > limit && e.before.Dominates(state) {
			tr.delta = delta
			t.steps += i
			return false
		}
		after := rules.Step(state, &e.Job)
		if after.Free1 > clear1 || after.Free2 > clear2 {
			m := t.stepPastStop(moment{state, next}, &e.Job)
			after, next = m.State, m.next
			clear1, clear2 = t.clearUntil(next)
		}
		state = after
		delta += e.Cost(state.Free2) - e.cost
	}
	tr.moment, tr.delta = moment{state, next}, delta
	t.steps += len(entries)
	return true
}

// beyond is what the jobs from a position on lose if they start from m: exactly at the end, else by their slopes.
func (t *timeline) beyond(m moment, at int) shop.Cost {
	old, slope := &t.entries[at].before, &t.slopes[at]
	if at == t.size() {
		return t.in.Makespan * shop.Cost(m.Free2-old.Free2)
	}
	return slope[0]*shop.Cost(t.clocks[0].WorkedAt(m.next[0], m.Free1)-t.clocks[0].WorkedAt(old.next[0], old.Free1)) +
		slope[1]*shop.Cost(t.clocks[1].WorkedAt(m.next[1], m.Free2)-t.clocks[1].WorkedAt(old.next[1], old.Free2))
}

func (t *timeline) apply(m move) {
	before := t.entries[m.from].before
	old := t.spare[:m.to]
	copy(old[m.from:], t.entries[m.from:])
	at := m.from + copy(t.entries[m.from:], old[m.right:])
	at += copy(t.entries[at:], old[m.left:m.right])
	copy(t.entries[at:], old[m.from:m.left])
	t.entries[m.from].before = before
	t.steps += m.to - m.from
	t.retime(m.from, m.to)
}
