package plant

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// Service is how far one occurrence of maintenance has come. A recurring window uses it for the occurrence under way.
type Service struct {
	// Rule is the id of the recurring window, or the window by use, of which this is one stop.
	Rule string
	// Occurrence is the start that a recurring Rule gives it, by the wall clock, so that it holds in any time zone.
	Occurrence clock.Instant

	// PlannedStart and PlannedDuration are what was planned when it was due to begin, or was first extended.
	PlannedStart    clock.Instant
	PlannedDuration model.Time

	Began, Ended clock.Instant // Began is when its machine and its crew were free for it
	Reported     bool          // a person has said that it is done
	Overdue      bool          // it did not take place, and waits for a person to settle it
	Waited       bool          // it must be confirmed, and could not begin on time

	// These say which notices have gone out. Offered is the start of the last breakdown in which it could have been done.
	Covered, Overrun bool
	Offered          clock.Instant

	// These are for a recurring window or a window by use.
	Checked     clock.Instant // every occurrence that starts by then has been accounted for
	LastService clock.Instant
	LastBegan   clock.Instant // when that service began, if it was an occurrence with no window of its own
}

// The ways in which a service ends, as the history names them.
const (
	serviceDone      = "done"
	serviceElapsed   = "elapsed"
	serviceMissed    = "missed"
	serviceSkipped   = "skipped"
	serviceCancelled = "cancelled"
)

// IsRule reports whether the window stands for many stops.
func (w *WindowSpec) IsRule() bool { return w.Recurring() || w.ByUse() }

// isRound reports whether the window is one stop of a window by use.
func (w *Window) isRound() bool { return w.Rule != "" && w.Occurrence == 0 }

// isService reports whether the window is followed from its start to its end.
func (w *Window) isService() bool { return w.Kind == model.Maintenance || w.isRound() }

// Holds reports whether the window keeps its machine until a person says that it is done.
func (w *Window) Holds(now clock.Instant) bool {
	return w.Confirm && !w.IsRule() && !w.Provisional() && !w.Overdue && w.Ended == 0 && (w.Start <= now || w.Began != 0)
}

// EndAt is the end that a forecast assumes. That of a window which is held past its time stays a little ahead.
func (w *Window) EndAt(now clock.Instant) clock.Instant {
	if w.Holds(now) && w.End() <= now {
		return now.Add(min(max(w.Duration/10, model.Minute), 15*model.Minute))
	}
	return w.End()
}

// Holder is the window that keeps a machine until it is done, or nil.
func (s *State) Holder(number int, now clock.Instant) *Window {
	for _, w := range s.Windows {
		if w.Holds(now) && (w.Machine == 0 || w.Machine == number) {
			return w
		}
	}
	return nil
}

// single is one stop of a rule, as a fixed window of its own.
func (w *Window) single(id string, start clock.Instant) *Window {
	single := NewWindow(WindowSpec{ID: id, Machine: w.Machine, Kind: w.Kind, Start: start, Duration: w.Duration, Terms: Terms{Crew: w.Crew, Confirm: w.Confirm}})
	single.Rule = w.ID
	return single
}

// keepPlanned notes the planned times, before they change.
func (w *Window) keepPlanned() {
	if w.PlannedDuration == 0 {
		w.PlannedStart, w.PlannedDuration = w.Start, w.Duration
	}
}

// restart forgets what has become of a window, since it gets a new start.
func (w *Window) restart() {
	w.Service = Service{Rule: w.Rule, Occurrence: w.Occurrence, Offered: w.Offered}
}

// recordService adds what became of a stop to the history.
func (p *Plant) recordService(w *Window, at clock.Instant, outcome, reason string) {
	if w.isService() && !w.IsRule() {
		p.Record(serviceEntry(w, at, outcome, reason))
	}
}

// serviceEntry is the history's entry for a stop that ends at a time. One that never began has no real length.
func serviceEntry(w *Window, at clock.Instant, outcome, reason string) history.Entry {
	real := clock.Span{Start: min(cmp.Or(w.Began, at), at), End: at}
	return history.Entry{Kind: history.Maintenance, Span: real, Machine: w.Machine, Window: cmp.Or(w.Rule, w.ID),
		PlannedStart: cmp.Or(w.PlannedStart, w.Start), Planned: cmp.Or(w.PlannedDuration, w.Duration), Real: at.Sub(real.Start),
		Outcome: outcome, Reason: reason, ByHand: outcome != serviceElapsed && outcome != serviceMissed}
}

// endService ends a stop as done. Only this resets the counts of a window by use.
func (p *Plant) endService(w *Window, at clock.Instant, reported bool) {
	outcome := serviceElapsed
	if reported {
		outcome = serviceDone
	}
	p.recordService(w, at, outcome, "")
	if rule := p.Window(w.Rule); rule != nil && rule.IsRule() && rule.Machine == w.Machine {
		p.EditWindow(rule, func(rule *Window) {
			if rule.LastBegan, rule.LastService = 0, at; rule.ByUse() {
				rule.Running, rule.Jobs, rule.Pieces, rule.Since, rule.PutOff = 0, 0, 0, at, 0
			}
		})
	}
	p.EditWindow(w, func(w *Window) {
		w.keepPlanned()
		if w.Ended, w.Reported, w.Overdue = at, reported, false; reported {
			if w.Over = at; w.Began != 0 {
				w.Duration = max(1, at.Sub(w.Start))
			}
		}
	})
}

