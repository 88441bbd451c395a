package plant

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/internal/model"
)

// lateWithin is for how long after a stop's end a person's word that it is done is taken to be about that stop.
func (w *WindowSpec) lateWithin() model.Time { return max(model.Hour, w.Duration) }

// justElapsed is the stop that the clock has ended a short while ago, if a request that names a window means that stop.
// It is nil otherwise. An occurrence that it returns may be one that the plant does not hold.
func (p *Plant) justElapsed(named *Window) *Window {
	w := named
	switch {
	case named.ByUse() && (p.Booked(named) != nil || named.Wear(p.Now) >= 1-mostEarly), named.Recurring() && len(p.started(named)) > 0:
		return nil
	case named.IsRule():
		w = p.lastServiced(named)
	case p.known(named) == "":
		if w = p.lastServiced(p.Window(named.Rule)); w != nil && w.ID != named.ID {
			return nil
		}
	}
	if w == nil || w.Ended == 0 || w.Reported || w.Cancelled || p.Now < w.Ended || p.Now.Sub(w.Ended) >= w.lateWithin() {
		return nil
	}
	return w
}

// lastServiced is the stop with which a rule's last service ended, or nil.
func (p *Plant) lastServiced(rule *Window) (last *Window) {
	if rule.LastBegan != 0 {
		for _, stop := range p.Settings.Upcoming(rule, rule.LastBegan, 1) {
			if stop.End == rule.LastService {
				last = p.occurrenceAt(rule, stop.Start)
				last.Began, last.Ended, last.Over = rule.LastBegan, stop.End, stop.End
			}
		}
		return last
	}
	consider := func(w *Window) {
		if w.Rule == rule.ID && w.Ended == rule.LastService && (last == nil || w.ID > last.ID) {
			last = w
		}
	}
	for _, w := range p.Windows {
		consider(w)
	}
	for _, w := range p.PastWindows {
		consider(w)
	}
	return last
}

// finishLate gives a stop that the clock has ended its real end, which is now. The machine may have
// worked since the planned end, so the calendar and the counts of a window by use stay as they are.
func (p *Plant) finishLate(w *Window) Settled {
	elapsed := serviceEntry(w, w.Ended, serviceElapsed, "")
	elapsed.Withdrawn = true
	p.Record(elapsed)
	p.recordService(w, p.Now, serviceDone, "")
	note := p.endedByClock(w)
	if rule := p.Window(w.Rule); rule != nil && rule.IsRule() && rule.LastService == w.Ended {
		p.EditWindow(rule, func(rule *Window) { rule.LastBegan, rule.LastService = 0, p.Now })
		if rule.ByUse() {
			note += fmt.Sprintf("; the counts run from that time, and to record another service, give the id %q", rule.RoundID(rule.Round))
		}
	}
	if p.known(w) == "" {
		p.detach(w)
	}
	w = p.EditWindow(w, func(w *Window) { w.Ended, w.Reported = p.Now, true })
	p.tell(notice.WindowDone, w, "is done%s", w.tookText(p.Now))
	return Settled{ID: w.ID, Note: note}
}

// tookText compares the real length of a stop that has begun, and ends at the given time, with the planned one.
func (w *Window) tookText(end clock.Instant) string {
	return fmt.Sprintf(" after %s; %s were planned", clock.Spoken(end.Sub(w.Began)), clock.Spoken(cmp.Or(w.PlannedDuration, w.Duration)))
}
