package cell

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
)

// occurrence finds the start of the occurrence that people mean by a time, skipped ones included.
func (w *world) occurrence(rule *window, near Instant) (Instant, *Error) {
	wrong := func(cause string) (Instant, *Error) {
		return 0, newError(CodeInvalid, "occurrence", fmt.Sprintf("window %q: occurrence: %s", rule.ID, cause))
	}
	if !rule.recurring() {
		return wrong("the window does not recur")
	}
	if near == 0 {
		return wrong("is missing; give its day or its start")
	}
	year, month, day := near.Time().In(w.settings.Zone).Date()
	midnight := InstantOf(time.Date(year, month, day+1, 0, 0, 0, 0, w.settings.Zone))
	whole := &window{Window: rule.Window}
	calendar := engine.Calendar{Start: near.Time().In(w.settings.Zone), Windows: []engine.Window{whole.at(near)}}
	if stops := stopsIn(calendar, span{near, max(midnight, near+1)}); len(stops) > 0 {
		return stops[0].Start, nil
	}
	return wrong("there is none from " + w.dated(near) + " to the end of that day")
}

func (w *window) skipping(start Instant) *window {
	skipped := *w
	if i, found := slices.BinarySearch(w.Skip, start); !found {
		skipped.Skip = slices.Insert(slices.Clone(w.Skip), i, start)
	}
	return &skipped
}

func (w *window) movedID(occurrence Instant) string {
	return derivedID(w.ID, "@"+occurrence.Time().Format("2006-01-02T15:04Z"))
}

func (e SkipWindow) apply(c *Cell) Reply {
	rule := c.findWindow(e.ID)
	if rule == nil {
		return unknown("window", e.ID)
	}
	start, err := c.occurrence(rule, e.Occurrence)
	if err != nil {
		return Reply{Error: err}
	}
	moved := c.findWindow(rule.movedID(start))
	if slices.Contains(rule.Skip, start) && moved == nil {
		return Reply{Window: &Stop{ID: e.ID}, Duplicate: true}
	}
	if len(rule.Skip) >= engine.MaxWindows {
		return refusal(CodeLimit, "occurrence", fmt.Sprintf("window %q: the limit of %d skipped occurrences is reached", e.ID, engine.MaxWindows))
	}
	c.bankWork()
	if moved != nil {
		c.editWindow(moved, func(w *window) { w.Over, w.Cancelled = c.now, true })
	}
	c.putWindow(rule.skipping(start))
	c.disturb()
	return Reply{Window: &Stop{ID: e.ID}}
}

func (e MoveWindow) apply(c *Cell) Reply {
	old := c.findWindow(e.ID)
	switch {
	case old == nil:
		return unknown("window", e.ID)
	case e.Start == 0:
		return refusal(CodeInvalid, "start", fmt.Sprintf("window %q: start: is missing", e.ID))
	case old.byUse():
		return refusal(CodeInvalid, "id", fmt.Sprintf("window %q follows the machine's use and has no start to move", e.ID))
	case old.movable() && (e.Start < old.Earliest || e.Start.Add(old.Duration) > old.Latest):
		return refusal(CodeInvalid, "start", fmt.Sprintf("window %q: start: it must lie wholly between %s and %s", e.ID, c.dated(old.Earliest), c.dated(old.Latest)))
	}
	moved, rule := new(*old), (*window)(nil)
	moved.Start, moved.Fixed = e.Start, true
	if old.recurring() {
		start, err := c.occurrence(old, e.Occurrence)
		if err != nil {
			return Reply{Error: err}
		}
		moved = newWindow(Window{ID: old.movedID(start), Machine: old.Machine, Kind: old.Kind, Start: e.Start, Duration: old.Duration})
		rule, old = old.skipping(start), c.findWindow(moved.ID)
	}
	reply := Reply{Window: &Stop{ID: moved.ID}, Duplicate: old != nil && old.Start == e.Start && !old.provisional()}
	if reply.Duplicate {
		return reply
	}
	fixed := newWindow(Window{ID: moved.ID, Start: moved.Start, Duration: moved.Duration})
	err := cmp.Or(fixed.check(c.settings, c.now), c.checkAhead(fixed, c.now))
	if old == nil {
		err = cmp.Or(err, c.roomForWindow())
	}
	if err != nil {
		return Reply{Error: err}
	}
	c.bankWork()
	if rule != nil {
		c.putWindow(rule)
	}
	c.announce(c.putWindow(moved))
	c.disturb()
	return reply
}