// Settled is what a request about one stop has done.
type Settled struct {
	ID        string // of the stop, or of its rule if the stop has no window of its own
	Duplicate bool
	Note      string
}

// FinishWindow takes a person's word that a stop is done: the one under way, an overdue one, one that the clock has just ended, or else the next.
func (p *Plant) FinishWindow(id string, occurrence clock.Instant) (Settled, *refusal.Error) {
	w, refused := p.stopNamed(id, occurrence)
	if refused != nil {
		return Settled{}, refused
	}
	if late := p.justElapsed(w); late != nil && (!w.IsRule() || id == w.ID) {
		return p.finishLate(late), nil
	}
	switch {
	case w.Recurring():
		return p.finishRecurring(w)
	case w.ByUse() && p.Booked(w) != nil:
		w = p.Booked(w)
	case w.ByUse():
		// A repeat of the last word must not reset the counts again.
		const repeatWithin = 10 * model.Minute
		if unused := w.Use() == (Use{}) && w.EveryElapsed == 0; id == w.ID && (unused || clock.Apart(p.Now, w.LastService) < repeatWithin) {
			return Settled{w.ID, true, fmt.Sprintf("%q has just been serviced, or its machine has not worked since; to record another service, give the id %q", w.ID, w.RoundID(w.Round))}, nil
		}
		w = p.BookRound(w, p.Now)
	case w.Cancelled:
		return Settled{}, refusal.New(refusal.CodeTooLate, "id", "window %q has been cancelled or skipped", w.ID)
	case w.Reported:
		return Settled{ID: w.ID, Duplicate: true}, nil
	case w.hasEnded(p.Now) && w.Confirm:
		return Settled{}, refusal.New(refusal.CodeTooLate, "occurrence", "window %q: occurrence: the one at %s is past, and is not waiting to be confirmed", id, p.Settings.Dated(w.Start))
	case w.hasEnded(p.Now):
		return Settled{cmp.Or(p.known(w), id), true, p.endedByClock(w)}, nil
	}
	p.finish(w)
	return Settled{ID: w.ID}, nil
}

// known is a window's id if the plant holds it, and otherwise empty.
func (p *Plant) known(w *Window) string {
	if p.Window(w.ID) == nil && p.PastWindows[w.ID] == nil {
		return ""
	}
	return w.ID
}

func (w *Window) hasEnded(now clock.Instant) bool {
	return w.Ended != 0 || w.Over != 0 || !w.ahead(now) && !w.Overdue
}

func (p *Plant) endedByClock(w *Window) string {
	return fmt.Sprintf("%q ended by the clock at %s; only a window with confirm waits until it is done", cmp.Or(w.Rule, w.ID), p.Settings.Local(w.End()))
}

// stopNamed is the window that a request means. An occurrence of a recurring window may be one that the plant does not yet hold.
// The id of the next stop of a window by use gives that window.
func (p *Plant) stopNamed(id string, occurrence clock.Instant) (*Window, *refusal.Error) {
	w := cmp.Or(p.Window(id), p.ruleOfNextRound(id), p.PastWindows[id])
	switch {
	case w == nil || w.Kind == Overtime:
		return nil, p.unknownWindow(id)
	case w.IsRule() && w.Cancelled:
		return nil, refusal.New(refusal.CodeTooLate, "id", "window %q has been cancelled", id)
	case occurrence == 0:
		return w, nil
	}
	start, refused := p.occurrence(w, occurrence)
	if refused != nil {
		return nil, refused
	}
	if own := p.ownWindow(w, start); own != nil {
		return own, nil
	}
	single := p.namedOccurrence(w, start)
	single.Cancelled = slices.Contains(w.Skip, start)
	return single, nil
}

func (s *State) ruleOfNextRound(id string) *Window {
	if i := slices.IndexFunc(s.Windows, func(w *Window) bool { return w.ByUse() && w.RoundID(w.Round) == id }); i >= 0 && s.Booked(s.Windows[i]) == nil {
		return s.Windows[i]
	}
	return nil
}

// started lists the stops of a recurring window that are under way or overdue, oldest first.
func (p *Plant) started(rule *Window) (stops []*Window) {
	for _, w := range p.Windows {
		if w.Rule == rule.ID && w.Start <= p.Now && !w.hasEnded(p.Now) {
			stops = append(stops, w)
		}
	}
	for _, stop := range p.Settings.Upcoming(rule, p.Now, 1) {
		if stop.Start <= p.Now {
			stops = append(stops, p.occurrenceAt(rule, stop.Start))
		}
	}
	slices.SortStableFunc(stops, func(a, b *Window) int { return cmp.Compare(a.Start, b.Start) })
	return stops
}

