package cell

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

// row is one job's times, actual where they are past.
type row struct {
	*job
	slot
}

func (r row) late() bool { return r.lateBy(r.end2) > 0 }

type slot struct{ start1, end1, start2, end2 Instant }

func (s slot) on(machine int) span {
	if machine == 1 {
		return span{s.start1, s.end1}
	}
	return span{s.start2, s.end2}
}

// forecast is a world's future, seen from one moment. It runs in four parts: the operations under
// way, the rest of the started jobs, the jobs that must go next, and those that may be reordered.
type forecast struct {
	now       Instant
	rows      []row
	unplanned []Unplanned
	dueEnd    [2]Instant // of the operations under way; it may be past
	opEnd     [2]Instant
	calendar  engine.Calendar    // with the movable windows placed
	placed    map[string]Instant // the movable windows that are not fixed
	byUse     []Stop
	unfit     map[string]string // the reasons of the jobs that are known to find no room
	figures

	first       string         // the ids of the jobs that must go next, each after a NUL
	leading     engine.Problem // those jobs, in their order
	leadingCost float64
	leadingEnd  Instant
	free        engine.Problem // what a search may reorder
	fixedCost   float64        // the cost of all else, which no order changes
	freeBound   float64

	ready [2]Instant // when the machines come free after the rows so far
}

type figures struct{ cost, flowTime, makespan, tardiness, totalCompletion float64 }

// forecast times the order again if timing has upset it. That happens when a job
// which fits only a gap that comes once loses its place, and may find another.
func (w *world) forecast(now Instant) (f *forecast) {
	const mostTimings = 3
	order := w.order
	for range mostTimings {
		plain := w.timeAll(&forecast{now: now}, order)
		f = w.withMaintenanceByUse(plain)
		if upset := plain.displaces(order) || f != plain && !slices.Equal(f.order(), plain.order()); !upset || slices.Equal(f.order(), order) {
			break
		}
		order = f.order()
	}
	return f
}

// displaces reports whether a job of an order has found no room.
func (f *forecast) displaces(order []string) bool {
	lost := map[string]bool{}
	for _, u := range f.unplanned {
		lost[u.ID] = u.State == JobUnplanned
	}
	return slices.ContainsFunc(order, func(id string) bool { return lost[id] })
}

// withStop times a forecast's order again, with one more stop for maintenance by use.
// That makes room for no job, so those that found none are not tried again.
func (w *world) withStop(f *forecast, stop Stop) *forecast {
	unfit := make(map[string]string, len(f.unplanned))
	for _, u := range f.unplanned {
		unfit[u.ID] = u.Reason
	}
	return w.timeAll(&forecast{now: f.now, byUse: append(slices.Clip(f.byUse), stop), unfit: unfit}, f.order())
}

func (w *world) timeAll(f *forecast, order []string) *forecast {
	now := f.now
	f.rows = make([]row, 0, len(w.started)+len(w.waiting))
	f.calendar = w.settings.calendar(now, slices.DeleteFunc(slices.Clone(w.windows), func(w *window) bool { return w.needsPlace(now) }))
	for _, stop := range f.byUse {
		f.calendar.Windows = append(f.calendar.Windows, engine.Window{
			ID: stop.ID, Machine: stop.Machine, Kind: stop.Kind, Start: stop.Start.Sub(now), Duration: stop.End.Sub(stop.Start)})
	}
	w.timeOperations(f)
	w.timeStarted(f)
	first, free := w.splitWaiting(f)
	if len(first) > 0 {
		f.first = "\x00" + strings.Join(ids(first), "\x00")
		f.leading = w.problem(f, first, f.calendar)
		f.leadingCost = w.timeWaiting(f, f.leading, first, ids(first)).Cost
		f.leadingEnd = f.readyFor(0)
	}
	f.free = w.problem(f, free, w.loosen(f))
	plan := w.timeWaiting(f, f.free, free, order)
	w.takePlaces(f, plan)
	f.figures = w.figures(f)
	f.fixedCost, f.freeBound = f.cost-plan.Cost, plan.LowerBound
	return f
}

// overrunStep is how much longer an operation that is past its time is expected to take.
func overrunStep(duration engine.Time) engine.Time {
	return min(max(duration/20, engine.Second), 5*engine.Minute)
}

