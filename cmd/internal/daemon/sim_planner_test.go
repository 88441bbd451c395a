package daemon

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// planner is the maintenance planner, whom one run in three has. The planner's windows have crews, hours, early
// limits and confirmations, and the planner reports, extends, moves and cancels the stops that the cell lists.
type planner struct {
	windows  []cell.Window
	overtime int
	finished bool // the windows have been cancelled, so that the jobs can end
}

func (s *simulation) drawPlanner(seed uint64) {
	if rand.New(rand.NewPCG(seed, 16)).IntN(3) == 0 {
		s.planner = &planner{}
	}
}

func (s *simulation) startPlanner() {
	if s.planner != nil {
		s.every(5*minute/s.pace, &s.people.busy, s.planMaintenance)
		s.every(10*minute/s.pace, new(true), s.confirmStops)
	}
}

func (p *planner) window(id string) (w cell.Window, known bool) {
	if p != nil {
		if i := slices.IndexFunc(p.windows, func(w cell.Window) bool { return w.ID == id }); i >= 0 {
			return p.windows[i], true
		}
	}
	return w, false
}

func (s *simulation) planMaintenance() {
	own := slices.DeleteFunc(slices.Clone(s.judge.services.listed), func(stop cell.ListedStop) bool {
		_, known := s.planner.window(cmp.Or(stop.Window, stop.ID))
		return !known
	})
	switch {
	case s.settings.Hours != "" && s.oneIn(4):
		s.planner.overtime++
		id, start := fmt.Sprint("O", s.planner.overtime), s.now.Add(s.about(20*minute))
		s.ask(cell.AddOvertime{ID: id, Start: start, End: start.Add(s.about(hour))})
		if s.oneIn(2) {
			s.after(s.about(30*minute), func() { s.ask(cell.CancelOvertime{ID: id}) })
		}
	case len(s.planner.windows) < 5 && (len(own) == 0 || s.oneIn(2)):
		s.ask(cell.AddWindow{Window: s.drawService()})
	case len(own) > 0:
		s.ask(s.drawServiceChange(pick(s, own[:min(3, len(own))]...)))
	}
}

func (s *simulation) drawService() cell.Window {
	w := cell.Window{ID: fmt.Sprint("M", len(s.planner.windows)+1), Machine: s.IntN(3), Kind: engine.Maintenance,
		Duration: minute/s.pace + s.about(8*minute), Crew: pick(s, "", "fitters", "fitters"), Confirm: s.oneIn(3)}
	local := func(after engine.Time) time.Time { return s.now.Add(after).Time().In(s.local.zone) }
	hours := pick(s, "", "", local(s.about(20*minute)).Format("15:04-")+local(minute+hour/s.pace).Format("15:04"))
	switch s.IntN(5) {
	case 0:
		w.Start = s.now.Add(s.about(15 * minute))
	case 1:
		w.Earliest, w.Latest, w.Hours = s.now, s.now.Add(w.Duration+s.about(hour)), hours
	case 2:
		first := local(minute + s.about(10*minute))
		day := pick(s, fmt.Sprint(int(first.Weekday())), fmt.Sprintf("%d#%s", first.Weekday(), []string{"1", "2", "3", "4", "L"}[(first.Day()-1)/7]))
		if w.Cron = fmt.Sprintf("%d,%d %d * * %s", first.Minute(), min(59, first.Minute()+int(20/s.pace)), first.Hour(), day); len(day) == 1 {
			w.EveryWeeks, w.From = 2, first.Format(time.DateOnly)
		}
	default:
		w.Machine, w.Hours, w.Early, w.Overlap = 1+s.IntN(2), hours, pick(s, 0, 0.2, 0.5), s.oneIn(4)
		w.EveryJobs, w.EveryPieces, w.EveryElapsed = 2+s.IntN(4), pick(s, 0, 5), pick(s, 0, minute+s.about(hour))
	}
	s.planner.windows = append(s.planner.windows, w)
	return w
}

func (s *simulation) drawServiceChange(stop cell.ListedStop) cell.Event {
	id, occurrence := stop.ID, cell.Instant(0)
	if stop.Occurrence != 0 {
		id, occurrence = stop.Window, stop.Occurrence
	}
	switch roll := s.IntN(7); {
	case roll == 0:
		return cell.FinishWindow{ID: cmp.Or(stop.Window, stop.ID)}
	case roll == 1:
		return cell.FinishWindow{ID: id, Occurrence: occurrence}
	case roll == 2:
		return cell.MoveWindow{ID: id, Occurrence: occurrence, Start: s.now.Add(s.about(10 * minute))}
	case roll == 3 && occurrence != 0:
		return cell.SkipWindow{ID: id, Occurrence: occurrence}
	case roll == 3:
		return cell.CancelWindow{ID: id}
	case roll == 4 && stop.Window != "":
		return cell.PresetCounts{ID: stop.Window, Jobs: new(s.IntN(6))}
	}
	return cell.ExtendWindow{ID: id, Occurrence: occurrence, End: max(s.now, stop.End).Add(s.about(5 * minute))}
}

// confirmStops is the crew, which says that the stops that wait for it are done.
func (s *simulation) confirmStops() {
	if !s.people.busy && !s.planner.finished && s.people.unanswered == 0 {
		s.planner.finished = true
		for _, w := range s.planner.windows {
			s.ask(cell.CancelWindow{ID: w.ID})
		}
	}
	for _, stop := range s.judge.services.listed {
		if stop.Confirm && (stop.Status == cell.StopOverrun || stop.Status == cell.StopUnderWay && s.oneIn(2)) {
			s.ask(cell.FinishWindow{ID: stop.ID})
		}
	}
}
