package search

import "example.com/tandem/engine/internal/shop"

// move rearranges the positions in [from, to). The jobs in [from, left) swap places with those in [right, to), and
// any jobs between the two blocks stay between them.
type move struct{ from, left, right, to int }

// rearrange makes a move on a list. It returns spare, which it uses and may grow.
func rearrange[T any](list []T, m move, spare []T) []T {
	spare = append(spare[:0], list[m.from:m.right]...)
	at := m.from + copy(list[m.from:], list[m.right:m.to])
	at += copy(list[at:], spare[m.left-m.from:])
	copy(list[at:], spare[:m.left-m.from])
	return spare
}

// trial is a move being evaluated: the state reached so far, and the change in cost so far.
type trial struct {
	clockedState
	delta shop.Cost
}

// limits are the changes in cost at which evaluate gives up. total applies to the whole move, and never rejects a
// cheaper one. middle and last apply to the partial sums within the move, and may reject a good one.
type limits struct{ total, middle, last shop.Cost }

func exactly(total shop.Cost) limits { return limits{total, shop.Infinite, shop.Infinite} }

// evaluate is what a move adds to the cost, or some value above limit.total if it gives up.
func (t *timeline) evaluate(m move, limit limits) shop.Cost {
	tr := &t.trial
	*tr = trial{clockedState: t.entries[m.from].before}
	t.walk(tr, m.right, m.to, shop.Infinite)
	if m.left < m.right && !t.walk(tr, m.left, m.right, limit.middle) || !t.walk(tr, m.from, m.left, limit.last) {
		return shop.Infinite
	}
	if !t.walk(tr, m.to, t.horizon, limit.total) {
		return tr.delta
	}
	return tr.delta + t.beyond(tr.clockedState, t.horizon)
}

// walk extends a trial by the jobs now at the positions in [from, to). It stops and reports false once the trial
// is above limit and its state is dominated by the old one, since later jobs can then gain nothing.
func (t *timeline) walk(tr *trial, from, to int, limit shop.Cost) bool {
	state, next, delta, rules := tr.State, tr.next, tr.delta, t.in.Rules
	clear1, clear2 := t.clearUntil(next)
	entries := t.entries[from:to]
	for i := range entries {
		e := &entries[i]
		if state == e.before.State {
			tr.clockedState, tr.delta = t.entries[to].before, delta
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
			m := t.stepPastStop(clockedState{state, next}, &e.Job)
			after, next = m.State, m.next
			clear1, clear2 = t.clearUntil(next)
		}
		state = after
		delta += e.Cost(state.Free2) - e.cost
	}
	tr.clockedState, tr.delta = clockedState{state, next}, delta
	t.steps += len(entries)
	return true
}

// beyond is the change in cost of the jobs from a position on, if they start from m. It is exact at the end of the
// sequence, and is estimated from the slopes elsewhere.
func (t *timeline) beyond(m clockedState, at int) shop.Cost {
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
