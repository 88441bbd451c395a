package interlock

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/shop"
)

// WhyIdle is why a machine has no order.
func (l *Interlocks) WhyIdle(number int, f *forecast.Forecast) *Idle {
	if idle := l.Machine(number); idle != nil {
		return idle
	}
	p := l.Plant
	next, found := f.Next(number)
	start := max(next.On(number).Start, p.Now+1)
	stops := f.Stops(clock.Span{Start: p.Now, End: min(max(start, next.Second.Start), p.Now.Add(plant.RememberFor))})
	for _, stop := range stops {
		// With nothing to do, no wake-up would end this reason in time.
		if found && stop.Stops(number) && stop.Start <= p.Now {
			return &Idle{"window", fmt.Sprintf("stopped for %s until %s", stop.Name(), p.Settings.Local(stop.End)), stop.End}
		}
	}
	if idle := l.Start(number, next.Job, f); idle != nil {
		return idle
	}
	switch {
	case !found && len(f.Unplanned) > 0:
		return &Idle{Code: "no_jobs", Reason: fmt.Sprintf("no job can run: %d held or unplanned", len(f.Unplanned))}
	case !found:
		return &Idle{Code: "no_jobs", Reason: "no job is waiting"}
	case number == 2 && next.Stage != plant.Between:
		return &Idle{"upstream", fmt.Sprintf("waiting for job %q from machine 1", next.ID), start}
	case number == 2 && p.Behind1(next.Job) != nil:
		return &Idle{"upstream", fmt.Sprintf("job %q follows job %q, which is still on machine 1", next.ID, p.Machine(1).Op.Job), start}
	case number == 1 && l.SettleUntil != 0:
		return &Idle{"settling", "choosing the best job to start with", l.SettleUntil}
	case number == 1 && next.Released() >= start:
		return &Idle{"release", fmt.Sprintf("job %q is not released until %s", next.ID, p.Settings.Local(start)), start}
	}
	return l.whyLater(number, f, next, stops, start)
}

// whyLater puts the kernel's reason for the start of a machine's next job into words. The stops are those up to that start.
func (l *Interlocks) whyLater(number int, f *forecast.Forecast, next forecast.Row, stops []plant.Stop, start clock.Instant) *Idle {
	settings := l.Plant.Settings
	holds, _ := f.Holds(&l.Plant.State, next) // with no answer, the last reason below is still true
	if changeover, _, needed := f.NextChangeover(&l.Plant.State, number); needed && holds[number-1].Cause != shop.Stopped {
		return &Idle{"changeover", fmt.Sprintf("job %q needs a changeover, which begins at %s", next.ID, settings.Local(changeover.Start)), start}
	}
	if number == 2 && next.End1.Add(next.MinWait()) >= start {
		return &Idle{"min_wait", fmt.Sprintf("job %q must wait until %s", next.ID, settings.Local(start)), start}
	}
	switch hold := holds[number-1]; hold.Cause {
	case shop.MaxWait:
		return &Idle{"max_wait", fmt.Sprintf("job %q starts at %s, so that machine 2 can take it within its max_wait", next.ID, settings.Local(start)), start}
	case shop.BufferFull:
		return &Idle{"blocked", fmt.Sprintf("job %q waits for a place in the buffer", next.ID), start}
	case shop.Stopped:
		// The kernel names the last stop in the way. People want to hear of the first.
		for _, stop := range stops {
			if stop.Stops(number) || stop.Machine == hold.Window.Machine {
				return &Idle{"gap", fmt.Sprintf("job %q would not be through before %s at %s", next.ID, stop.Name(), settings.Local(stop.Start)), start}
			}
		}
	case shop.Handover:
		return &Idle{"no_wait", fmt.Sprintf("job %q starts at %s, so that machine 2 can take it at once", next.ID, settings.Local(start)), start}
	}
	return &Idle{"upstream", fmt.Sprintf("job %q follows a job that is not ready yet", next.ID), start}
}
