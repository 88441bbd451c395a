package plant

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// WindowSpec is a window as it was asked for. cell.Window documents its four forms.
type WindowSpec struct {
	ID               string
	Machine          int
	Kind             model.WindowKind
	Duration         model.Time
	Start            clock.Instant
	Cron             string
	Earliest, Latest clock.Instant
	EveryRunning     model.Time
	EveryJobs        int
	Terms
}

// Window is a window in the cell. A movable one has a Start once it is placed.
// It never changes once a State holds it: use Plant.EditWindow.
type Window struct {
	WindowSpec
	Digest     uint64          // of the WindowSpec as it was first asked for
	Configured bool            // it comes from the settings
	Skip       []clock.Instant // the starts of the occurrences that do not happen, sorted
	SkipWall   []clock.Instant // the same by the wall clock, so that they can be found in another time zone
	Fixed      bool            // a movable window may move no more
	Over       clock.Instant   // when it ended or was cancelled
	Cancelled  bool
	Service

	// For maintenance by use: the use since the last service, how many stops there have been, and whether the next is announced.
	Running   model.Time
	Jobs      int
	Round     int
	Announced bool
	Counts
}

// NewWindow fills in the kind and the id, where they are missing.
func NewWindow(asked WindowSpec) *Window {
	asked.Kind = cmp.Or(asked.Kind, model.Maintenance)
	digest := digestOf(fmt.Sprintf("%d %s %d %d %q %d %d %d %d",
		asked.Machine, asked.Kind, asked.Duration, asked.Start, asked.Cron, asked.Earliest, asked.Latest, asked.EveryRunning, asked.EveryJobs) + asked.digestText())
	asked.ID = cmp.Or(asked.ID, fmt.Sprintf("%s-%08x", asked.Kind, uint32(digest)))
	return &Window{WindowSpec: asked, Digest: digest}
}

// Recurring reports whether the window follows a cron rule.
func (w *WindowSpec) Recurring() bool { return w.Cron != "" }

// Movable reports whether the cell chooses the window's start.
func (w *WindowSpec) Movable() bool { return w.Latest != 0 }

// ByUse reports whether the window follows a machine's use.
func (w *WindowSpec) ByUse() bool {
	return w.EveryRunning != 0 || w.EveryJobs != 0 || w.EveryPieces != 0 || w.EveryElapsed != 0
}

// End is the end of a window that has a Start.
func (w *WindowSpec) End() clock.Instant { return w.Start.Add(w.Duration) }

// Stop is the one occurrence of a window that has a Start.
func (w *WindowSpec) Stop() Stop {
	return Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Span: clock.Span{Start: w.Start, End: w.End()}}
}

// Provisional reports whether the window is movable and not yet fixed.
func (w *Window) Provisional() bool { return w.Movable() && !w.Fixed }

// NeedsPlace is true of a provisional window that is new, or whose start passed while the daemon was off.
func (w *Window) NeedsPlace(now clock.Instant) bool { return w.Provisional() && w.Start < now }

// ahead reports whether any of the window is still to come.
func (w *Window) ahead(now clock.Instant) bool {
	return w.IsRule() || w.Provisional() || w.EndAt(now) > now
}

// At is the window, where it lies now, in a problem whose time zero is origin.
func (w *Window) At(origin clock.Instant) model.Window {
	converted := model.Window{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Duration: w.Duration, Cron: w.Cron,
		From: w.From, EveryWeeks: w.EveryWeeks, Crew: w.Crew, Alone: w.isRound() && !w.Overlap}
	if !w.Recurring() {
		converted.Start, converted.Duration = w.Start.Sub(origin), w.EndAt(origin).Sub(w.Start)
	}
	for _, start := range w.Skip {
		converted.Skip = append(converted.Skip, start.Sub(origin))
	}
	return converted
}

// Range is the time in which a movable window must lie, in a problem whose time zero is origin.
func (w *WindowSpec) Range(origin clock.Instant) *model.Span {
	return new(clock.Span{Start: w.Earliest, End: w.Latest}.From(origin))
}

// RoundID is the id of one stop of maintenance by use. Rounds count from zero.
func (w *Window) RoundID(round int) string { return derivedID(w.ID, fmt.Sprintf("#%d", round+1)) }

// movedID is the id of the fixed window that replaces an occurrence which has been moved.
func (w *Window) movedID(occurrence clock.Instant) string {
	return derivedID(w.ID, "@"+occurrence.Time().Format("2006-01-02T15:04Z"))
}

// derivedID is id and suffix, shortened if they would be too long for an id.
func derivedID(id, suffix string) string {
	if len(id)+len(suffix) > model.MaxIDBytes {
		id = fmt.Sprintf("%s~%08x", strings.ToValidUTF8(id[:64], ""), uint32(digestOf(id)))
	}
	return id + suffix
}

// Check refuses a window that is wrong in itself.
func (w *Window) Check(settings *Settings, now clock.Instant) *refusal.Error {
	forms := 0
	for _, has := range []bool{w.Start != 0, w.Recurring(), w.Movable() || w.Earliest != 0, w.ByUse()} {
		if has {
			forms++
		}
	}
	switch {
	case forms != 1:
		return refusal.OfWindow(w.ID, "start", "give one of: start; cron; earliest and latest; a limit such as every_running or every_jobs")
	case w.Earliest != 0 && !w.Movable():
		return refusal.OfWindow(w.ID, "latest", "is missing")
	case w.EveryRunning < 0:
		return refusal.OfWindow(w.ID, "every_running", "is negative")
	case w.EveryJobs < 0:
		return refusal.OfWindow(w.ID, "every_jobs", "is negative")
	case w.ByUse() && w.Machine == 0:
		return refusal.OfWindow(w.ID, "machine", "maintenance by use counts for one machine; give 1 or 2")
	}
	if refused := w.checkTerms(); refused != nil {
		return refused
	}
	alone := w.At(now)
	if alone.Hours, alone.Duration = w.Hours, w.Duration; w.Movable() {
		alone.Within = w.Range(now)
	} else if w.ByUse() {
		alone.Within = &model.Span{End: min(w.Duration, model.Farthest)}
	}
	if w.Start == 0 {
		alone.Start = 0
	}
	problem := model.Problem{Calendar: model.Calendar{Start: now.Time().In(settings.Zone), Windows: []model.Window{alone}}}
	if err := problem.Validate(); err != nil {
		return refusal.Invalid(err)
	}
	return nil
}

// CheckAhead refuses a window that can no longer happen, which is most often a wrong date.
func (w *Window) CheckAhead(settings *Settings, now clock.Instant) *refusal.Error {
	switch {
	case w.Kind == Overtime && w.End() <= now:
		return refusal.New(refusal.CodeInvalid, "start", "start: the overtime would be over already, at %s", settings.Dated(w.End()))
	case w.Start != 0 && w.End() <= now:
		return refusal.OfWindow(w.ID, "start", "it would be over already, at "+settings.Dated(w.End()))
	case w.Movable() && now.Add(w.Duration) > w.Latest:
		return refusal.OfWindow(w.ID, "latest", "there is no longer time for it before "+settings.Dated(w.Latest))
	}
	return nil
}
