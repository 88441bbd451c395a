package plant

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/internal/model"
)

const (
	// mostOverdue is how many overdue occurrences one recurring window keeps. The later ones stand for those before.
	mostOverdue = 10
	// mostCaughtUp is how many occurrences of one window are accounted for after an outage.
	mostCaughtUp = 100
	// usualEarly is how near its limit a window without early must be for a breakdown to be a chance to do it.
	usualEarly = 0.2
)

// watch follows each service from its start to its end, so that none is lost without a notice.
type watch struct {
	*Plant
	// passing says that the plant has been as it is since the last step, and restarted that the cell was not running meanwhile.
	passing, restarted bool
	changed            bool // the forecast is out of date
}

// nextStop remembers the first occurrence after a recurring window's Checked, for as long as the window stays the same.
type nextStop struct {
	rule  *Window
	start clock.Instant // zero if there is none
}

// PassWindows accounts for the services that have begun or ended since the last step. It comes before a step's events.
func (p *Plant) PassWindows(restarted bool) {
	(&watch{Plant: p, passing: true, restarted: restarted}).all()
}

// WatchWindows accounts for what a step's events mean for the services. It reports whether the forecast is then out of date.
func (p *Plant) WatchWindows() bool { return (&watch{Plant: p}).all() }

func (p *watch) all() bool {
	if p.Now < clock.EarliestReal || len(p.Windows) == 0 {
		return false
	}
	for _, w := range slices.Clone(p.Windows) {
		if w.ByUse() && min(w.Since, w.RecentFrom) < clock.EarliestReal {
			p.EditWindow(w, func(w *Window) { w.Since, w.RecentFrom = w.CountedSince(p.Now), p.Now })
		} else if w.Recurring() && w.isService() {
			p.recurring(w)
		}
	}
	for _, listed := range slices.Clone(p.Windows) {
		if w := p.Window(listed.ID); w != nil && w.isService() && !w.IsRule() && !w.Provisional() && !w.Overdue {
			p.single(w)
		}
	}
	p.offerBreakdowns()
	if p.makeWayForCrews() || p.changed {
		p.MarkChanged()
		return true
	}
	return false
}

// halfway is when a stop that has not been able to begin counts as lost.
func (w *WindowSpec) halfway() clock.Instant { return w.Start.Add((w.Duration + 1) / 2) }

// nextStart is the start of the first occurrence of a recurring window that has not been accounted for.
func (p *Plant) nextStart(rule *Window) clock.Instant {
	if next := p.nextStops[rule.ID]; next.rule == rule {
		return next.start
	}
	if p.nextStops == nil || len(p.nextStops) > 2*len(p.Windows) {
		p.nextStops = map[string]nextStop{}
	}
	next := nextStop{rule: rule}
	for _, stop := range p.Settings.Upcoming(rule, rule.Checked.Add(rule.Duration), 1) {
		next.start = stop.Start
	}
	p.nextStops[rule.ID] = next
	return next.start
}

// recurring accounts for the occurrences that have started. One that needs more than the clock becomes a window of its own.
func (p *watch) recurring(rule *Window) {
	id := rule.ID
	if rule.Checked < clock.EarliestReal || rule.Checked > p.Now {
		rule = p.EditWindow(rule, func(w *Window) { w.Checked = p.Now.Add(-w.Duration) })
	}
	if next := p.nextStart(rule); next == 0 || next > p.Now {
		return
	}
	from := max(rule.Checked, p.Now.Add(-RememberFor-rule.Duration)).Add(rule.Duration)
	stops := StopsIn(p.Settings.calendarOf(rule, from), clock.Span{Start: from, End: max(from, p.Now) + 1})
	stops = slices.DeleteFunc(stops, func(s Stop) bool { return s.Start > p.Now })
	stops = stops[max(0, len(stops)-mostCaughtUp):]
	checked := p.Now
	for i, stop := range stops {
		if !p.occurrence(p.Window(id), stop.Start, i == len(stops)-1) {
			checked = stop.Start - 1
			break
		}
	}
	if rule = p.Window(id); p.nextStart(rule) <= checked {
		p.EditWindow(rule, func(w *Window) { w.Checked = checked })
	}
}

// occurrence reports whether an occurrence that has started needs no more watching as a part of its rule.
func (p *watch) occurrence(rule *Window, start clock.Instant, latest bool) (accounted bool) {
	w := p.occurrenceAt(rule, start)
	if rule.Confirm {
		// An earlier occurrence that still keeps the machine stands for this one, as the latest does for those before it.
		if !latest || slices.ContainsFunc(p.Windows, func(other *Window) bool { return other.Rule == rule.ID && other.Holds(p.Now) }) {
			if accounted = w.End() <= p.Now; accounted {
				p.recordService(w, w.End(), serviceMissed, "another occurrence keeps the machine in its place")
			}
			return accounted
		}
		p.takeOver(w)
		return true
	}
	if w.Began == 0 {
		if p.obstacle(w) != "" {
			if accounted = w.halfway() <= p.Now; accounted {
				p.takeOver(w)
			}
			return accounted
		}
		w.Began = p.beginning(w)
		rule = p.EditWindow(rule, func(rule *Window) { rule.PlannedStart, rule.Began = start, w.Began })
	}
	if accounted = w.End() <= p.Now; accounted {
		p.recordService(w, w.End(), serviceElapsed, "")
		p.EditWindow(rule, func(rule *Window) {
			rule.PlannedStart, rule.Began, rule.LastBegan, rule.LastService = 0, 0, w.Began, w.End()
		})
	}
	return accounted
}

