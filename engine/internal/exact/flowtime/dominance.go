package flowtime

// Every dominance rule drops a prefix only for another order of the same jobs, and only if
// that one comes first in one ranking of whole orders: by cost, then by (cost, lag, later
// kind last) after each position from the last to the first. The order that is first in
// this ranking is optimal, and no rule drops it, however the rules combine.

// beats reports whether no ending makes b better than a, and a ranks first. Both hold the
// same jobs, and all jobs are released. A unit more of lag delays the rest by a unit at most.
func (a prefix) beats(b prefix, tail int64) bool {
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
	return swapped.beats(given, m.tail(position+2)) || swapped == given && first > second
}

// reach is how far back endIsDominated looks.
const reach = 4

// endIsDominated reports whether sequence is beaten by moving its last job earlier, or a
// recent job last. prefixes[i] is that of the first i jobs.
func (m *model) endIsDominated(sequence []int, prefixes []prefix) bool {
	last := len(sequence) - 1
	given, tail := prefixes[last+1], m.tail(last+1)
	for at := last - 1; at >= max(0, last-reach) && m.released(prefixes[at].clock); at-- {
		earlier := m.follow(m.extend(prefixes[at], at, sequence[last]), at+1, sequence[at:last])
		later := m.extend(m.follow(prefixes[at], at, sequence[at+1:]), last, sequence[at])
		if earlier.beats(given, tail) || later.beats(given, tail) {
			return true
		}
	}
	return false
}

// forerunners gives each kind one that must be used up before it starts, or -1. Of two
// jobs alike on machine 2, the one that is shorter on machine 1 loses nothing by going first.
func (m *model) forerunners() []int {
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
