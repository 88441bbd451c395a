package plant

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Terms are the optional parts of a WindowSpec. cell.Window documents them.
type Terms struct {
	From         string
	EveryWeeks   int
	Hours, Crew  string
	Confirm      bool
	EveryPieces  int
	EveryElapsed model.Time
	Early        float64
	Overlap      bool
}

// digestText is empty if no term is set, so that the digests of stored windows stay the same.
func (t Terms) digestText() string {
	if t == (Terms{}) {
		return ""
	}
	return fmt.Sprintf(" %q %d %q %q %t %d %d %g %t", t.From, t.EveryWeeks, t.Hours, t.Crew, t.Confirm, t.EveryPieces, t.EveryElapsed, t.Early, t.Overlap)
}

// mostEarly keeps a service from following straight on the last.
const mostEarly = 0.5

func (w *WindowSpec) checkTerms() *refusal.Error {
	switch {
	case w.EveryPieces < 0:
		return refusal.OfWindow(w.ID, "every_pieces", "is negative")
	case w.EveryElapsed != 0 && (w.EveryElapsed < model.Minute || w.EveryElapsed > 3660*model.Day):
		return refusal.OfWindow(w.ID, "every_elapsed", "is not between a minute and ten years")
	case !(w.Early >= 0 && w.Early <= mostEarly):
		return refusal.OfWindow(w.ID, "early", "is not between 0% and 50%")
	case w.Early != 0 && !w.ByUse():
		return refusal.OfWindow(w.ID, "early", "is for maintenance by use; give a limit such as every_running")
	case w.Overlap && !w.ByUse():
		return refusal.OfWindow(w.ID, "overlap", "is for maintenance by use; other windows may overlap anyway")
	case w.Confirm && w.Kind != model.Maintenance:
		return refusal.OfWindow(w.ID, "confirm", "is for maintenance; a break ends by the clock")
	}
	return nil
}

// checkCrew refuses a window whose crew is needed elsewhere at the same time, or that has no start left in its hours.
// The window replaces the one with its id. Those that may still move make way for it.
func (s *Settings) checkCrew(w *Window, others []*Window, now clock.Instant) *refusal.Error {
	if w.Crew == "" && w.Hours == "" || w.ByUse() {
		return nil
	}
	windows := []*Window{w}
	for _, other := range others {
		if other.ID != w.ID && !other.Provisional() && !other.Overdue {
			windows = append(windows, other)
		}
	}
	calendar := s.Calendar(now, windows)
	if w.Provisional() {
		return checkRoom(w, others, calendar, now)
	}
	parsed, err := calendar.Parse()
	if err != nil {
		return refusal.Invalid(err)
	}
	within := model.Span{End: model.LongestPattern}
	if !w.Recurring() {
		within = model.Span{Start: max(0, w.Start.Sub(now)), End: w.End().Sub(now)}
	}
	first, second, clash := parsed.CrewClash(within, w.ID)
	if !clash {
		return nil
	}
	if first.ID == w.ID {
		first = second
	}
	return s.crewNeeded(w.ID, first, now)
}

// crewNeeded refuses the window with an id because of a stop in a problem whose time zero is origin.
func (s *Settings) crewNeeded(id string, by model.Window, origin clock.Instant) *refusal.Error {
	return refusal.New(refusal.CodeConflict, "crew", "window %q: crew: %q is needed for %q from %s to %s", id, by.Crew, by.ID,
		s.Dated(origin.Add(by.Start)), s.Dated(origin.Add(by.End())))
}

// checkRoom refuses a movable window that finds no start in a calendar, beside the other movable windows of its crew.
func checkRoom(w *Window, others []*Window, calendar model.Calendar, now clock.Instant) *refusal.Error {
	for _, other := range others {
		if w.Crew != "" && other.Crew == w.Crew && other.ID != w.ID && other.Provisional() && now.Add(other.Duration) <= other.Latest {
			calendar.Windows = append(calendar.Windows, other.Unplaced(now, max(now, other.Earliest)))
		}
	}
	calendar.Windows = append(calendar.Windows, w.Unplaced(now, max(now, w.Earliest)))
	plan, err := planner.Repair(model.Problem{Calendar: calendar}, nil)
	if err != nil {
		return refusal.Invalid(err)
	}
	if !slices.ContainsFunc(plan.Windows, func(placed model.Window) bool { return placed.ID == w.ID }) {
		return refusal.OfWindow(w.ID, "latest", "from earliest to latest there is no start within its hours at which its crew is free")
	}
	return nil
}

// Unplaced is a window whose start is to be chosen anew, no earlier than from, in a problem whose time zero is origin.
func (w *Window) Unplaced(origin, from clock.Instant) model.Window {
	movable := w.At(origin)
	// A start outside the range makes the planner choose one.
	movable.Start, movable.Within = -model.Day-w.Duration, &model.Span{Start: from.Sub(origin), End: w.Latest.Sub(origin)}
	movable.Hours = w.Hours
	return movable
}

// CrewHours is the hours of the first window of a crew that has any.
func (s *State) CrewHours(crew string) string {
	for _, w := range s.Windows {
		if crew != "" && w.Crew == crew && w.Hours != "" {
			return w.Hours
		}
	}
	return ""
}

// makeWayForCrews takes the start from each provisional window whose crew is needed elsewhere then, so that it is placed anew.
func (p *Plant) makeWayForCrews() (changed bool) {
	for i := range p.Windows {
		w := p.Windows[i]
		if w.Crew == "" || !w.Provisional() || w.Start == 0 {
			continue
		}
		calendar := p.Settings.Calendar(p.Now, p.Windows)
		if parsed, err := calendar.Parse(); err == nil {
			if _, _, clash := parsed.CrewClash(w.Stop().From(p.Now), w.ID); clash {
				p.EditWindow(w, func(w *Window) { w.Start = 0 })
				changed = true
			}
		}
	}
	return changed
}
