package cell

import (
	"fmt"

	"example.com/tandem/engine"
)

// state takes its times from the forecast that is shown as the plan, so that the two agree.
func (c *Cell) state(f, shown *forecast) State {
	state := State{Time: c.now, Timezone: c.settings.Zone.String(), Transfer: c.settings.Transfer, Paused: c.PausedFrom != 0, Finishing: c.Finishing, OpenJobs: len(c.open)}
	for _, r := range shown.rows {
		if r.late() {
			state.LateJobs++
		}
	}
	for i := range state.Machines {
		state.Machines[i] = c.machineState(i+1, f, shown)
		if c.failing(i + 1) {
			state.Warnings = append(state.Warnings, c.failingReason(i+1))
		}
		if idle := state.Machines[i].Idle; idle != nil && idle.Code == "operator" {
			state.Warnings = append(state.Warnings, idle.Reason)
		}
	}
	for _, warning := range c.warnings {
		state.Warnings = append(state.Warnings, warning.Message)
	}
	for _, w := range c.windows {
		if w.byUse() {
			state.Usage = append(state.Usage, Usage{w.ID, w.Machine, w.Running.Seconds(), w.EveryRunning.Seconds(), w.Jobs, w.EveryJobs})
		}
	}
	return state
}

func (c *Cell) machineState(number int, f, shown *forecast) MachineState {
	m, link := c.machine(number), c.links[number-1]
	state := MachineState{Machine: number, Status: m.status(), Feedback: "reports", LinkUp: link.up, LinkReason: link.why(),
		Reason: m.DownReason, ReportsItself: m.ReportsItself}
	if c.settings.Timer[number-1] {
		state.Feedback = "timer"
	}
	if r, found := shown.next(number); found {
		state.Next = &Operation{Job: r.ID, Start: r.on(number).Start, End: r.on(number).End}
	}
	if !m.busy() {
		state.Idle = c.idle(number, f)
		return state
	}
	j := c.open[m.Op.Job]
	state.Current = &Operation{Order: m.Op.Number, Job: j.ID, Start: max(j.Start1, j.Start2), End: shown.opEnd[number-1],
		Remaining: max(0, m.Op.Duration-c.worked(number, c.now)).Seconds()}
	if state.Idle = c.calls[number-1].withheld; m.down() || m.Op.Forgotten {
		state.Idle = c.barred(number)
	} else if m.Op.Ahead != 0 {
		state.Idle = &Idle{Code: "operator", Reason: c.aheadReason(number)}
	}
	return state
}

func (m *machine) status() string {
	switch {
	case m.down():
		return "down"
	case !m.busy():
		return "idle"
	case !m.Op.Named || m.Op.Forgotten:
		return "ordered"
	case m.Op.Overrun:
		return "overrun"
	}
	return "running"
}

// idle is why a machine has no order.
func (c *Cell) idle(number int, f *forecast) *Idle {
	if idle := c.barred(number); idle != nil {
		return idle
	}
	next, found := f.next(number)
	start := max(next.on(number).Start, c.now+1)
	stops := stopsIn(f.calendar, span{c.now, min(max(start, next.start2), c.now.Add(rememberFor))})
	for _, stop := range stops {
		// With nothing to do, no wake-up would end this reason in time.
		if found && stop.stops(number) && stop.Start <= c.now {
			return &Idle{"window", fmt.Sprintf("stopped for %s until %s", stop.name(), c.local(stop.End)), stop.End}
		}
	}
	if idle := c.hindered(number, f); idle != nil && (found || idle.Code == "blocked") {
		return idle
	}
	switch {
	case !found && len(f.unplanned) > 0:
		return &Idle{Code: "no_jobs", Reason: fmt.Sprintf("no job can run: %d held or unplanned", len(f.unplanned))}
	case !found:
		return &Idle{Code: "no_jobs", Reason: "no job is waiting"}
	case number == 2 && next.Stage != JobBetween:
		return &Idle{"upstream", fmt.Sprintf("waiting for job %q from machine 1", next.ID), start}
	case number == 2 && c.machine(1).busy() && c.open[c.machine(1).Op.Job].Turn < next.Turn:
		return &Idle{"upstream", fmt.Sprintf("job %q follows job %q, which is still on machine 1", next.ID, c.machine(1).Op.Job), start}
	case number == 1 && c.settleUntil != 0:
		return &Idle{"settling", "choosing the best job to start with", c.settleUntil}
	case number == 1 && next.released() >= start:
		return &Idle{"release", fmt.Sprintf("job %q is not released until %s", next.ID, c.local(start)), start}
	}
	for _, stop := range stops {
		if stop.stops(number) || c.settings.Transfer != engine.Buffer {
			return &Idle{"gap", fmt.Sprintf("job %q would not be through before %s at %s", next.ID, stop.name(), c.local(stop.Start)), start}
		}
	}
	if number == 1 && c.settings.Transfer != engine.Buffer {
		return &Idle{"no_wait", fmt.Sprintf("job %q starts at %s, so that machine 2 can take it at once", next.ID, c.local(start)), start}
	}
	return &Idle{"upstream", fmt.Sprintf("job %q follows a job that is not ready yet", next.ID), start}
}

func (s *Stop) name() string {
	switch s.ID {
	case "closed":
		return "off hours"
	case "holiday":
		return "the holiday"
	}
	return fmt.Sprintf("%s %q", s.Kind, s.ID)
}
