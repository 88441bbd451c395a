package cell

import (
	"slices"

	"example.com/tandem/engine"
)

// span is the time [Start, End).
type span struct{ Start, End Instant }

func (s span) meets(other span) bool { return max(s.Start, other.Start) < min(s.End, other.End) }

// spanSet is sorted and disjoint.
type spanSet []span

// take removes cut from the set, and returns how much that was.
func (set *spanSet) take(cut span) (taken engine.Time) {
	for i := len(*set) - 1; i >= 0 && (*set)[i].End > cut.Start; i-- {
		s := (*set)[i]
		if !s.meets(cut) {
			continue
		}
		taken += min(s.End, cut.End).Sub(max(s.Start, cut.Start))
		var rest []span
		if s.Start < cut.Start {
			rest = append(rest, span{s.Start, cut.Start})
		}
		if cut.End < s.End {
			rest = append(rest, span{cut.End, s.End})
		}
		*set = slices.Replace(*set, i, i+1, rest...)
	}
	return taken
}

func (set spanSet) length() (total engine.Time) {
	for _, s := range set {
		total += max(0, s.End.Sub(s.Start))
	}
	return total
}