func (w *world) timeOperations(f *forecast) {
	for i := range w.Machines {
		f.ready[i] = w.backAt(i+1, f.now)
		if m := &w.Machines[i]; m.busy() {
			f.dueEnd[i] = w.dueEnd(i+1, f.now)
			f.opEnd[i] = f.dueEnd[i]
			if f.opEnd[i] <= f.ready[i] {
				f.opEnd[i] = f.ready[i].Add(overrunStep(m.Op.Duration))
			}
			f.ready[i] = f.opEnd[i]
		}
	}
	if w.settings.Transfer == engine.NoWait {
		f.ready[0] = max(f.ready[0], w.backAt(2, f.now))
	}
}

// timeStarted times the jobs that machine 1 has begun, whose order is frozen.
func (w *world) timeStarted(f *forecast) {
	problem := engine.Problem{Calendar: f.calendar, Ready: [2]engine.Time{0, f.ready[1].Sub(f.now)}}
	if w.settings.Transfer == engine.NoWait {
		problem.Transfer = engine.NoWait
	}
	var order []string
	var release engine.Time // of the job on machine 1, and of a reopened one behind it
	for _, j := range w.started {
		if j.Stage == JobOn1 {
			release = f.opEnd[0].Sub(f.now)
		}
		if j.Stage == JobOn2 {
			f.rows = append(f.rows, row{j, slot{j.Start1, j.End1, j.Start2, f.opEnd[1]}})
		} else if j.HeldFrom != 0 {
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobHeld, "on hold between the machines since " + w.local(j.HeldFrom)})
		} else if reason := j.unsendable(); reason != "" {
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobUnplanned, reason})
		} else if j.P2 > 0 {
			rest := onlyOn(2, j.ID, j.P2)
			rest.Release = release
			problem.Jobs, order = append(problem.Jobs, rest), append(order, j.ID)
		}
	}
	slots := f.repair(problem, order).Jobs
	free2 := max(f.now, f.opEnd[1])
	for _, j := range w.started {
		r := row{j, slot{start1: j.Start1, end1: j.End1}}
		if j.Stage == JobOn1 {
			r.end1 = f.opEnd[0]
		}
		switch {
		case j.Stage == JobOn2 || j.HeldFrom != 0:
			continue
		case j.P2 == 0:
			r.start2 = max(r.end1, free2)
			r.end2 = r.start2
		case len(slots) > 0 && slots[0].ID == j.ID:
			r.start2, r.end2 = f.now.Add(slots[0].Start2), f.now.Add(slots[0].End2)
			slots = slots[1:]
		default:
			continue
		}
		free2 = r.end2
		w.append(f, r)
	}
}

func (w *world) append(f *forecast, r row) {
	f.rows = append(f.rows, r)
	f.ready = [2]Instant{max(f.ready[0], w.leaves(1, r)), max(f.ready[1], r.end2)}
}

// leaves is when a job makes a machine free.
func (w *world) leaves(machine int, r row) Instant {
	if machine == 1 && w.settings.Transfer != engine.Buffer {
		return r.start2
	}
	return r.on(machine).End
}

// splitWaiting parts the jobs that must go next from the others. Rush jobs lead, then those
// that have waited longest. One that is not yet released would only keep machine 1 idle.
func (w *world) splitWaiting(f *forecast) (first, free []*job) {
	free = make([]*job, 0, len(w.waiting))
	for _, j := range w.waiting {
		switch {
		case j.HeldFrom != 0:
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobHeld, "on hold since " + w.local(j.HeldFrom)})
		case j.unsendable() != "":
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobUnplanned, j.unsendable()})
		case w.tooFarOff(j, f.now):
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobUnplanned, "its release is more than a year ahead, at " + w.dated(j.released())})
		case (j.Rush != 0 || j.Starved) && j.released() <= f.ready[0]:
			first = append(first, j)
		default:
			free = append(free, j)
		}
	}
	slices.SortStableFunc(first, func(a, b *job) int {
		const notRushed = ^uint64(0)
		return cmp.Or(cmp.Compare(cmp.Or(a.Rush, notRushed), cmp.Or(b.Rush, notRushed)), cmp.Compare(a.released(), b.released()))
	})
	return first, free
}

