package explain

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

const mostNamedJobs = 5

// account charges each moment from a job's arrival to its end to the first cause that covers it.
// It works on measured times too, which the kernel's reasons for a planned start cannot explain.
type account struct {
	plant    *plant.Plant
	forecast *forecast.Forecast
	row      forecast.Row
	others   []forecast.Row
	stops    []plant.Stop
	losses   []loss
}

type loss struct {
	Cause
	lost  model.Time
	ahead map[string]bool // a job can be ahead both before machine 1 and between the machines
}

// run charges all of the job's time, and returns the work in it.
func (a *account) run() (work model.Time) {
	r := a.row
	before, between := clock.SpanSet{{Start: r.Arrived, End: r.First.Start}}, clock.SpanSet{{Start: r.First.End, End: r.Second.Start}}
	a.charge(&before, clock.Span{Start: r.Arrived, End: r.Released()}, Cause{Kind: "release", Text: "its release at " + a.plant.Settings.Local(r.Released())})
	for _, hold := range r.Holds {
		for _, open := range []*clock.SpanSet{&before, &between} {
			a.charge(open, hold, Cause{Kind: "hold", Text: "being on hold"})
		}
	}
	a.charge(&between, clock.Span{Start: r.First.End, End: r.First.End.Add(r.MinWait())}, Cause{Kind: "min_wait", Text: "its least wait between the machines"})
	if _, limited := a.plant.Settings.MaxWaitOf(r.Job); a.plant.Settings.Rules().HasBuffer() && !limited {
		a.wait(before, 1)
	} else {
		a.wait(before, 1, 2)
	}
	work = a.operate(1)
	a.wait(between, 2)
	return work + a.operate(2)
}

// charge moves the part of the open time that lies in a span to a cause. It returns nil if there is none.
func (a *account) charge(open *clock.SpanSet, during clock.Span, cause Cause) *loss {
	return a.add(cause, open.Take(during))
}

func (a *account) add(cause Cause, lost model.Time) *loss {
	if lost <= 0 {
		return nil
	}
	i := slices.IndexFunc(a.losses, func(l loss) bool {
		return l.Kind == cause.Kind && l.Machine == cause.Machine && l.Window == cause.Window
	})
	if i < 0 {
		i, a.losses = len(a.losses), append(a.losses, loss{Cause: cause, ahead: map[string]bool{}})
	}
	a.losses[i].lost += lost
	return &a.losses[i]
}

func windowCause(stop plant.Stop) Cause {
	return Cause{Kind: "window", Machine: stop.Machine, Window: stop.ID, Text: stop.Name()}
}

// chargeOutages charges the breakdowns of a machine, or the pauses for machine zero, and one that is still going on.
func (a *account) chargeOutages(open *clock.SpanSet, machine int, current clock.Span, cause Cause) {
	for _, o := range a.plant.Outages {
		if o.Machine == machine {
			a.charge(open, o.Span, cause)
		}
	}
	if current.Start != 0 {
		a.charge(open, current, cause)
	}
}

func (a *account) chargeBreakdowns(open *clock.SpanSet, number int) {
	current := clock.Span{Start: a.plant.Machine(number).DownFrom, End: a.plant.BackAt(number, a.plant.Now)}
	a.chargeOutages(open, number, current, Cause{Kind: "breakdown", Machine: number, Text: fmt.Sprintf("a breakdown of machine %d", number)})
}

// operate accounts for the span of one of the job's own operations, and returns the work in it.
func (a *account) operate(number int) model.Time {
	open := clock.SpanSet{a.row.On(number)}
	a.chargeBreakdowns(&open, number)
	for _, stop := range a.stops {
		if stop.Stops(number) && a.plant.Settings.PausesFor(a.row.Job, stop.Kind) {
			a.charge(&open, stop.Span, windowCause(stop))
		}
	}
	work := min(open.Length(), a.row.Length(number))
	a.add(Cause{Kind: "overrun", Machine: number, Text: fmt.Sprintf("its overrun on machine %d", number)}, open.Length()-work)
	return work
}

// wait accounts for a time in which the job waited for the given machines.
func (a *account) wait(open clock.SpanSet, numbers ...int) {
	for _, number := range numbers {
		a.chargeBreakdowns(&open, number)
		for _, stop := range a.stops {
			if stop.Stops(number) {
				a.charge(&open, stop.Span, windowCause(stop))
			}
		}
		a.chargeChangeovers(&open, number)
		a.chargeJobsAhead(&open, number)
	}
	a.chargeOutages(&open, 0, clock.Span{Start: a.plant.PausedFrom, End: a.plant.Now}, Cause{Kind: "pause", Text: "a pause of the cell"})
	// A machine that stands idle just before a window had too little time left for the next job.
	for _, stop := range a.stops {
		if !slices.ContainsFunc(numbers, stop.Stops) || a.plant.Settings.PausesFor(a.row.Job, stop.Kind) {
			continue
		}
		if i := slices.IndexFunc(open, func(s clock.Span) bool { return s.End == stop.Start }); i >= 0 {
			a.charge(&open, open[i], windowCause(stop))
		}
	}
	a.add(Cause{Kind: "waiting", Text: "waiting while the machine was kept free or could get no order"}, open.Length())
}

func (a *account) chargeChangeovers(open *clock.SpanSet, number int) {
	cause := Cause{Kind: "changeover", Machine: number, Text: fmt.Sprintf("changing machine %d over", number)}
	for _, r := range append(a.others, a.row) {
		if r.Changeovers != nil {
			a.charge(open, r.Changeovers[number-1], cause)
		}
	}
	for _, changeover := range a.forecast.Changeovers {
		if changeover.Machine == number {
			a.charge(open, changeover.Span, cause)
		}
	}
}

func (a *account) chargeJobsAhead(open *clock.SpanSet, number int) {
	for _, other := range a.others {
		if other.Start1 == 0 && other.Stage != plant.Waiting {
			continue // cancelled before it ran
		}
		if number == 1 && a.plant.Settings.Rules().HasBuffer() {
			a.charge(open, clock.Span{Start: other.First.End, End: other.Leaves1}, Cause{Kind: "buffer_full", Machine: 1, Text: "a full buffer, which kept machine 1 occupied"})
		}
		busy := clock.Span{Start: other.On(number).Start, End: other.Leaves(number)}
		if l := a.charge(open, busy, Cause{Kind: "jobs_ahead", Machine: number}); l != nil && !l.ahead[other.ID] {
			if l.ahead[other.ID] = true; len(l.ahead) <= mostNamedJobs {
				l.Jobs = append(l.Jobs, other.ID)
			}
		}
	}
}
