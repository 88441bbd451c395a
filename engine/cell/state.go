package cell

import (
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/plant"
)

// state takes its times from the forecast that is shown as the plan, so that the two agree.
func (c *Cell) state(f, shown *forecast.Forecast) State {
	p := c.plant
	state := State{Time: Instant(p.Now), Timezone: p.Settings.Zone.String(), Transfer: engine.Transfer(p.Settings.Transfer),
		Paused: p.PausedFrom != 0, Finishing: p.Finishing, OpenJobs: p.OpenJobs(), BufferSize: p.Settings.BufferSize, Overtaking: p.Settings.Overtaking, Catalogue: p.Settings.Catalogue != nil}
	if p.Settings.DescribesLine() {
		const most = 200
		buffer := p.InBuffer()
		state.Buffer = convertAll(buffer[:min(most, len(buffer))], func(j *plant.Job) string { return j.ID })
	}
	for _, r := range shown.Rows {
		if r.Late() {
			state.LateJobs++
		}
	}
	for i := range state.Machines {
		state.Machines[i] = c.machineState(i+1, f, shown)
		if idle := state.Machines[i].Idle; idle != nil && idle.Code == "part_left" {
			idle.Job = p.LeftPart
		}
		if p.Failing(i + 1) {
			state.Warnings = append(state.Warnings, interlock.FailingReason(i+1, p.Machine(i+1)))
		}
		if warning := c.handshake.ChangeoverWarning(i + 1); warning != "" {
			state.Warnings = append(state.Warnings, warning)
		}
		if idle := state.Machines[i].Idle; idle != nil && slices.Contains([]string{"operator", "part_left", "not_set_up"}, idle.Code) && !slices.Contains(state.Warnings, idle.Reason) {
			state.Warnings = append(state.Warnings, idle.Reason)
		}
	}
	for _, warning := range c.warnings {
		state.Warnings = append(state.Warnings, warning.Message)
	}
	state.Warnings, state.Usage = append(state.Warnings, p.WindowWarnings()...), usageOf(&p.State, p.Now)
	return state
}

func (c *Cell) machineState(number int, f, shown *forecast.Forecast) MachineState {
	p := c.plant
	m := p.Machine(number)
	state := MachineState{Machine: number, Status: statusOf(m, p.AwaitsStart(number)), Feedback: "reports", Reason: m.DownReason, ReportsItself: m.ReportsItself, Mounted: m.Mounted,
		LinkUp: c.interlocks.LinkUp[number-1], LinkReason: c.interlocks.LinkDownReason(number)}
	if c.label(&state); p.Settings.Timer[number-1] {
		state.Feedback = "timer"
	} else if p.Settings.Manual[number-1] {
		state.Feedback = "manual"
	}
	if r, found := shown.Next(number); found {
		state.Next = &Operation{Job: r.ID, Start: Instant(r.On(number).Start), End: Instant(r.On(number).End), Product: r.Product(), Quantity: r.Quantity()}
	}
	if !m.Busy() {
		state.Idle = publicIdle(c.interlocks.WhyIdle(number, f))
		return state
	}
	state.Idle = publicIdle(c.handshake.Stalled(number))
	if m.Op.IsChangeover() {
		state.Changeover = new(publicChangeover(shown.UnderWay(&p.State, number)))
		if state.Idle == nil {
			state.Idle = publicIdle(interlock.ChangingOver(number, m.Op, shown.OpEnd[number-1]))
		}
		return state
	}
	j := p.Job(m.Op.Job)
	state.Current = &Operation{Order: m.Op.Number, Job: j.ID, Start: Instant(max(j.Start1, j.Start2)), End: Instant(shown.OpEnd[number-1]),
		Remaining: max(0, m.Op.Length()-p.Worked(number, p.Now)).Seconds(), Product: j.Product(), Quantity: j.Quantity(),
		Progress: p.Progress(number).Share, Pieces: p.Progress(number).Pieces, Data: c.shownData(j.Data)}
	if p.AwaitsStart(number) {
		state.Current.Start, state.Current.Remaining = Instant(shown.OpStart[number-1]), m.Op.Length().Seconds()
	}
	return state
}

func statusOf(m *plant.Machine, awaitsStart bool) string {
	switch {
	case m.Down():
		return "down"
	case !m.Busy():
		return "idle"
	case m.Op.IsChangeover():
		return "changeover"
	case !m.Op.Acknowledged || m.Op.Forgotten || awaitsStart:
		return "ordered"
	case m.Op.Overrun:
		return "overrun"
	}
	return "running"
}
