package fluid

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// class is jobs of one product whose operations on one machine are about as long. For a leader that is machine 2, and
// for a follower machine 1. In a model that is not coupled, each product is one class.
type class struct {
	product           int
	shortest, longest float64
	jobs              int
}

// mostClasses is the most classes of leaders, and of followers. It is above mostProducts.
const mostClasses = 48

// arc is one way in which a job of a follower class can come next after one of a leader class.
type arc struct {
	leader, follower int
	from, to         int        // their products
	changeover       float64    // on the surrogate
	first            float64    // the changeover on machine 1
	idle             [2]float64 // by machine, on the surrogate
	waits            [2]float64 // of the leader and the follower
}

// gap is the time on the surrogate between the two jobs.
func (a *arc) gap() float64 { return a.changeover + a.idle[0] + a.idle[1] }

// classify divides the jobs into classes, and makes them ever wider until there are few enough. of gives the place for a
// job's class, and the length that decides it.
func (m *model) classify(of func(j int) (class *int, length shop.Time)) (classes []class) {
	const narrowest, growth = 0.02, 1.2
	lengthOf := func(j int) float64 {
		_, length := of(j)
		return float64(length) / m.operation
	}
	sorted := m.in.Identity()
	slices.SortFunc(sorted, func(i, j int) int {
		return cmp.Or(m.jobs[i].product-m.jobs[j].product, cmp.Compare(lengthOf(i), lengthOf(j)))
	})
	width := math.Inf(1)
	if m.coupled {
		width = narrowest
	}
	for ; len(classes) == 0 || len(classes) > mostClasses; width *= growth {
		classes = classes[:0]
		for _, j := range sorted {
			product, length := m.jobs[j].product, lengthOf(j)
			if n := len(classes); n == 0 || classes[n-1].product != product || length-classes[n-1].shortest > width {
				classes = append(classes, class{product: product, shortest: length})
			}
			index, _ := of(j)
			*index = len(classes) - 1
			classes[*index].longest = length
			classes[*index].jobs++
		}
	}
	return classes
}

// addArcs adds the arcs between two classes. Their idle time is piecewise linear in the two jobs' waits, and so is all
// that the multipliers charge. So it is enough to list the corners of the pieces.
func (m *model) addArcs(a, b int) {
	leader, follower := &m.leaders[a], &m.followers[b]
	changeovers := m.Changeovers[leader.product][follower.product]
	first, second := float64(changeovers[0]), float64(changeovers[1])
	plain := arc{leader: a, follower: b, from: leader.product, to: follower.product, changeover: m.length(first, second), first: first / m.operation}
	if !m.coupled {
		m.arcs, m.longestGap = append(m.arcs, plain), max(m.longestGap, plain.gap())
		return
	}
	// Without idle time, the follower waits longer than the leader by a time between these two.
	offset := (second - first) / m.operation
	least, most := leader.shortest-follower.longest+offset, leader.longest-follower.shortest+offset
	from := len(m.arcs)
	add := func(before, after float64) {
		own := plain
		own.waits, own.idle = [2]float64{before, after}, [2]float64{m.share * max(0, least-after+before), (1 - m.share) * max(0, after-before-most)}
		if min(before, after) >= 0 && max(before, after) <= m.slack && !slices.Contains(m.arcs[from:], own) {
			m.arcs, m.longestGap = append(m.arcs, own), max(m.longestGap, own.gap())
		}
	}
	for _, edge := range [...]float64{0, m.slack} {
		add(edge, 0)
		add(edge, m.slack)
		for _, longer := range [...]float64{least, most} {
			add(edge, edge+longer)
			add(edge-longer, edge)
		}
	}
}
