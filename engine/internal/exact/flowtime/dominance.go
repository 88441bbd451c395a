package flowtime

// All dominance rules agree with one ranking of complete sequences: by cost, and then by cost, lag and the last
// job's kind after each position, from the last position to the first. A rule drops a prefix only in favour of
// another with the same jobs that ranks before it. So no combination of rules drops the sequence that ranks first,
// and that one is optimal.

// dominates reports whether no ending makes b better than a, and a ranks first. Both must hold the same jobs, and
// all jobs must be released. One more unit of lag delays each later job by at most one unit, and tail is their
// weight.
func (a prefix) dominates(b prefix, tail int64) bool {
	if a.lag > b.lag {
		return a.cost+tail*(a.lag-b.lag) < b.cost
	}
	return a.cost < b.cost || a.cost == b.cost && a.lag < b.lag
}

// pairIsDominated reports whether second need never follow first, when first runs at the
// given position from any lag of the state.
func (m *model) pairIsDominated(position int, from state, first, second int) bool {
	if first == second {
		return len(m.kinds[first].jobs) == 1
	}
	if !m.released(from.clock) || !m.swapWins(position, from.lags.low, first, second) {
		return false
	}
	if from.lags.low == from.lags.high {
		return true
	}
	// What the swap gains is linear in the lag between these points.
	a, b := &m.kinds[first], &m.kinds[second]
	for _, lag := range [...]int64{from.lags.high, a.p1, b.p1, a.p1 + b.p1 - a.p2, a.p1 + b.p1 - b.p2} {
		if from.lags.low < lag && lag <= from.lags.high && !m.swapWins(position, lag, first, second) {
			return false
		}
	}
	return true
}

func (m *model) swapWins(position int, lag int64, first, second int) bool {
	tail, lastWeight := m.tail(position), m.weight(position+1)
	pair := func(a, b *kind) prefix {
		between := max(lag-a.p1, 0) + a.p2
		after := max(between-b.p1, 0) + b.p2
		return prefix{cost: tail*a.p1 + m.flow*between + (tail-m.flow)*b.p1 + lastWeight*after, lag: after}
	}
	given, swapped := pair(&m.kinds[first], &m.kinds[second]), pair(&m.kinds[second], &m.kinds[first])
	return swapped.dominates(given, m.tail(position+2)) || swapped == given && first > second
}

// reach is how many positions endIsDominated looks back.
const reach = 4

// endIsDominated reports whether sequence is dominated after moving its last job a little earlier, or a recent job
// to the end. prefixes[i] is the prefix of its first i jobs.
func (m *model) endIsDominated(sequence []int, prefixes []prefix) bool {
	last := len(sequence) - 1
	given, tail := prefixes[last+1], m.tail(last+1)
	for at := last - 1; at >= max(0, last-reach) && m.released(prefixes[at].clock); at-- {
		earlier := m.follow(m.extend(prefixes[at], at, sequence[last]), at+1, sequence[at:last])
		later := m.extend(m.follow(prefixes[at], at, sequence[at+1:]), last, sequence[at])
		if earlier.dominates(given, tail) || later.dominates(given, tail) {
			return true
		}
	}
	return false
}

// predecessors gives, for each kind, another whose jobs must all run before it, or -1. Of two jobs with the same
// p2, the one with the shorter p1 loses nothing by going first.
func (m *model) predecessors() []int {
	before := filled([]int(nil), len(m.kinds), -1)
	if m.lastRelease > 0 {
		return before
	}
	latest := map[int64]int{}
	for kind, job := range m.kinds {
		if other, seen := latest[job.p2]; seen {
			before[kind] = other
		}
		latest[job.p2] = kind
	}
	return before
}
