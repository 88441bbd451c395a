package production

import (
	"math"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// States lists where a machine's time can go, in the order in which reports show it.
var States = []string{"running", "changeover", "blocked", "starved", "down", "maintenance", "paused", "waiting", "break", "unrecorded"}

// tally adds up the main figures of the span [from, to).
type tally struct {
	from, to cell.Instant
	jobs     cell.Production
	flowTime engine.Time
	machines [2]machineTally
}

type machineTally struct {
	cell.MachineProduction
	times         [10]engine.Time // by States
	scheduled     engine.Time     // the time in which it had work to do, and was meant to be working
	planned, real float64         // of its finished operations
	good, pieces  int64
}

// overlap is how much of an entry lies in the span.
func (t *tally) overlap(e *cell.HistoryEntry) engine.Time {
	return max(0, min(e.End, t.to).Sub(max(e.Start, t.from)))
}

func (t *tally) holdsEnd(e *cell.HistoryEntry) bool { return t.from <= e.End && e.End < t.to }

func (t *tally) add(e *cell.HistoryEntry) {
	switch {
	case e.Kind == cell.HistoryJob && t.holdsEnd(e):
		t.addJob(e)
	case e.Machine != 1 && e.Machine != 2:
	case e.Kind == cell.HistoryState:
		t.machines[e.Machine-1].addTime(e, t.overlap(e))
	case t.holdsEnd(e):
		t.machines[e.Machine-1].addEnded(e)
	}
}

func (t *tally) addJob(e *cell.HistoryEntry) {
	count, jobs := 1, &t.jobs
	if e.Withdrawn {
		count = -1
	}
	switch cell.JobState(e.Outcome) {
	case cell.JobCancelled:
		jobs.JobsCancelled += count
	case cell.JobScrapped:
		jobs.JobsScrapped += count
		jobs.PiecesScrapped += int64(count * max(1, e.Quantity))
	case cell.JobDone:
		jobs.JobsDone += count
		jobs.PiecesDone += int64(count * e.Pieces)
		jobs.PiecesScrapped += int64(count * max(0, e.Quantity-e.Pieces))
		t.flowTime += engine.Time(count) * e.End.Sub(e.Start)
		if e.Due != 0 {
			jobs.JobsDue += count
		}
		if e.Due != 0 && e.End > e.Due {
			jobs.JobsLate += count
		}
	}
}

func (m *machineTally) addTime(e *cell.HistoryEntry, length engine.Time) {
	if i := slices.Index(States, e.State); i >= 0 {
		m.times[i] += length
	}
	if noWork := e.State == "starved" && e.Reason != "upstream"; !noWork && e.State != "break" && e.State != "maintenance" {
		m.scheduled += length
	}
}

func (m *machineTally) addEnded(e *cell.HistoryEntry) {
	switch outcome := cell.Outcome(e.Outcome); {
	case e.Kind == cell.HistoryBreakdown:
		m.Breakdowns++
	case e.Kind == cell.HistoryChangeover && outcome == cell.OutcomeFinished:
		m.Changeovers++
	case e.Kind == cell.HistoryOperation && outcome == cell.OutcomeFinished:
		m.Operations++
		m.planned, m.real = m.planned+e.Planned, m.real+e.Real
		m.good, m.pieces = m.good+int64(e.Pieces), m.pieces+int64(max(e.Pieces, e.Quantity))
	case e.Kind == cell.HistoryOperation && outcome == cell.OutcomeFailed:
		m.Failed++
		m.pieces += int64(max(1, e.Quantity))
	}
}

// figures are those of the span as far as the present.
func (t *tally) figures(now cell.Instant) cell.Production {
	p := t.jobs
	// A job may have been reopened whose end is from before the history began.
	p.JobsDone, p.JobsScrapped, p.JobsCancelled, p.JobsDue, p.JobsLate = max(0, p.JobsDone), max(0, p.JobsScrapped), max(0, p.JobsCancelled), max(0, p.JobsDue), max(0, p.JobsLate)
	p.PiecesDone, p.PiecesScrapped = max(0, p.PiecesDone), max(0, p.PiecesScrapped)
	p.Start, p.End = t.from, max(t.from, min(t.to, now))
	p.OnTime, p.FlowTime = ratio(float64(p.JobsDue-p.JobsLate), float64(p.JobsDue)), ratio(t.flowTime.Seconds(), float64(p.JobsDone))
	for i := range t.machines {
		p.Machines[i] = t.machines[i].figures(i+1, p.End.Sub(p.Start))
	}
	return p
}

func (m *machineTally) figures(number int, span engine.Time) cell.MachineProduction {
	shown := m.MachineProduction
	shown.Machine, shown.Time = number, map[string]float64{}
	for i, state := range States {
		shown.Time[state], span = m.times[i].Seconds(), span-m.times[i]
	}
	shown.Time["unrecorded"] = max(0, span).Seconds()
	shown.Availability = ratio(shown.Time["running"], m.scheduled.Seconds())
	shown.Performance, shown.Quality = ratio(m.planned, m.real), ratio(float64(m.good), float64(m.pieces))
	a, p, q := shown.Availability, shown.Performance, shown.Quality
	switch {
	case a != nil && *a == 0, q != nil && *q == 0:
		shown.OEE = new(0.0)
	case a != nil && p != nil && q != nil:
		shown.OEE = ratio(*a**p**q, 1)
	}
	return shown
}

// ratio is a quotient to four decimals, or nil if there is nothing to divide by.
func ratio(part, whole float64) *float64 {
	if whole <= 0 {
		return nil
	}
	return new(math.Round(part/whole*1e4) / 1e4)
}