// takeOver makes an occurrence a window of its own, which single then watches.
func (p *watch) takeOver(w *Window) {
	overdue := slices.DeleteFunc(slices.Clone(p.Windows), func(other *Window) bool { return other.Rule != w.Rule || !other.Overdue })
	if len(overdue) >= mostOverdue {
		p.dropWindow(overdue[0])
	}
	if p.roomForWindow() != nil {
		p.recordService(w, p.Now, serviceMissed, "the limit of windows is reached")
		p.tell(notice.WindowMissed, w, "cannot be followed, since the limit of windows is reached; see to it by hand")
		return
	}
	p.detach(w)
	p.changed = true
}

func (p *watch) beginning(w *Window) clock.Instant {
	if p.passing && !w.Waited {
		return w.Start
	}
	return p.Now
}

// single watches a stop that has a fixed start.
func (p *watch) single(w *Window) {
	if !w.Reported && max(w.Began, w.Ended) > p.Now {
		w = p.clockSetBack(w)
	}
	if w.Ended != 0 || w.Start > p.Now {
		return
	}
	if w.Began == 0 {
		if obstacle := p.obstacle(w); obstacle != "" {
			p.covered(w, obstacle)
			return
		}
		w = p.EditWindow(w, func(w *Window) {
			w.keepPlanned()
			if w.Began = p.beginning(w); w.Waited {
				w.Start, p.changed = w.Began, true
			}
		})
	}
	switch {
	case w.End() > p.Now:
	case !w.Confirm:
		p.endService(w, w.End(), false)
		p.changed = p.changed || w.isRound()
	case !w.Overrun:
		p.tell(notice.WindowOverrun, p.EditWindow(w, func(w *Window) { w.Overrun = true }),
			"is past its end at %s, and keeps %s until it is reported done", p.Settings.Local(w.End()), MachineName(w.Machine))
		p.changed = true
	}
}

// clockSetBack deals with a stop that began or ended at what is now a later time. One that keeps its machine, or is by use
// and under way, goes on from now. One by use that has ended stays as it is, and any other is still to come.
func (p *watch) clockSetBack(w *Window) *Window {
	switch {
	case w.Holds(p.Now) || w.isRound() && w.Ended == 0:
		p.changed = true
		return p.EditWindow(w, func(w *Window) { w.Start, w.Began = p.Now, p.Now })
	case w.isRound():
		return w
	}
	return p.EditWindow(w, (*Window).restart)
}

// obstacle is what keeps a stop that has started from taking place. It is empty if its machines and its crew are free.
func (p *watch) obstacle(w *Window) string {
	// After an outage the machine's report may still be on its way, so only what was known before it counts.
	// A stop that is already covered was seen at its halfway point, and goes on waiting.
	unseen := p.restarted && w.halfway() <= p.Now && !w.Covered
	for i := range p.Machines {
		m := &p.Machines[i]
		if !p.Engaged(i+1) || w.Machine != 0 && w.Machine != i+1 {
			continue
		}
		began := m.Op.Began
		if j := p.On(i + 1); j != nil {
			began = [...]clock.Instant{j.Start1, j.Start2}[i]
		}
		if !unseen || began < w.halfway() && (m.Op.Overrun || p.DueEnd(i+1, p.Now) > w.halfway()) {
			return fmt.Sprintf("%s is still on machine %d", m.Op.Subject(), i+1)
		}
	}
	if j := p.Blocker(); j != nil && w.Machine != 2 && (!unseen || j.End1 < w.halfway()) {
		return fmt.Sprintf("job %q still lies on machine 1", j.ID)
	}
	for _, other := range p.Windows {
		if w.Crew != "" && other.Crew == w.Crew && other.ID != w.ID && other.ID != w.Rule && other.atWork(p.Now) {
			return fmt.Sprintf("its crew is still at %q", other.ID)
		}
	}
	return ""
}

// atWork reports whether the window's crew is working on it.
func (w *Window) atWork(now clock.Instant) bool {
	if w.Recurring() {
		return w.Began != 0 && w.PlannedStart.Add(w.Duration) > now
	}
	return w.Began != 0 && w.Ended == 0 && w.EndAt(now) > now
}

