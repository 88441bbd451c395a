package nowait

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// windowCity is maintenance as one more city of a no-wait tour. A job that changes machine at t lies before it,
// with t + max(P2, entry) <= arrive, or after it, with t >= leave + max(exit, P1).
type windowCity struct {
	arrive, leave shop.Time
	entry, exit   shop.Time
}

// windowCities turns the stops into cities, sorted by time and far enough apart to follow each other in a tour.
// Leaving a stop out only relaxes the problem.
func windowCities(in *shop.Instance) []windowCity {
	if !noWaitScope.Takes(in) {
		return nil
	}
	var longest1, longest2 shop.Time
	shortest := shop.Never
	for _, job := range in.Jobs {
		if job.P1 == 0 || job.P2 == 0 {
			return nil // it can run during a stop
		}
		longest1, longest2, shortest = max(longest1, job.P1), max(longest2, job.P2), min(shortest, job.P1+job.P2)
	}
	var all []windowCity
	stops1, stops2 := in.Calendar1.Stops(), in.Calendar2.Stops()
	for len(stops1)+len(stops2) > 0 {
		a, b := firstStop(stops1), firstStop(stops2)
		switch {
		case a.Start < b.End && b.Start < a.End+shortest: // no job passes between the two
			all = append(all, windowCity{b.Start, a.End, max(0, b.Start-a.Start), max(0, b.End-a.End)})
			stops1, stops2 = stops1[1:], stops2[1:]
		case a.Start < b.Start:
			all, stops1 = append(all, windowCity{a.Start + longest2, a.End, longest2, 0}), stops1[1:]
		default:
			all, stops2 = append(all, windowCity{b.Start, b.End - longest1, 0, longest1}), stops2[1:]
		}
	}
	return spacedOut(all)
}

func firstStop(stops []shop.Stop) shop.Stop {
	if len(stops) == 0 {
		return shop.Stop{Start: shop.Never, End: shop.Never}
	}
	return stops[0]
}

// spacedOut drops the shorter of two cities that lie too close to follow each other.
func spacedOut(all []windowCity) (kept []windowCity) {
	length := func(c windowCity) shop.Time { return c.leave + c.exit - c.arrive + c.entry }
	for _, c := range all {
		last := len(kept) - 1
		switch {
		case last < 0 || kept[last].precedes(c):
			kept = append(kept, c)
		case length(c) > length(kept[last]) && (last == 0 || kept[last-1].precedes(c)):
			kept[last] = c
		}
	}
	return kept
}

func (c windowCity) precedes(next windowCity) bool {
	return c.leave+max(c.exit, next.entry) <= next.arrive
}

// prefix is a state as the city that a tour starts from.
func prefix(state shop.State) windowCity {
	return windowCity{leave: state.Free1, exit: max(0, state.Free2-state.Free1)}
}

// mostWindows limits the cities for windows in one tour, so that the work for a bound stays linear.
const mostWindows = 64

// windowsBetween keeps the cities that a tour can pass on its way from start to end.
func windowsBetween(windows []windowCity, start, end windowCity) []windowCity {
	first, _ := slices.BinarySearchFunc(windows, start.leave, func(c windowCity, t shop.Time) int { return cmp.Compare(c.arrive, t) })
	for first < len(windows) && !start.precedes(windows[first]) {
		first++
	}
	last := first
	for last < min(len(windows), first+mostWindows) && windows[last].precedes(end) {
		last++
	}
	return windows[first:last]
}
