// Package alarm raises the notices that follow from a forecast: overruns, broken waits, late jobs and jobs with no place. Each goes out once.
package alarm

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// NoWaitGrace allows for the two machines' reports crossing.
const NoWaitGrace = 2 * model.Second

// Overrun raises the notice that a machine is past the time of its operation. The caller leaves out a machine that is known to be stalled.
func Overrun(p *plant.Plant, f *forecast.Forecast, number int) {
	op := &p.Machine(number).Op
	if op.Overrun || p.Now < f.DueEnd[number-1].Add(op.OverrunGrace()) {
		return
	}
	op.Overrun = true
	message := fmt.Sprintf("machine %d is past the %s planned for job %q", number, clock.Spoken(op.Duration), op.Job)
	if !op.Acknowledged {
		message += ", and has not answered its order"
	}
	p.Notify(notice.Notice{Kind: notice.Overrun, Job: op.Job, Machine: number, Order: op.Number, Message: message})
}

// BrokenWaits raises a notice for each started job that waits between the machines though it may not.
func BrokenWaits(interlocks *interlock.Interlocks, f *forecast.Forecast) {
	p := interlocks.Plant
	if !p.Settings.Rules().IsNoWait() {
		return
	}
	for _, j := range p.Started {
		if j.NoWaitBroken || j.P2 == 0 || j.Stage == plant.On2 {
			continue
		}
		if cause := whyWaiting(interlocks, f, j); cause != "" {
			p.EditJob(j, func(j *plant.Job) { j.NoWaitBroken = true })
			p.Notify(notice.Notice{Kind: notice.NoWaitBroken, Job: j.ID, Machine: 2, Message: fmt.Sprintf("the no-wait rule is broken for job %q: %s", j.ID, cause)})
		}
	}
}

// whyWaiting is why a job has waited, or will wait, between the machines. It is empty if the job does not.
func whyWaiting(interlocks *interlock.Interlocks, f *forecast.Forecast, j *plant.Job) string {
	p := interlocks.Plant
	second := p.Machine(2)
	switch back := second.DownEnd(p.Now); {
	case second.Down() && (back == 0 || back > f.OpEnd[0]):
		return p.DownReason(2, p.Now)
	case j.Stage != plant.Between || p.Now < j.End1.Add(NoWaitGrace):
		return ""
	case j.HeldFrom != 0:
		return "it is on hold"
	}
	if idle := interlocks.Machine(2); idle != nil {
		return idle.Reason
	}
	return "machine 2 did not take it"
}

// Unplanned raises a notice for each job that has lost its place in the plan.
func Unplanned(p *plant.Plant, f *forecast.Forecast) {
	for _, r := range f.Rows {
		if j := p.Job(r.ID); j.Unfit {
			p.EditJob(j, func(j *plant.Job) { j.Unfit = false })
		}
	}
	for _, u := range f.Unplanned {
		if j := p.Job(u.ID); !u.Held && !j.Unfit {
			p.EditJob(j, func(j *plant.Job) { j.Unfit = true })
			p.Notify(notice.Notice{Kind: notice.JobUnplanned, Job: u.ID, Message: fmt.Sprintf("job %q cannot be planned: %s", u.ID, u.Reason)})
		}
	}
}