// covered deals with a stop that has started and cannot take place. Once half of its time is gone, it is lost.
func (p *watch) covered(w *Window, obstacle string) {
	if w.Confirm && !w.Waited {
		w = p.EditWindow(w, func(w *Window) { w.Waited = true })
	}
	if p.Now < w.halfway() || w.Confirm && w.Covered {
		return
	}
	var fate string
	switch {
	case w.Confirm:
		p.EditWindow(w, func(w *Window) { w.Covered = true })
		fate = "it begins as soon as it can, and keeps its length"
	case w.isRound() && p.Window(w.Rule) != nil:
		p.dropWindow(w)
		fate = "it is placed again"
	case w.Movable() && p.freeAt(w.Machine).Add(w.Duration) <= w.Latest:
		p.EditWindow(w, func(w *Window) { w.Start, w.Fixed = 0, false; w.restart() })
		fate = "it is placed again"
	default:
		p.EditWindow(w, func(w *Window) { w.Overdue = true })
		fate = "it is overdue until it is done, moved or cancelled"
	}
	if !w.Confirm {
		p.recordService(w, p.Now, serviceMissed, obstacle)
	}
	p.tell(notice.WindowCovered, w, "could not begin at %s, since %s; %s", p.Settings.Local(w.Start), obstacle, fate)
	p.changed = true
}

// freeAt is when the operations under way on a machine, or on both for zero, are due to end.
func (p *Plant) freeAt(machine int) clock.Instant {
	free := p.Now
	for i := range p.Machines {
		if p.Engaged(i+1) && (machine == 0 || machine == i+1) {
			free = max(free, p.DueEnd(i+1, p.Now))
		}
	}
	return free
}

// MissWindow gives up on a movable window for which no start is left.
func (p *Plant) MissWindow(w *Window) {
	cause := fmt.Sprintf("its range ended at %s, before it had a start", p.Settings.Local(w.Latest))
	if w.Latest > p.Now {
		cause = fmt.Sprintf("before %s no start is left within its hours at which its crew and its machine are free", p.Settings.Local(w.Latest))
	}
	p.recordService(w, p.Now, serviceMissed, cause)
	p.tell(notice.WindowMissed, w, "was missed: %s; book it again", cause)
	if w.isService() {
		p.EditWindow(w, func(w *Window) { w.Start, w.Fixed, w.Overdue = 0, true, true })
	} else {
		p.EditWindow(w, func(w *Window) { w.Start, w.Fixed, w.Over = 0, true, p.Now })
	}
}

// offerBreakdowns says, once in each breakdown, which services could be done while the machine stands anyway.
func (p *watch) offerBreakdowns() {
	for i := range p.Windows {
		w := p.Windows[i]
		if w.Machine == 0 || w.Kind != model.Maintenance {
			continue
		}
		m := p.Machine(w.Machine)
		if end := m.DownEnd(p.Now); !m.Down() || w.Offered == m.DownFrom || end != 0 && end.Sub(p.Now) < w.Duration {
			continue
		}
		var why string
		switch {
		case w.Overdue:
			why = "it is overdue"
		case w.ByUse() && p.Booked(w) == nil && w.Wear(p.Now) >= 1-cmp.Or(w.Early, usualEarly):
			why = fmt.Sprintf("it is at %.0f%% of its limit", 100*w.Wear(p.Now))
		case w.Movable() && w.Ended == 0 && w.Earliest <= p.Now && w.Start > p.Now:
			why = "it is planned for " + p.Settings.Local(w.Start)
		default:
			continue
		}
		p.tell(notice.WindowOpportunity, p.EditWindow(w, func(w *Window) { w.Offered = m.DownFrom }),
			"could be done while machine %d is down: %s, and takes %s; if it is, report it done", w.Machine, why, clock.Spoken(w.Duration))
	}
}

// tell raises a notice about a window. The format continues a sentence that begins with the window's name.
func (p *Plant) tell(kind string, w *Window, format string, args ...any) {
	p.Notify(notice.Notice{Kind: kind, Window: w.ID, Machine: w.Machine, Message: fmt.Sprintf("%s %q ", w.Kind, w.ID) + fmt.Sprintf(format, args...)})
}

// WatchTimes lists the moments at which a service starts, counts as lost, or ends.
func (p *Plant) WatchTimes() (moments []clock.Instant) {
	for _, w := range p.Windows {
		stop := w.WindowSpec
		if w.Recurring() && w.isService() && w.Checked != 0 {
			stop.Start = p.nextStart(w)
		}
		if stop.Start != 0 && w.isService() && !w.Provisional() && w.Ended == 0 {
			if moments = append(moments, stop.Start, stop.End()); w.Began == 0 {
				moments = append(moments, stop.halfway())
			}
		}
	}
	return moments
}

// WindowWarnings has a sentence for the stops that are overdue, and one for each that keeps its machine past its end.
func (s *State) WindowWarnings() (warnings []string) {
	var overdue []*Window
	for _, w := range s.Windows {
		if w.Overdue {
			overdue = append(overdue, w)
		} else if w.Overrun && w.Ended == 0 {
			warnings = append(warnings, fmt.Sprintf("maintenance %q is past its end at %s; report it done, or extend it", w.ID, s.Settings.Local(w.End())))
		}
	}
	if len(overdue) == 1 {
		return append(warnings, fmt.Sprintf("maintenance %q is overdue; report it done, move it or cancel it", overdue[0].ID))
	} else if len(overdue) > 1 {
		return append(warnings, fmt.Sprintf("maintenance %q and %d more are overdue; report them done, move them or cancel them", overdue[0].ID, len(overdue)-1))
	}
	return warnings
}
