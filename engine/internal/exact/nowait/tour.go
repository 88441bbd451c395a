package nowait

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// tour is Gilmore and Gomory's bound on the makespan without a buffer. Each job is a city, and the way from a to b
// takes max(a's exit, b's entry). The start and each window are cities too.
type tour struct {
	in      *shop.Instance
	windows []windowCity

	allEntries, allExits   []endpoint // of every job, ascending
	leftEntries, leftExits []endpoint // of the jobs in focus
	entries, exits         []endpoint // of the cities of one tour

	cycles []int32 // a union-find forest of the cities
	joins  []join
}

// endpoint is the entry or the exit of a city. For a job these are P1 and P2.
type endpoint struct {
	length shop.Time
	city   int32
}

// join is an exchange of successors, which merges the cycles of two cities.
type join struct {
	cost shop.Time
	a, b int32
}

func newTour(in *shop.Instance) *tour {
	t := &tour{in: in, windows: windowCities(in), cycles: make([]int32, len(in.Jobs)+1+mostWindows)}
	for j, job := range in.Jobs {
		t.allEntries, t.allExits = append(t.allEntries, endpoint{job.P1, int32(j)}), append(t.allExits, endpoint{job.P2, int32(j)})
	}
	shorter := func(a, b endpoint) int { return cmp.Or(cmp.Compare(a.length, b.length), int(a.city-b.city)) }
	slices.SortFunc(t.allEntries, shorter)
	slices.SortFunc(t.allExits, shorter)
	return t
}

func (t *tour) Focus(left labels.JobSet) {
	t.leftEntries, t.leftExits = endpointsOf(t.leftEntries[:0], t.allEntries, left), endpointsOf(t.leftExits[:0], t.allExits, left)
}

func endpointsOf(kept, all []endpoint, left labels.JobSet) []endpoint {
	for _, g := range all {
		if left.Has(int(g.city)) {
			kept = append(kept, g)
		}
	}
	return kept
}

// end is a lower bound on when the jobs in focus, except for without, end after state. It is at least known, which
// is such a bound already. It may stop at enough.
func (t *tour) end(state shop.State, without int, known, enough shop.Time) shop.Time {
	start := prefix(state)
	ahead := windowsBetween(t.windows, start, windowCity{arrive: shop.Never})
	// A window counts as a city only once it is certain that a job comes after it.
	for passed := -1; known < enough; {
		surely := max(passed, 0)
		for surely < len(ahead) && ahead[surely].arrive < known {
			surely++
		}
		if surely == passed {
			break
		}
		passed = surely
		known = max(known, t.through(start, ahead[:passed], 0, int32(without), enough))
	}
	return known
}

// through is when the shortest tour from start, through the given windows, arrives at a last city with the given
// entry.
func (t *tour) through(start windowCity, windows []windowCity, entry shop.Time, without int32, enough shop.Time) shop.Time {
	// The start takes the city number of the job that is left out.
	t.entries = replaceEndpoint(append(t.entries[:0], t.leftEntries...), endpoint{entry, without})
	t.exits = replaceEndpoint(append(t.exits[:0], t.leftExits...), endpoint{start.exit, without})
	end := start.leave
	for k, c := range windows {
		city := int32(len(t.in.Jobs) + k)
		t.entries, t.exits = resort(append(t.entries, endpoint{c.entry, city}), len(t.entries)), resort(append(t.exits, endpoint{c.exit, city}), len(t.exits))
		end += c.leave - c.arrive
	}
	// Matching exits to entries by rank is the cheapest choice of successors.
	exits := t.exits[:len(t.entries)]
	for k, g := range t.entries {
		end += max(exits[k].length, g.length)
	}
	if end >= enough {
		return end
	}
	return end + t.joinCycles()
}

func replaceEndpoint(endpoints []endpoint, g endpoint) []endpoint {
	at := 0
	for endpoints[at].city != g.city {
		at++
	}
	endpoints[at] = g
	return resort(endpoints, at)
}

// resort moves the one endpoint that is out of order to its place.
func resort(endpoints []endpoint, at int) []endpoint {
	g := endpoints[at]
	for ; at > 0 && endpoints[at-1].length > g.length; at-- {
		endpoints[at] = endpoints[at-1]
	}
	for ; at+1 < len(endpoints) && endpoints[at+1].length < g.length; at++ {
		endpoints[at] = endpoints[at+1]
	}
	endpoints[at] = g
	return endpoints
}

// joinCycles is the least cost of making one cycle of the matching: a spanning tree of exchanges between neighbouring ranks.
func (t *tour) joinCycles() (cost shop.Time) {
	entries, exits := t.entries, t.exits[:len(t.entries)]
	// Neighbouring ranks whose exchange costs nothing form a run, and each run is one node of the forest.
	t.joins = t.joins[:0]
	run := exits[0].city
	t.cycles[run] = run
	for k := 1; k < len(exits); k++ {
		if exchange := min(exits[k].length, entries[k].length) - max(exits[k-1].length, entries[k-1].length); exchange > 0 {
			t.joins, run = append(t.joins, join{exchange, run, exits[k].city}), exits[k].city
		}
		t.cycles[exits[k].city] = run
	}
	apart := len(t.joins)
	for k := 0; k < len(exits) && apart > 0; k++ {
		if t.unite(exits[k].city, entries[k].city) {
			apart--
		}
	}
	if apart == 0 {
		return 0
	}
	slices.SortFunc(t.joins, func(a, b join) int { return cmp.Compare(a.cost, b.cost) })
	for _, j := range t.joins {
		if t.unite(j.a, j.b) {
			cost += j.cost
		}
	}
	return cost
}

// unite merges the cycles of two cities, and reports whether they were different.
func (t *tour) unite(a, b int32) bool {
	a, b = t.root(a), t.root(b)
	t.cycles[b] = a
	return a != b
}

func (t *tour) root(city int32) int32 {
	for t.cycles[city] != city {
		t.cycles[city] = t.cycles[t.cycles[city]]
		city = t.cycles[city]
	}
	return city
}
