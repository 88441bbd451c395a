package forecast

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// withMovableWindows is the calendar with a range for each provisional window: as far as it
// can move without meeting the work already timed, or cutting the crew's notice short.
func (f *Forecast) withMovableWindows(s *plant.State) model.Calendar {
	calendar := f.Calendar
	calendar.Windows = slices.Clone(calendar.Windows)
	for _, w := range s.Windows {
		if !w.Provisional() {
			continue
		}
		from := max(w.Earliest, f.Now.Add(FreeAt(f.state, w.Machine)))
		var movable model.Window
		switch {
		case w.NeedsPlace(f.Now):
			movable = w.Unplaced(f.Now, min(from, w.Latest.Add(-w.Duration)))
		case w.Start >= from:
			movable = w.Unplaced(f.Now, max(from, min(w.Start, f.Now.Add(s.Settings.Notice))))
			movable.Start = w.Start.Sub(f.Now)
		default:
			continue
		}
		calendar.Windows = replaceWindow(calendar.Windows, movable)
	}
	return calendar
}

func replaceWindow(windows []model.Window, with model.Window) []model.Window {
	return append(slices.DeleteFunc(windows, func(w model.Window) bool { return w.ID == with.ID }), with)
}

// takePlaces enters the starts that a plan of the free part gives its movable windows.
func (f *Forecast) takePlaces(s *plant.State, plan *model.Plan) {
	f.Placed = PlacesIn(f.Free.Problem, plan)
	for _, w := range s.Windows {
		if start, placed := f.Placed[w.ID]; placed {
			fixed := w.At(f.Now)
			fixed.Start = start.Sub(f.Now)
			f.Calendar.Windows = replaceWindow(f.Calendar.Windows, fixed)
		}
	}
}

// PlacesIn is where a plan puts its problem's movable windows.
func PlacesIn(problem model.Problem, plan *model.Plan) map[string]clock.Instant {
	places := map[string]clock.Instant{}
	for _, movable := range problem.Windows {
		if movable.Within == nil {
			continue
		}
		if i := slices.IndexFunc(plan.Windows, func(w model.Window) bool { return w.ID == movable.ID }); i >= 0 {
			places[movable.ID] = clock.InstantOf(problem.Start).Add(plan.Windows[i].Start)
		}
	}
	return places
}
