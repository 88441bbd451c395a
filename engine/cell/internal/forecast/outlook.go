package forecast

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// The statuses of a listed stop. cell.StopStatus documents them.
const (
	Overdue     = "overdue"
	Overrun     = "overrun"
	UnderWay    = "under_way"
	Planned     = "planned"
	Provisional = "provisional"
	Estimated   = "estimated"
	Skipped     = "skipped"
)

// Listed is one stop of an outlook.
type Listed struct {
	plant.Stop
	Of         *plant.Window // nil for off hours and holidays
	Rule       string        // the id of its recurring window or its window by use
	Occurrence clock.Instant // the start that its recurring window gives it
	Status     string
	// Key tells it from every other stop, and stays the same when it moves.
	Key string
}

// Outlook lists the stops in a span by their starts, after all those that are overdue.
// Without breaks, it leaves out the windows of that kind and the off hours.
func (f *Forecast) Outlook(s *plant.State, now clock.Instant, within clock.Span, breaks bool) (list []Listed) {
	add := func(stop Listed) {
		if stop.Status == Planned && stop.Start <= now {
			stop.Status = UnderWay
		}
		if stop.Key = fmt.Sprintf("%q", stop.ID); stop.Occurrence != 0 {
			stop.Key = fmt.Sprintf("%q %d", stop.Rule, s.Settings.Wall(stop.Occurrence))
		} else if stop.Of == nil {
			stop.Key = fmt.Sprintf("%s %d", stop.ID, stop.Start)
		}
		if stop.Status == Overdue || stop.Meets(within) && stop.End > now {
			list = append(list, stop)
		}
	}
	for _, w := range s.Windows {
		switch {
		case w.Kind == model.Break && !breaks || w.Ended != 0:
		case w.ByUse():
			f.listByUse(s, w, now, within.End, add)
		case w.Recurring():
			listRecurring(s, w, within, add)
		default:
			add(listSingle(s, w, now))
		}
	}
	shut := s.Settings.Calendar(now, s.Windows)
	if shut.Windows = nil; breaks || len(shut.Holidays) > 0 {
		for _, stop := range plant.StopsIn(shut, within) {
			if breaks || stop.ID == "holiday" {
				add(Listed{Stop: stop, Status: Planned})
			}
		}
	}
	slices.SortStableFunc(list, func(a, b Listed) int {
		if overdue := a.Status == Overdue; overdue != (b.Status == Overdue) {
			return map[bool]int{true: -1, false: 1}[overdue]
		}
		return cmp.Compare(a.Start, b.Start)
	})
	return list
}

func listSingle(s *plant.State, w *plant.Window, now clock.Instant) Listed {
	stop := Listed{Stop: w.Stop(), Of: w, Rule: w.Rule, Status: Planned}
	if stop.End = w.EndAt(now); w.Occurrence != 0 {
		stop.Occurrence = s.Settings.AtWall(w.Occurrence)
	}
	if w.Start == 0 {
		stop.Span = clock.Span{Start: w.Latest.Add(-w.Duration), End: w.Latest}
	}
	switch {
	case w.Overdue:
		stop.Status = Overdue
	case w.Provisional():
		stop.Status, stop.Provisional = Provisional, true
	case stop.End != w.End():
		stop.Status = Overrun
	}
	return stop
}

func listRecurring(s *plant.State, rule *plant.Window, within clock.Span, add func(Listed)) {
	for _, stop := range s.Settings.Occurrences(rule, within) {
		listed := Listed{Stop: stop, Of: rule, Rule: rule.ID, Occurrence: stop.Start, Status: Planned}
		if _, skipped := slices.BinarySearch(rule.Skip, stop.Start); skipped {
			if listed.Status = Skipped; s.Replacement(rule, stop.Start) != nil {
				continue
			}
		}
		add(listed)
	}
}

// listByUse lists the stops that the plan has, then those that its jobs call for later on, and then those that the machine's pace suggests.
func (f *Forecast) listByUse(s *plant.State, rule *plant.Window, now, until clock.Instant, add func(Listed)) {
	const mostStops = 400
	used, inPlan := f.usageOf(s, rule), true
	if rule.Jobs < rule.PutOff && rule.Wear(now) >= 1 {
		// A person has cancelled the stop, and the machine is at its limit.
		stop := (&service{usage: used, start: now}).stop()
		add(Listed{Stop: stop, Of: rule, Rule: rule.ID, Status: Overdue})
		all := add
		add = func(later Listed) {
			if later.ID != stop.ID {
				all(later)
			}
		}
	}
	pace, span := f.pace(s, rule)
	windows := f.namedWindows()
	for range mostStops {
		next, byPace := f.estimate(s, used, pace, span)
		// After the last job, the plan knows only the calendar limit.
		if i := slices.IndexFunc(f.ByUse, func(stop plant.Stop) bool { return stop.ID == rule.RoundID(used.round) }); i >= 0 && inPlan && (!byPace || f.ByUse[i].Start <= next.due) {
			add(Listed{Stop: f.ByUse[i], Of: rule, Rule: rule.ID, Status: Provisional})
			used.round++
			used = f.usageAfter(used, f.ByUse[i].End)
			continue
		}
		if next == nil || next.due >= until {
			return
		}
		next.start = f.freeStart(windows, rule, next.due)
		add(Listed{Stop: next.stop(), Of: rule, Rule: rule.ID, Status: Estimated})
		used, inPlan = next.next(), false
	}
}

// estimate is the next stop by the planned jobs, or else by the given use in each span of time after them. It is nil if there is none.
func (f *Forecast) estimate(s *plant.State, used usage, pace plant.Use, span model.Time) (next *service, byPace bool) {
	var last *usage
	next = f.countToLimit(s, used, func(used usage, before *Row) {
		if before == nil {
			last = &used
		}
	})
	if last != nil && used.rule.ShareOf(pace) > 0 {
		left := min(float64(model.Farthest), used.rule.TimesLeft(last.Use, pace)*float64(span))
		if due := last.from.Add(model.Time(left) / model.Minute * model.Minute); next == nil || due < next.due {
			return &service{usage: *last, due: due}, true
		}
	}
	return next, false
}

// pace is the machine's use in a span of time: the recent weeks and the plan together, and at least a day.
func (f *Forecast) pace(s *plant.State, rule *plant.Window) (used plant.Use, span model.Time) {
	used = rule.Recent()
	for _, r := range f.Rows {
		if current := s.On(rule.Machine); r.Length(rule.Machine) > 0 && (r.Awaits(rule.Machine) || current != nil && current.ID == r.ID) {
			used = used.Plus(plant.UseOf(r.Job, r.Length(rule.Machine)))
		}
	}
	return used, max(model.Day, f.freeAfterRows(rule.Machine).Sub(cmp.Or(rule.RecentFrom, f.Now)))
}
