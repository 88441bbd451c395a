package cell

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// Suggest prices the places of a movable window. If its ID is that of a known window, it prices
// moving that one, or its given occurrence, and takes from it what the request leaves out.
func (s *Snapshot) Suggest(ctx context.Context, clock Clock, asked Window, occurrence Instant, options engine.Options) Reply {
	now, lifted := s.at(clock), s.clone()
	if known := s.findWindow(asked.ID); known != nil && (occurrence != 0 || !known.recurring() && !known.byUse()) {
		if err := lifted.lift(known, occurrence); err != nil {
			return Reply{Error: err}
		}
		asked = Window{ID: asked.ID, Machine: cmp.Or(asked.Machine, known.Machine), Kind: cmp.Or(asked.Kind, known.Kind),
			Duration: cmp.Or(asked.Duration, known.Duration), Earliest: cmp.Or(asked.Earliest, known.Earliest), Latest: cmp.Or(asked.Latest, known.Latest)}
	} else if occurrence != 0 {
		return unknown("window", asked.ID)
	}
	wanted := newWindow(asked)
	if !wanted.movable() {
		return refusal(CodeInvalid, "latest", "latest: is missing; a suggestion needs the range in which the window may lie")
	}
	if err := cmp.Or(wanted.check(s.settings, now), s.checkAhead(wanted, now)); err != nil {
		return Reply{Error: err}
	}
	f := lifted.timeAll(&forecast{now: now}, s.order)
	movable := wanted.at(now)
	movable.Within = &engine.Span{Start: wanted.Earliest.Sub(now), End: wanted.Latest.Sub(now)}
	if err := s.checkFree(f, wanted); err != nil {
		return Reply{Error: err}
	}
	options.Order = f.order()
	priced, err := engine.Suggest(ctx, f.free, movable, options)
	if err != nil {
		return invalid(err)
	}
	suggestion := &Suggestion{}
	for _, c := range priced.Choices {
		suggestion.Options = append(suggestion.Options, Option{now.Add(c.Start), now.Add(c.End), c.AddedCost, c.FinishDelay.Seconds(), append([]string{}, c.MadeLate...)})
	}
	for _, c := range priced.Curve {
		suggestion.Curve = append(suggestion.Curve, CurvePoint{now.Add(c.Start), c.AddedCost})
	}
	return Reply{Suggestion: suggestion}
}

// lift takes a window, or one occurrence of it, off the calendar.
func (w *world) lift(known *window, occurrence Instant) *Error {
	if occurrence == 0 {
		w.removeWindow(known.ID)
		return nil
	}
	start, err := w.occurrence(known, occurrence)
	if err == nil {
		w.setWindow(known.skipping(start))
		w.removeWindow(known.movedID(start))
	}
	return err
}

// checkFree refuses a range that lies within work that can no longer be reordered, since no price would be true there.
func (w *world) checkFree(f *forecast, wanted *window) *Error {
	ready := slices.Max(f.free.Ready[:])
	if wanted.Machine != 0 {
		ready = f.free.Ready[wanted.Machine-1]
	}
	if free := f.now.Add(ready); free.Add(wanted.Duration) > wanted.Latest {
		return newError(CodeInvalid, "latest", fmt.Sprintf("latest: started and rush work takes %s until %s, which leaves no room before %s",
			machines(wanted.Machine), w.local(free), w.local(wanted.Latest)))
	}
	return nil
}
