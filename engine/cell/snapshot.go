package cell

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"example.com/tandem/engine"
)

const (
	// refreshEvery is how stale a forecast may grow that slides with the clock.
	refreshEvery    = engine.Minute
	calendarRefresh = engine.Hour
	// searchRest times a search's length is the rest before the mere passing of time starts another.
	searchRest = 400
	// revisionReserve lets revisions rise across restarts without a write for each.
	revisionReserve = 10_000
)

// Snapshot is the cell at one moment. It never changes, so any goroutine may use it.
type Snapshot struct {
	world
	searches
	version  uint64
	current  *forecast
	shown    *forecast // current, or the slightly older one that a proof is for
	state    State
	settling engine.Time
}

// publish makes a snapshot if anything shows differently.
func (c *Cell) publish(f *forecast, changed bool) {
	old := c.snapshot
	if old == nil {
		c.baseline = f.rows
	}
	shown := c.shown(f)
	s := &Snapshot{version: c.version, current: f, shown: shown, state: c.state(f, shown), settling: max(0, c.settleUntil.Sub(c.now))}
	replanned := old == nil || changed || c.proof != old.proof || c.PausedFrom != old.PausedFrom ||
		c.now.Sub(old.shown.now) >= calendarRefresh || !slices.EqualFunc(s.shown.rows, old.shown.rows, func(a, b row) bool { return a.ID == b.ID && a.slot == b.slot })
	if !replanned && !c.risk.needsSearch && (c.looked >= c.disturbed) == (old.looked >= old.disturbed) && sameState(s.state, old.state) {
		return
	}
	switch {
	case !replanned:
		s.shown = old.shown
	case c.storageFault != "": // a higher revision could not be stored, and would be used again
	default:
		if c.revision++; c.revision > c.RevisionCeiling {
			c.RevisionCeiling = c.revision + revisionReserve
		}
	}
	rested := c.now.Sub(c.searchedAt) >= max(refreshEvery, searchRest*engine.Time(c.proof.elapsed.Milliseconds()))
	if c.effects.Search = f.searchable() && (old == nil || changed || c.risk.needsSearch || replanned && rested); c.effects.Search {
		c.searchedAt = c.now
	}
	s.world, s.searches = c.clone(), c.searches
	c.snapshot, c.effects.Snapshot = s, s
}

// shown keeps a proven plan at the moment that it was proven for. On an idle machine
// it would otherwise slide by the search's own milliseconds, and lose its proof.
func (c *Cell) shown(f *forecast) *forecast {
	p := c.proof
	if p.asOf == 0 || p.version != c.version || c.now.Sub(p.asOf) >= refreshEvery || f.cost <= p.boundAt(f, c.settings)+noise(f.cost) {
		return f
	}
	if then := c.forecast(p.asOf); then.cost <= p.bound+noise(then.cost) && then.stillTrue(f) {
		return then
	}
	return f
}

// stillTrue reports whether an earlier forecast differs from the present one only by the time that has passed.
// The same operations end, the same jobs are late, and no job has lost its gap before a stop.
func (f *forecast) stillTrue(present *forecast) bool {
	const tolerance = 2 * engine.Second
	for i, end := range f.opEnd {
		if drift := present.opEnd[i].Sub(end); max(drift, -drift) > tolerance {
			return false
		}
	}
	passed := present.now.Sub(f.now)
	return slices.EqualFunc(f.rows, present.rows, func(a, b row) bool {
		putOff := func(then, now Instant) bool { return then <= present.now && now > present.now }
		lostGap := b.Stage == JobWaiting && putOff(a.start1, b.start1) || b.Stage == JobBetween && putOff(a.start2, b.start2)
		return a.ID == b.ID && a.late() == b.late() && !lostGap && b.end2.Sub(a.end2) <= passed+tolerance
	})
}

// boundAt allows for the makespan being counted from the forecast's own moment.
func (p proof) boundAt(f *forecast, settings *Settings) float64 {
	if p.asOf == 0 {
		return 0
	}
	return p.bound - settings.Objective.Makespan*f.now.Sub(p.asOf).Seconds()
}

