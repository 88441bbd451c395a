package flowtime

// arrival is an arc of the old graph, and the number of the state that it leaves.
type arrival struct {
	from int32
	arc
}

// expander turns each arc of a measured graph into a state.
type expander struct {
	*builder
	slots    []int     // the new state of each old arc of the layer, or -1
	arrivals []arrival // the old arc of each new state of the next layer
}

// expand builds the network of (position, lag, job). Since a state then knows the job before it, an arc can be
// dropped if it repeats that job, or if the two are better swapped. It is nil if it does not fit.
func (s *solver) expand() graph {
	e := expander{builder: s.newBuilder()}
	arrivals, behind, limit := []arrival{{}}, []length{0}, s.limit()
	for position := range s.positions() {
		e.slots, e.arrivals = filled(e.slots, len(s.graph[position].arcs), -1), nil
		for i, came := range arrivals {
			e.leave(position, came, behind[i], limit)
			if !e.closeState(6 * len(s.graph[position].from(came.to()))) {
				return nil
			}
		}
		arrivals, behind = e.arrivals, e.closeLayer()
	}
	return e.finish()
}

// leave adds the arcs that may follow an arrival.
func (e *expander) leave(position int, came arrival, before, limit length) {
	here, next := &e.graph[position], &e.graph[position+1]
	for i, old := range here.from(came.to()) {
		after := before + old.length(&e.multipliers)
		if after+next.ahead[old.to()] > limit {
			continue
		}
		if position > 0 && e.pairIsDominated(position-1, e.graph[position-1].states[came.from], came.kind(), old.kind()) {
			continue
		}
		slot := &e.slots[int(here.first[came.to()])+i]
		if *slot < 0 {
			target := next.states[old.to()]
			*slot, e.arrivals = e.addState(target.lags, target.clock), append(e.arrivals, arrival{int32(came.to()), old})
		}
		e.addArc(newArc(old.kind(), *slot, old.surplus), after)
	}
}
