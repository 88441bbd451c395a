package shop

import (
	"cmp"
	"slices"
)

// Stop is a span [Start, End) in which a machine does no work.
type Stop struct {
	Start, End Time
	Break      bool // work pauses across it; otherwise no operation may span it
}

// Calendar holds one machine's stops. A nil Calendar has none.
type Calendar struct {
	stops []Stop // disjoint and sorted, then a sentinel at Never
	// bucket[t>>shift] is the first stop that ends after the start of t's bucket. With evenly spread stops, a
	// look-up takes constant time.
	bucket []int32
	shift  uint8
}

const bucketsPerStop = 8

// NewCalendar merges stops that may overlap, and drops what lies before time zero. Where a break overlaps
// maintenance, the overlap counts as maintenance.
func NewCalendar(stops []Stop) *Calendar {
	if len(stops) == 0 {
		return nil
	}
	merged := disjoint(stops)
	if len(merged) == 0 {
		return nil
	}
	last := merged[len(merged)-1].End
	c := &Calendar{stops: append(merged, Stop{Start: Never, End: Never})}
	for last>>c.shift > Time(bucketsPerStop*len(merged)) {
		c.shift++
	}
	c.bucket = make([]int32, last>>c.shift+2)
	next := int32(0)
	for b := range c.bucket {
		for c.stops[next].End <= Time(b)<<c.shift {
			next++
		}
		c.bucket[b] = next
	}
	return c
}

// disjoint sweeps over the starts and ends of stops, and returns sorted stops that do not overlap.
func disjoint(stops []Stop) []Stop {
	type edge struct {
		at      Time
		step    int
		isBreak bool
	}
	edges := make([]edge, 0, 2*len(stops))
	for _, s := range stops {
		if start := max(s.Start, 0); start < s.End {
			edges = append(edges, edge{start, 1, s.Break}, edge{s.End, -1, s.Break})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })
	merged := make([]Stop, 0, len(stops)+1) // with room for the sentinel
	var open, maintenance int
	for i, e := range edges {
		open += e.step
		if !e.isBreak {
			maintenance += e.step
		}
		if open == 0 || i+1 == len(edges) || edges[i+1].at == e.at {
			continue
		}
		piece := Stop{e.at, edges[i+1].at, maintenance == 0}
		if n := len(merged) - 1; n >= 0 && merged[n].End == piece.Start && merged[n].Break == piece.Break {
			merged[n].End = piece.End
		} else {
			merged = append(merged, piece)
		}
	}
	return merged
}

// Stops lists the stops, disjoint and sorted. Callers must not change them.
func (c *Calendar) Stops() []Stop {
	if c == nil {
		return nil
	}
	return c.stops[:len(c.stops)-1]
}

// next is the index of the first stop that ends after t, for t in [0, Never).
func (c *Calendar) next(t Time) int32 {
	i := c.bucket[min(t>>(c.shift&63), Time(len(c.bucket)-1))]
	for c.stops[i].End <= t {
		i++
	}
	return i
}

// Run places an operation of the given length as early as it can go, at or after
// from. An empty operation overlaps nothing, so it never waits.
func (c *Calendar) Run(from, length Time) (start, end Time) {
	if c == nil || length == 0 {
		return from, from + length
	}
	start, end = from, from+length
	for i := c.next(from); c.stops[i].Start < end; i++ {
		if stop := &c.stops[i]; stop.Break && stop.Start > start {
			end += stop.End - stop.Start
		} else {
			start, end = stop.End, stop.End+length
		}
	}
	return start, end
}

// MaintenanceIn finds the first maintenance that overlaps [from, until), for from < until.
func (c *Calendar) MaintenanceIn(from, until Time) (Stop, bool) {
	if c != nil {
		for i := c.next(from); c.stops[i].Start < until; i++ {
			if !c.stops[i].Break {
				return c.stops[i], true
			}
		}
	}
	return Stop{}, false
}

// nextStop is when the first stop that ends after t begins, or Never.
func (c *Calendar) nextStop(t Time) Time {
	if c == nil {
		return Never
	}
	return c.stops[c.next(t)].Start
}

// runWithMargin is Run for an operation that starts only where it could take margin longer.
func (c *Calendar) runWithMargin(from, length, margin Time) (start, end Time) {
	if margin > 0 {
		from, _ = c.Run(from, length+margin)
	}
	return c.Run(from, length)
}

// RunBefore places work of a length above zero as late as it can go, so that it ends by until. The caller must know
// that it fits after time zero.
func (c *Calendar) RunBefore(until, length Time) (start, end Time) {
	start, end = until-length, until
	if c == nil {
		return start, end
	}
	for i := c.next(until); i >= 0 && c.stops[i].End > start; i-- {
		switch stop := &c.stops[i]; {
		case stop.Start >= end:
		case stop.Break && stop.End < end:
			start -= stop.End - stop.Start
		default:
			start, end = stop.Start-length, stop.Start
		}
	}
	return start, end
}
