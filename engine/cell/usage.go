package cell

import (
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// wear follows one rule of maintenance by use along a forecast.
type wear struct {
	rule    *window
	running engine.Time
	jobs    int
	round   int
	row     int     // the first row that is not counted in running and jobs
	from    Instant // when the machine is free before that row
}

// withMaintenanceByUse stops each machine just before the operation that would pass a limit.
// Every stop shifts what follows and needs a new timing, so a long plan shows only its first few.
func (w *world) withMaintenanceByUse(plain *forecast) *forecast {
	var wears []wear
	for _, rule := range w.windows {
		if rule.byUse() {
			wears = append(wears, wear{rule, rule.Running, rule.Jobs, rule.Round, 0, w.backAt(rule.Machine, plain.now)})
		}
	}
	f := plain
	for range max(len(wears), min(12, 4000/(1+len(f.rows)))) {
		first, due := -1, wear{}
		for i := range wears {
			if reached, found := w.wearOut(f, wears[i]); found && (first < 0 || reached.from < due.from) {
				first, due = i, reached
			}
		}
		if first < 0 {
			break
		}
		rule := due.rule
		stop := Stop{ID: rule.roundID(due.round), Machine: rule.Machine, Kind: rule.Kind, Start: due.from, End: due.from.Add(rule.Duration), Provisional: true}
		wears[first] = wear{rule: rule, round: due.round + 1, row: due.row, from: stop.End}
		f = w.withStop(f, stop)
	}
	// The search goes without these stops, which follow from its order. That keeps its bound valid.
	f.free, f.fixedCost, f.freeBound = plain.free, plain.fixedCost, plain.freeBound
	return f
}

func (w *window) roundID(round int) string { return derivedID(w.ID, fmt.Sprintf("#%d", round+1)) }

// wearOut counts on until the rule calls for a stop.
func (w *world) wearOut(f *forecast, state wear) (wear, bool) {
	rule, number := state.rule, state.rule.Machine
	passes := func(more engine.Time) bool {
		return state.jobs > 0 && (rule.EveryJobs > 0 && state.jobs >= rule.EveryJobs || rule.EveryRunning > 0 && state.running+more > rule.EveryRunning)
	}
	for m := w.machine(number); state.row < len(f.rows); state.row++ {
		r := f.rows[state.row]
		length := r.length(number)
		switch {
		case m.busy() && m.Op.Job == r.ID:
			state.running, state.jobs = state.running+max(length, w.worked(number, f.now)), state.jobs+1
		case length == 0 || !r.awaits(number):
		case passes(length):
			return state, true
		default:
			state.running, state.jobs = state.running+length, state.jobs+1
		}
		if length > 0 || number == 1 {
			state.from = max(state.from, w.leaves(number, r))
		}
	}
	return state, passes(engine.Millisecond)
}

// countUse books an operation that has ended.
func (c *Cell) countUse(number int, worked engine.Time) {
	for _, rule := range slices.Clone(c.windows) {
		if rule.byUse() && rule.Machine == number {
			c.editWindow(rule, func(w *window) { w.Running, w.Jobs = w.Running+worked, w.Jobs+1 })
		}
	}
}

// beginMaintenanceByUse gives notice of the stops that are near, and makes windows of those that are due.
func (c *Cell) beginMaintenanceByUse(f *forecast) (begun bool) {
	for _, rule := range slices.Clone(c.windows) {
		stop, inSight := f.nextByUse(rule)
		switch {
		case !inSight:
		case stop.Start <= c.now && !c.machine(rule.Machine).busy() && (rule.Machine == 2 || c.blocker() == nil && c.untaken() == nil):
			c.editWindow(rule, func(w *window) { w.Running, w.Jobs, w.Round, w.Announced = 0, 0, w.Round+1, false })
			c.announce(c.putWindow(newWindow(Window{ID: stop.ID, Machine: stop.Machine, Kind: stop.Kind, Start: c.now, Duration: rule.Duration})))
			begun = true
		case !rule.Announced && stop.Start <= c.now.Add(c.settings.Notice):
			c.editWindow(rule, func(w *window) { w.Announced = true })
			c.notify(Notice{Kind: NoticeWindowDue, Window: rule.ID, Machine: rule.Machine,
				Message: fmt.Sprintf("machine %d is due for %q at about %s", rule.Machine, rule.ID, c.local(stop.Start))})
		}
	}
	return begun
}

func (f *forecast) nextByUse(rule *window) (Stop, bool) {
	if rule.byUse() {
		if i := slices.IndexFunc(f.byUse, func(s Stop) bool { return s.ID == rule.roundID(rule.Round) }); i >= 0 {
			return f.byUse[i], true
		}
	}
	return Stop{}, false
}
