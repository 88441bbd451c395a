package cell

import (
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// needsPlace is true of a movable window that is new, or whose start passed while the daemon was off.
func (w *window) needsPlace(now Instant) bool { return w.provisional() && w.Start < now }

// loosen is the forecast's calendar with the movable windows set free, as far as they can
// move without meeting the work already timed or cutting the crew's notice short.
func (w *world) loosen(f *forecast) engine.Calendar {
	calendar := f.calendar
	calendar.Windows = slices.Clone(calendar.Windows)
	for _, movable := range w.windows {
		if !movable.provisional() {
			continue
		}
		from := max(movable.Earliest, f.readyFor(movable.Machine))
		var loose engine.Window
		switch {
		case movable.needsPlace(f.now):
			loose = unplaced(movable, f.now, min(from, movable.Latest.Add(-movable.Duration)))
		case movable.Start >= from:
			loose = unplaced(movable, f.now, max(from, min(movable.Start, f.now.Add(w.settings.Notice))))
			loose.Start = movable.Start.Sub(f.now)
		default:
			continue
		}
		calendar.Windows = append(dropWindow(calendar.Windows, movable.ID), loose)
	}
	return calendar
}

// readyFor is when the work timed so far leaves a machine, or both.
func (f *forecast) readyFor(machine int) Instant {
	if machine == 0 {
		return max(f.ready[0], f.ready[1])
	}
	return f.ready[machine-1]
}

func dropWindow(windows []engine.Window, id string) []engine.Window {
	return slices.DeleteFunc(windows, func(w engine.Window) bool { return w.ID == id })
}

func (w *world) takePlaces(f *forecast, plan *engine.Plan) {
	f.placed = placesIn(f.free, plan)
	for _, movable := range w.windows {
		if start, placed := f.placed[movable.ID]; placed {
			fixed := movable.at(f.now)
			fixed.Start = start.Sub(f.now)
			f.calendar.Windows = append(dropWindow(f.calendar.Windows, movable.ID), fixed)
		}
	}
}

// placesIn is where a plan puts its problem's movable windows.
func placesIn(problem engine.Problem, plan *engine.Plan) map[string]Instant {
	places := map[string]Instant{}
	for _, loose := range problem.Windows {
		if loose.Within == nil {
			continue
		}
		if i := slices.IndexFunc(plan.Windows, func(w engine.Window) bool { return w.ID == loose.ID }); i >= 0 {
			places[loose.ID] = InstantOf(problem.Start).Add(plan.Windows[i].Start)
		}
	}
	return places
}

// place moves provisional windows, and reports whether any moved.
func (c *Cell) place(places map[string]Instant) (moved bool) {
	for _, w := range slices.Clone(c.windows) {
		if start, placed := places[w.ID]; placed && w.provisional() && start != w.Start {
			c.editWindow(w, func(w *window) { w.Start = start })
			moved = true
		}
	}
	return moved
}

// makeWay moves the provisional windows that hold up the jobs which must go next, as no search may reach among those.
func (c *Cell) makeWay(f *forecast) (moved bool) {
	problem, inTheWay := f.leading, false
	problem.Windows = slices.Clone(problem.Windows)
	for i, fixed := range problem.Windows {
		w, ready := c.findWindow(fixed.ID), max(problem.Ready[0], problem.Ready[1])
		if fixed.Machine != 0 {
			ready = problem.Ready[fixed.Machine-1]
		}
		if w != nil && w.provisional() && fixed.Start >= max(ready, c.settings.Notice) && w.Start < f.leadingEnd {
			problem.Windows[i], inTheWay = unplaced(w, f.now, max(w.Earliest, f.now.Add(max(ready, c.settings.Notice)))), true
		}
	}
	if !inTheWay {
		return false
	}
	order := make([]string, len(problem.Jobs))
	for i, job := range problem.Jobs {
		order[i] = job.ID
	}
	plan, err := engine.Repair(problem, order)
	if err != nil || len(plan.Unplanned) > 0 || plan.Cost >= f.leadingCost-noise(f.leadingCost) {
		return false
	}
	// That plan took the stops for maintenance by use as given, but they shift with the work, and may undo the gain.
	places := placesIn(problem, plan)
	if c.withPlaces(places).forecast(c.now).leadingCost >= f.leadingCost-noise(f.leadingCost) || !c.place(places) {
		return false
	}
	c.outdate()
	return true
}

// withPlaces is a copy of the world in which provisional windows have moved.
func (w *world) withPlaces(places map[string]Instant) *world {
	copied := w.clone()
	for i, old := range copied.windows {
		if start, placed := places[old.ID]; placed && old.provisional() {
			copied.windows[i] = new(*old)
			copied.windows[i].Start = start
		}
	}
	return &copied
}

// unplaced is a movable window that the engine must place anew, from a moment on.
func unplaced(w *window, now, from Instant) engine.Window {
	loose := w.at(now)
	loose.Start, loose.Within = -engine.Day-w.Duration, &engine.Span{Start: from.Sub(now), End: w.Latest.Sub(now)}
	return loose
}

// fixMovable fixes and announces the windows that are within their notice, or can wait no longer.
func (c *Cell) fixMovable() (fixed bool) {
	for _, w := range slices.Clone(c.windows) {
		start, lastStart := w.Start, w.Latest.Add(-w.Duration)
		if w.needsPlace(c.now) {
			if lastStart >= c.now {
				continue
			}
			start = lastStart
		}
		if w.provisional() && start <= c.now.Add(c.settings.Notice) {
			c.announce(c.editWindow(w, func(w *window) { w.Start, w.Fixed = start, true }))
			fixed = true
		}
	}
	return fixed
}

func (c *Cell) announce(w *window) {
	if w.movable() && w.Latest <= c.now {
		c.notify(Notice{Kind: NoticeWindowMissed, Window: w.ID, Machine: w.Machine,
			Message: fmt.Sprintf("%s %q was missed: its range ended at %s, before it had a start; book it again", w.Kind, w.ID, c.local(w.Latest))})
		return
	}
	c.notify(Notice{Kind: NoticeWindowFixed, Window: w.ID, Machine: w.Machine,
		Message: fmt.Sprintf("%s %q is fixed for %s, from %s to %s", w.Kind, w.ID, machines(w.Machine), c.local(w.Start), c.local(w.end()))})
}

func machines(number int) string {
	if number == 0 {
		return "both machines"
	}
	return fmt.Sprintf("machine %d", number)
}