// finishRecurring settles all started occurrences, since one service stands for them all. Without any it takes the
// next as done ahead of time, unless the word is likely a repeat or a late one about the last occurrence.
func (p *Plant) finishRecurring(rule *Window) (Settled, *refusal.Error) {
	stops := p.started(rule)
	if len(stops) == 0 {
		repeat := rule.LastService != 0 && clock.Apart(p.Now, rule.LastService) < rule.lateWithin()
		for _, past := range p.PastWindows {
			repeat = repeat || past.Rule == rule.ID && past.Reported && past.End() > p.Now
		}
		if repeat {
			return Settled{rule.ID, true, fmt.Sprintf("%q was last done at %s; to record a later one as done, give its occurrence", rule.ID, p.Settings.Local(rule.LastService))}, nil
		}
		for _, stop := range p.Settings.Upcoming(rule, p.Now, 1) {
			stops = append(stops, p.occurrenceAt(rule, stop.Start))
		}
		for _, moved := range p.Windows {
			if moved.Rule == rule.ID && moved.Start > p.Now && (len(stops) == 0 || moved.Start < stops[0].Start) {
				stops = []*Window{moved}
			}
		}
	}
	if len(stops) == 0 {
		return Settled{}, refusal.OfWindow(rule.ID, "occurrence", "there is none to come")
	}
	for _, w := range stops {
		p.finish(w)
	}
	return Settled{ID: stops[len(stops)-1].ID}, nil
}

func (p *Plant) finish(w *Window) {
	p.bookWork()
	w = p.detach(w)
	message := fmt.Sprintf("%s %q is done", w.Kind, w.ID)
	switch {
	case w.Overdue:
		message += "; it was overdue"
	case w.Began != 0:
		message += w.tookText(p.Now)
	case w.Start >= p.Now || w.Provisional():
		message += " ahead of time"
	}
	p.endService(w, p.Now, true)
	p.Notify(notice.Notice{Kind: notice.WindowDone, Window: w.ID, Machine: w.Machine, Message: message})
	p.MarkChanged()
}

// ExtendWindow gives a stop another end: the given one, or that at which it has the given length. Of a rule, it means the stop under way.
func (p *Plant) ExtendWindow(id string, occurrence, end clock.Instant, length model.Time) (Settled, *refusal.Error) {
	if (end == 0) == (length == 0) {
		return Settled{}, refusal.OfWindow(id, "end", "give one of end and duration")
	}
	w, refused := p.stopNamed(id, occurrence)
	if refused != nil {
		return Settled{}, refused
	}
	if w.ByUse() {
		w = cmp.Or(p.Booked(w), w)
	} else if w.Recurring() {
		if stops := p.started(w); len(stops) > 0 {
			w = stops[len(stops)-1]
		}
	}
	end = cmp.Or(end, w.Start.Add(length))
	switch {
	case w.IsRule():
		return Settled{}, refusal.New(refusal.CodeTooLate, "id", "no stop of window %q is under way; name an occurrence, or give the stop a start with window/move", id)
	case w.Provisional() || w.Start == 0:
		return Settled{}, refusal.New(refusal.CodeConflict, "id", "window %q has no fixed start yet; give it one with window/move", id)
	case end == w.End() && !w.Cancelled:
		return Settled{ID: cmp.Or(p.known(w), id), Duplicate: true}, nil
	case w.Cancelled || w.hasEnded(p.Now):
		return Settled{}, refusal.New(refusal.CodeTooLate, "id", "window %q is over; add another for the rest of the work", id)
	case end <= w.Start && w.Start > p.Now:
		return Settled{}, refusal.OfWindow(id, "end", p.Settings.Dated(end)+" is not after its start, "+p.Settings.Dated(w.Start))
	case end <= max(w.Start, p.Now):
		return Settled{}, refusal.OfWindow(id, "end", p.Settings.Dated(end)+" is past; to end it now, send window/done")
	case end.Sub(w.Start) > max(w.Duration, 366*model.Day):
		return Settled{}, refusal.OfWindow(id, "end", p.Settings.Dated(end)+" is more than a year after its start")
	}
	if p.known(w) == "" {
		if refused := p.roomForWindow(); refused != nil {
			return Settled{}, refused
		}
	}
	longer, settled := *w, Settled{ID: w.ID}
	longer.Duration = end.Sub(w.Start)
	if clash := p.Settings.checkCrew(&longer, p.withoutOccurrence(w), p.Now); clash != nil {
		// Work under way takes as long as it takes, and the crew's next stop has to wait.
		if settled.Note = clash.Message; w.Began == 0 {
			return Settled{}, clash
		}
	}
	p.bookWork()
	p.EditWindow(p.detach(w), func(w *Window) {
		w.keepPlanned()
		w.Duration, w.Overrun, w.Overdue = longer.Duration, false, false
	})
	p.Notify(notice.Notice{Kind: notice.WindowExtended, Window: w.ID, Machine: w.Machine,
		Message: fmt.Sprintf("%s %q ends at %s, and not at %s", w.Kind, w.ID, p.Settings.Local(end), p.Settings.Local(w.End()))})
	p.MarkChanged()
	return settled, nil
}
