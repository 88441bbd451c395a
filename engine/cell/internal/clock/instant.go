// Package clock holds the cell's moments and spans, and turns readings of a fallible wall clock into the cell's own time.
package clock

import (
	"slices"
	"time"

	"example.com/tandem/engine/internal/model"
)

// Instant is a moment in Unix milliseconds. Zero means none.
type Instant int64

// InstantOf is t to the millisecond.
func InstantOf(t time.Time) Instant { return Instant(t.UnixMilli()) }

// Time is i in UTC.
func (i Instant) Time() time.Time { return time.UnixMilli(int64(i)).UTC() }

// Add is the moment d after i.
func (i Instant) Add(d model.Time) Instant { return i + Instant(d) }

// Sub is the time from earlier to i.
func (i Instant) Sub(earlier Instant) model.Time { return model.Time(i - earlier) }

// Apart is the time between two moments, whichever comes first.
func Apart(a, b Instant) model.Time { return max(a.Sub(b), b.Sub(a)) }

// Span is the time [Start, End).
type Span struct{ Start, End Instant }

// Meets reports whether two spans share a moment.
func (s Span) Meets(other Span) bool { return max(s.Start, other.Start) < min(s.End, other.End) }

// From is the span in a problem whose time zero is origin.
func (s Span) From(origin Instant) model.Span {
	return model.Span{Start: s.Start.Sub(origin), End: s.End.Sub(origin)}
}

// SpanSet is a sorted list of spans that do not meet.
type SpanSet []Span

// Take removes cut from the set, and returns how much time that was.
func (set *SpanSet) Take(cut Span) (taken model.Time) {
	for i := len(*set) - 1; i >= 0 && (*set)[i].End > cut.Start; i-- {
		s := (*set)[i]
		if !s.Meets(cut) {
			continue
		}
		taken += min(s.End, cut.End).Sub(max(s.Start, cut.Start))
		var rest []Span
		if s.Start < cut.Start {
			rest = append(rest, Span{s.Start, cut.Start})
		}
		if cut.End < s.End {
			rest = append(rest, Span{cut.End, s.End})
		}
		*set = slices.Replace(*set, i, i+1, rest...)
	}
	return taken
}

// Length is the time in all of the set's spans.
func (set SpanSet) Length() (total model.Time) {
	for _, s := range set {
		total += max(0, s.End.Sub(s.Start))
	}
	return total
}