func (w *world) problem(f *forecast, jobs []*job, calendar engine.Calendar) engine.Problem {
	problem := engine.Problem{
		Jobs: make([]engine.Job, len(jobs)), Transfer: w.settings.Transfer, Objective: w.settings.Objective,
		Ready: [2]engine.Time{f.ready[0].Sub(f.now), f.ready[1].Sub(f.now)}, Calendar: calendar,
	}
	for i, j := range jobs {
		problem.Jobs[i] = j.at(f.now)
	}
	return problem
}

func (w *world) timeWaiting(f *forecast, problem engine.Problem, jobs []*job, order []string) *engine.Plan {
	plan := f.repair(problem, order)
	byID := make(map[string]*job, len(jobs))
	for _, j := range jobs {
		byID[j.ID] = j
	}
	for _, s := range plan.Jobs {
		w.append(f, row{byID[s.ID], slot{f.now.Add(s.Start1), f.now.Add(s.End1), f.now.Add(s.Start2), f.now.Add(s.End2)}})
	}
	return plan
}

// repair never fails: where the engine refuses, as it does for a plan that would
// reach too far, the later half of the jobs is left unplanned with that reason.
func (f *forecast) repair(problem engine.Problem, order []string) *engine.Plan {
	if len(f.unfit) > 0 {
		problem.Jobs = slices.DeleteFunc(slices.Clone(problem.Jobs), func(j engine.Job) bool {
			reason, known := f.unfit[j.ID]
			if known {
				f.unplanned = append(f.unplanned, Unplanned{j.ID, JobUnplanned, reason})
			}
			return known
		})
	}
	for len(problem.Jobs) > 0 || slices.ContainsFunc(problem.Windows, func(w engine.Window) bool { return w.Within != nil }) {
		plan, err := engine.Repair(problem, order)
		if err == nil {
			for _, u := range plan.Unplanned {
				f.unplanned = append(f.unplanned, Unplanned{u.ID, JobUnplanned, u.Reason})
			}
			return plan
		}
		if len(problem.Jobs) == 0 {
			break
		}
		keep := len(problem.Jobs) / 2
		for _, j := range problem.Jobs[keep:] {
			f.unplanned = append(f.unplanned, Unplanned{j.ID, JobUnplanned, err.Error()})
		}
		problem.Jobs = problem.Jobs[:keep]
	}
	return &engine.Plan{}
}

func (w *world) figures(f *forecast) (sum figures) {
	for _, r := range f.rows {
		weight := 1.0
		if r.Weight != nil {
			weight = *r.Weight
		}
		sum.makespan = r.end2.Sub(f.now).Seconds()
		sum.flowTime += weight * r.end2.Sub(r.released()).Seconds()
		sum.tardiness += weight * r.lateBy(r.end2)
		sum.totalCompletion += weight * sum.makespan
	}
	objective := w.settings.Objective
	sum.cost = objective.FlowTime*sum.flowTime + objective.Makespan*sum.makespan + objective.Tardiness*sum.tardiness
	return sum
}

// searchable reports whether there is anything for a search to choose.
func (f *forecast) searchable() bool { return len(f.free.Jobs) > 0 || len(f.placed) > 0 }

// queue is the rows of the jobs that have not started.
func (f *forecast) queue() []row {
	first := slices.IndexFunc(f.rows, func(r row) bool { return r.Stage == JobWaiting })
	if first < 0 {
		return nil
	}
	return f.rows[first:]
}

func (f *forecast) order() []string {
	queue := f.queue()
	order := make([]string, len(queue))
	for i, r := range queue {
		order[i] = r.ID
	}
	return order
}

// next is the row of the next order that a machine will get.
func (f *forecast) next(machine int) (row, bool) {
	for _, r := range f.rows {
		if r.length(machine) > 0 && r.awaits(machine) {
			return r, true
		}
	}
	return row{}, false
}

// awaits reports whether a job has yet to be started on a machine.
func (j *job) awaits(machine int) bool {
	return j.Stage == JobWaiting || machine == 2 && j.Stage != JobOn2
}

func (f *forecast) byID() map[string]row {
	rows := make(map[string]row, len(f.rows))
	for _, r := range f.rows {
		rows[r.ID] = r
	}
	return rows
}

func ids(jobs []*job) []string {
	list := make([]string, len(jobs))
	for i, j := range jobs {
		list[i] = j.ID
	}
	return list
}
