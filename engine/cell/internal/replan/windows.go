// Package replan makes the changes to a plant that a forecast calls for, short of sending orders:
// it places and fixes movable windows, begins maintenance by use, and sends jobs ahead that have waited long.
//
// Each function reports whether it changed anything. The forecast is then out of date.
package replan

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/planner"
)

// Place moves provisional windows to the given starts.
func Place(p *plant.Plant, places map[string]clock.Instant) (moved bool) {
	for _, w := range slices.Clone(p.Windows) {
		if start, placed := places[w.ID]; placed && w.Provisional() && start != w.Start {
			p.EditWindow(w, func(w *plant.Window) { w.Start = start })
			moved = true
		}
	}
	return moved
}

// WithPlaces is a copy of a state in which provisional windows have moved to the given starts.
func WithPlaces(s *plant.State, places map[string]clock.Instant) *plant.State {
	copied := s.Clone()
	for i, old := range copied.Windows {
		if start, placed := places[old.ID]; placed && old.Provisional() {
			copied.Windows[i] = new(*old)
			copied.Windows[i].Start = start
		}
	}
	return &copied
}

// MoveForLeading moves the provisional windows that delay the jobs which must go next. The search cannot, since it does not see those jobs.
func MoveForLeading(p *plant.Plant, f *forecast.Forecast) (moved bool) {
	problem, inTheWay := f.Leading.Problem, false
	problem.Windows = slices.Clone(problem.Windows)
	for i, fixed := range problem.Windows {
		w, from := p.Window(fixed.ID), max(forecast.FreeAt(problem.Ready, fixed.Machine), p.Settings.Notice)
		if w != nil && w.Provisional() && fixed.Start >= from && w.Start < f.Leading.End {
			problem.Windows[i], inTheWay = w.Unplaced(f.Now, max(w.Earliest, f.Now.Add(from))), true
		}
	}
	if !inTheWay {
		return false
	}
	sequence := make([]string, len(problem.Jobs))
	for i, job := range problem.Jobs {
		sequence[i] = job.ID
	}
	toBeat := f.Leading.Cost - forecast.Noise(f.Leading.Cost)
	plan, err := planner.Repair(problem, sequence)
	if err != nil || len(plan.Unplanned) > 0 || plan.Cost >= toBeat {
		return false
	}
	// That plan took the stops for maintenance by use as given, but they shift with the work, and may undo the gain.
	places := forecast.PlacesIn(problem, plan)
	if forecast.Of(WithPlaces(&p.State, places), p.Now).Leading.Cost >= toBeat || !Place(p, places) {
		return false
	}
	p.Invalidate()
	return true
}

// FixMovable fixes and announces the movable windows that are within their notice, or can wait no longer.
func FixMovable(p *plant.Plant, f *forecast.Forecast) (fixed bool) {
	for _, w := range slices.Clone(p.Windows) {
		start, lastStart := w.Start, w.Latest.Add(-w.Duration)
		if w.NeedsPlace(p.Now) {
			// The forecast has given a start to every window whose hours and crew leave one.
			if w.Latest <= p.Now || (w.Hours != "" || w.Crew != "") && !hasPlace(f, w) {
				p.MissWindow(w)
				fixed = true
				continue
			}
			if lastStart >= p.Now {
				continue
			}
			start = lastStart
		}
		if w.Provisional() && start <= p.Now.Add(p.Settings.Notice) {
			p.AnnounceWindow(p.EditWindow(w, func(w *plant.Window) { w.Start, w.Fixed = start, true }))
			fixed = true
		}
	}
	return fixed
}

func hasPlace(f *forecast.Forecast, w *plant.Window) bool {
	_, placed := f.Placed[w.ID]
	return placed
}

// BeginMaintenanceByUse makes windows of the stops that are due. It also gives notice of those that are near, which does not count as a change.
func BeginMaintenanceByUse(p *plant.Plant, f *forecast.Forecast) (begun bool) {
	for _, rule := range slices.Clone(p.Windows) {
		stop, inSight := f.NextByUse(rule)
		switch {
		case !inSight:
		case stop.Start <= p.Now && !p.Machine(rule.Machine).Busy() && (rule.Machine == 2 || !p.Machine1Occupied()):
			p.AnnounceWindow(p.BookRound(rule, p.Now))
			begun = true
		case !rule.Announced && stop.Start <= p.Now.Add(p.Settings.Notice):
			p.EditWindow(rule, func(w *plant.Window) { w.Announced, w.Expected = true, stop.Start })
			p.Notify(notice.Notice{Kind: notice.WindowDue, Window: rule.ID, Machine: rule.Machine,
				Message: fmt.Sprintf("machine %d is due for %q at about %s", rule.Machine, rule.ID, p.Settings.Local(stop.Start))})
		}
	}
	return begun
}