func sameState(a, b State) bool {
	a.Time = b.Time
	for i, m := range a.Machines {
		if other := b.Machines[i].Current; m.Current != nil && other != nil {
			current := *m.Current
			current.Remaining = other.Remaining
			a.Machines[i].Current = &current
		}
	}
	return reflect.DeepEqual(a, b)
}

// State is what the machines do. Callers must not change what it points to.
func (s *Snapshot) State() State { return s.state }

// Revision rises whenever Plan changes.
func (s *Snapshot) Revision() uint64 { return s.revision }

// Settling is how much longer an idle machine waits for the search; zero if none does.
func (s *Snapshot) Settling() engine.Time { return s.settling }

// Plan is the forecast.
func (s *Snapshot) Plan() Plan {
	f := s.shown
	plan := Plan{
		Revision: s.revision, Start: f.now, Method: cmp.Or(s.proof.method, "insertion"), Seconds: s.proof.elapsed.Seconds(),
		Cost: rounded(f.cost), FlowTime: rounded(f.flowTime), Makespan: f.makespan, Tardiness: rounded(f.tardiness), TotalCompletion: rounded(f.totalCompletion),
		Moved: moves(s.baseline, f.rows, nil), Assumptions: s.assumptions(), Windows: s.stops(f),
		Jobs: make([]PlannedJob, len(f.rows)), Unplanned: append([]Unplanned{}, f.unplanned...),
	}
	bound := max(s.proof.boundAt(f, s.settings), f.fixedCost+f.freeBound)
	if plan.Optimal = f.cost <= bound+noise(f.cost); plan.Optimal {
		bound = f.cost
	}
	plan.LowerBound = rounded(bound)
	for i, r := range f.rows {
		plan.Jobs[i] = PlannedJob{r.ID, r.start1, r.end1, r.start2, r.end2, r.Stage, r.Due, r.lateBy(r.end2), r.Rush != 0 && r.Stage == JobWaiting}
	}
	return plan
}

func rounded(x float64) float64 { return math.Round(x*1e6) / 1e6 }

func (s *Snapshot) stops(f *forecast) []Stop {
	within := span{f.now, f.now.Add(engine.Day)}
	for _, r := range f.rows {
		within = span{min(within.Start, r.start1), max(within.End, r.end2)}
	}
	stops := stopsIn(f.calendar, within)
	// A window that was booked for a certain time shows however far off it is.
	for _, w := range s.windows {
		if !w.recurring() && w.Start >= within.End {
			stops = append(stops, Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Start: w.Start, End: w.end()})
		}
	}
	for i, stop := range stops {
		w := s.findWindow(stop.ID)
		stops[i].Provisional = w != nil && w.provisional() || slices.ContainsFunc(f.byUse, func(other Stop) bool { return other.ID == stop.ID })
	}
	slices.SortStableFunc(stops, func(a, b Stop) int { return cmp.Compare(a.Start, b.Start) })
	return append([]Stop{}, stops...)
}

func (s *Snapshot) assumptions() (list []string) {
	for i, m := range s.Machines {
		switch {
		case m.down() && m.DownUntil == 0 && m.DownExpected > s.shown.now:
			list = append(list, fmt.Sprintf("machine %d is down; the forecast assumes that it is back as expected, at %s", i+1, s.local(m.DownExpected)))
		case m.down() && m.DownUntil == 0:
			list = append(list, fmt.Sprintf("machine %d is down with no end given; the forecast rests on an assumed repair time of %s", i+1, spoken(s.settings.AssumedRepair)))
		case m.Op.Overrun:
			list = append(list, fmt.Sprintf("machine %d is past its time on job %q; the forecast assumes %s more", i+1, m.Op.Job, spoken(overrunStep(m.Op.Duration))))
		}
		if s.failing(i + 1) {
			list = append(list, fmt.Sprintf("machine %d gets no orders after its failures; the forecast assumes that the cell is resumed now", i+1))
		}
	}
	if j := s.stranded(s.shown); j != nil {
		list = append(list, fmt.Sprintf("job %q blocks machine 1; the forecast assumes that it is taken out now", j.ID))
	}
	if s.PausedFrom != 0 {
		list = append(list, "the cell is paused; the forecast assumes that it resumes now")
	}
	return list
}
