package nowait

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// closure is maintenance as one more city of a no-wait tour. A job that changes
// machine at t has t + max(P2, entry) <= arrive, or t >= leave + max(exit, P1).
type closure struct {
	arrive, leave shop.Time
	entry, exit   shop.Time
}

// closuresOf lists, in order, closures far enough apart to follow each other in a tour.
// Leaving a stop out only relaxes the problem.
func closuresOf(in *shop.Instance) []closure {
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
	var all []closure
	stops1, stops2 := in.Calendar1.Stops(), in.Calendar2.Stops()
	for len(stops1)+len(stops2) > 0 {
		a, b := firstStop(stops1), firstStop(stops2)
		switch {
		case a.Start < b.End && b.Start < a.End+shortest: // no job passes between the two
			all = append(all, closure{b.Start, a.End, max(0, b.Start-a.Start), max(0, b.End-a.End)})
			stops1, stops2 = stops1[1:], stops2[1:]
		case a.Start < b.Start:
			all, stops1 = append(all, closure{a.Start + longest2, a.End, longest2, 0}), stops1[1:]
		default:
			all, stops2 = append(all, closure{b.Start, b.End - longest1, 0, longest1}), stops2[1:]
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

// spacedOut keeps the longer of two closures that crowd each other.
func spacedOut(all []closure) (kept []closure) {
	length := func(c closure) shop.Time { return c.leave + c.exit - c.arrive + c.entry }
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

func (c closure) precedes(next closure) bool { return c.leave+max(c.exit, next.entry) <= next.arrive }

// prefix is the city that a tour starts from.
func prefix(state shop.State) closure {
	return closure{leave: state.Free1, exit: max(0, state.Free2-state.Free1)}
}

// mostClosures keeps the work for one bound linear.
const mostClosures = 64

// closuresBetween keeps the closures that a tour can pass on its way from start to end.
func closuresBetween(closures []closure, start, end closure) []closure {
	first, _ := slices.BinarySearchFunc(closures, start.leave, func(c closure, t shop.Time) int { return cmp.Compare(c.arrive, t) })
	for first < len(closures) && !start.precedes(closures[first]) {
		first++
	}
	last := first
	for last < min(len(closures), first+mostClosures) && closures[last].precedes(end) {
		last++
	}
	return closures[first:last]
}
