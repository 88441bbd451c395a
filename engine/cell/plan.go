package cell

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Plan is the forecast.
func (s *Snapshot) Plan() Plan {
	f := s.shown
	plan := Plan{
		Revision: s.revision, Start: Instant(f.Now), Method: cmp.Or(s.proof.Method, "insertion"), Seconds: s.proof.Elapsed.Seconds(),
		Cost: rounded(f.Cost), FlowTime: rounded(f.FlowTime), Makespan: f.Makespan, Tardiness: rounded(f.Tardiness), TotalCompletion: rounded(f.TotalCompletion),
		Moved: s.Moved(), Assumptions: s.assumptions(), Windows: listOf(s.stops(), publicStop), Jobs: listOf(f.Rows, plannedJob),
		Changeovers: convertAll(f.Changeovers, publicChangeover),
		Unplanned:   s.unplanned(),
	}
	bound := max(s.proof.BoundAt(f, s.plant.Settings.Objective), f.Bound(f.Free.LowerBound))
	if unsearched := s.proof.Version != s.version; unsearched && bound < f.Cost/2 || f.NeedsQuickBound() {
		bound = max(bound, s.quickBound())
	}
	if plan.Optimal = f.Cost <= bound+forecast.Noise(f.Cost); plan.Optimal {
		bound = f.Cost
	}
	plan.LowerBound = rounded(bound)
	s.addDates(&plan)
	for i := range plan.Jobs {
		plan.Jobs[i].Before = f.Pins[plan.Jobs[i].ID]
	}
	if plan.Overtaking = s.plant.Settings.Overtaking; plan.Overtaking {
		plan.BoundCovers = "any sequence on each machine, after the work under way and the jobs that must go next on machine 1"
	}
	return plan
}

func (s *Snapshot) unplanned() []Unplanned {
	jobs := map[string]*plant.Job{}
	if len(s.shown.Unplanned) > 0 {
		for _, j := range slices.Concat(s.plant.Started, s.plant.Waiting) {
			jobs[j.ID] = j
		}
	}
	return listOf(s.shown.Unplanned, func(u forecast.Unplanned) Unplanned {
		j := jobs[u.ID]
		return Unplanned{u.ID, unplannedState(u.Held), u.Reason, j.Product(), j.Quantity(), Instant(j.Due), j.Stage == plant.Between, s.shown.Pins[u.ID]}
	})
}

func plannedJob(r forecast.Row) PlannedJob {
	planned := PlannedJob{
		ID: r.ID, Start1: Instant(r.First.Start), End1: Instant(r.First.End), Start2: Instant(r.Second.Start), End2: Instant(r.Second.End),
		State: JobState(r.Stage), Due: Instant(r.Due), Late: r.LateBy(r.Second.End), Next: r.Rush != 0 && (r.Stage == plant.Waiting || r.Position2 != 0 && r.Awaits(2)),
		Product: r.Product(), Quantity: r.Quantity(), Position2: r.Position2,
	}
	if r.Leaves1 > r.First.End {
		planned.Leaves1 = Instant(r.Leaves1)
	}
	return planned
}

func publicChangeover(c forecast.Changeover) Changeover {
	return Changeover{c.Machine, c.Job, c.From, c.To, Instant(c.Start), Instant(c.End), ChangeoverBy(c.By), c.Order}
}

func rounded(x float64) float64 { return math.Round(x*1e6) / 1e6 }

// stops lists the windows' occurrences in the plan's span, and at least a day ahead.
func (s *Snapshot) stops() []plant.Stop {
	f := s.shown
	within := clock.Span{Start: f.Now, End: f.Now.Add(model.Day)}
	for _, r := range f.Rows {
		within = clock.Span{Start: min(within.Start, r.First.Start), End: max(within.End, r.Second.End)}
	}
	stops := slices.DeleteFunc(f.Stops(within), func(stop plant.Stop) bool { return stop.ID == "" })
	// A window that was booked for a certain time shows however far off it is.
	for _, w := range s.plant.Windows {
		if !w.Recurring() && w.Kind != plant.Overtime && w.Start >= within.End {
			stops = append(stops, w.Stop())
		}
	}
	for i, stop := range stops {
		w := s.plant.Window(stop.ID)
		stops[i].Provisional = w != nil && w.Provisional() || slices.ContainsFunc(f.ByUse, func(other plant.Stop) bool { return other.ID == stop.ID })
	}
	plant.SortStops(stops)
	return stops
}

func (s *Snapshot) assumptions() (list []string) {
	assume := func(format string, args ...any) { list = append(list, fmt.Sprintf(format, args...)) }
	settings := s.plant.Settings
	for i, m := range s.plant.Machines {
		switch hasNoEnd := m.Down() && m.DownUntil == 0; {
		case hasNoEnd && m.DownExpected > s.shown.Now:
			assume("machine %d is down; the forecast assumes that it is back as expected, at %s", i+1, settings.Local(m.DownExpected))
		case hasNoEnd:
			assume("machine %d is down with no end given; the forecast rests on an assumed repair time of %s", i+1, clock.Spoken(settings.AssumedRepair))
		case s.plant.AwaitsStart(i + 1):
			assume("nobody has started %s on machine %d; the forecast assumes that somebody does as soon as it fits", m.Op.Subject(), i+1)
		case m.Op.Overrun:
			assume("machine %d is past its time on %s; the forecast assumes %s more", i+1, m.Op.Subject(), clock.Spoken(forecast.OverrunStep(m.Op.Duration)))
		}
		if s.plant.Failing(i + 1) {
			assume("machine %d gets no orders after its failures; the forecast assumes that the cell is resumed now", i+1)
		}
	}
	if j := s.shown.Stranded(&s.plant); j != nil {
		assume("job %q blocks machine 1; the forecast assumes that it is taken out now", j.ID)
	}
	if err := s.shown.OneSequence; err != nil {
		assume("machine 2 keeps the sequence of machine 1, since no other could be planned: %v", err)
	}
	if s.plant.PausedFrom != 0 {
		assume("the cell is paused; the forecast assumes that it resumes now")
	}
	return list
}
