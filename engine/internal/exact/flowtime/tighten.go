package flowtime

import "slices"

// byUse holds the lengths of two shortest paths: one that omits a given kind, and one that runs it.
type byUse struct{ without, with length }

// tightener enforces the number of jobs of one kind at a time. The multipliers only penalise a wrong number.
type tightener struct {
	*solver
	ahead           [][]byUse // by position and state
	behind, reached []byUse
}

func (s *solver) newTightener() *tightener {
	return &tightener{solver: s, ahead: make([][]byUse, len(s.graph))}
}

func unreached(buffer []byUse, size int) []byUse {
	buffer = slices.Grow(buffer[:0], size)[:size]
	for i := range buffer {
		buffer[i] = byUse{unreachable, unreachable}
	}
	return buffer
}

// through extends paths by an arc of the kind in question. lone says that the kind has one job, which must not run
// twice.
func (u byUse) through(lone bool) byUse {
	if lone {
		return byUse{unreachable, u.without}
	}
	return byUse{unreachable, min(u.without, u.with)}
}

// measure finds the shortest paths to the end, with and without the kind.
func (t *tightener) measure(kind int) bool {
	end, lone := len(t.graph)-1, len(t.kinds[kind].jobs) == 1
	t.ahead[end] = unreached(t.ahead[end], len(t.graph[end].states))
	for s := range t.ahead[end] {
		t.ahead[end][s].without = 0
	}
	for position := end - 1; position >= 0; position-- {
		here := &t.graph[position]
		t.ahead[position] = slices.Grow(t.ahead[position][:0], len(here.states))[:len(here.states)]
		for s := range here.states {
			t.ahead[position][s] = shortestByUse(here.from(s), &t.multipliers, t.ahead[position+1], kind, lone)
		}
		if !t.run.Spend(2 * here.work()) {
			return false
		}
	}
	return true
}

func shortestByUse(arcs []arc, t *multipliers, ahead []byUse, kind int, lone bool) byUse {
	best := byUse{unreachable, unreachable}
	for _, s := range arcs {
		rest, length := ahead[s.to()], s.length(t)
		if s.kind() == kind {
			rest = rest.through(lone)
		}
		best = byUse{min(best.without, length+rest.without), min(best.with, length+rest.with)}
	}
	return best
}

// block marks as unreachable each arc that lies on no path which is within the limit and runs the measured kind.
func (t *tightener) block(kind int) bool {
	limit, lone := t.limit(), len(t.kinds[kind].jobs) == 1
	t.behind = append(t.behind[:0], byUse{0, unreachable})
	for position := range len(t.graph) - 1 {
		here, ahead := &t.graph[position], t.ahead[position+1]
		reached := unreached(t.reached, len(ahead))
		for state, before := range t.behind {
			arcs := here.from(state)
			for i, s := range arcs {
				sofar, rest, length := before, ahead[s.to()], s.length(&t.multipliers)
				if s.kind() == kind {
					sofar = sofar.through(lone)
				}
				if !lone {
					rest.without = min(rest.without, rest.with)
				}
				if length+min(sofar.without+rest.with, sofar.with+rest.without) > limit {
					arcs[i].surplus = unreachable
					continue
				}
				to := &reached[s.to()]
				*to = byUse{min(to.without, sofar.without+length), min(to.with, sofar.with+length)}
			}
		}
		t.behind, t.reached = reached, t.behind
		if !t.run.Spend(3 * here.work()) {
			return false
		}
	}
	return true
}

// tighten filters the graph by each kind in turn. It leaves the graph measured, and
// reports whether there is more to do.
func (s *solver) tighten() bool {
	const kindsBetweenFilters = 8
	t := s.newTightener()
	for kind := range s.kinds {
		if !t.measure(kind) || !s.raise(t.ahead[0][0].with) || !t.block(kind) {
			return false
		}
		if (kind+1)%kindsBetweenFilters == 0 && !s.measureAndFilter() {
			return false
		}
	}
	return s.measureAndFilter()
}
