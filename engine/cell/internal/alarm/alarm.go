// Package alarm raises the notices that follow from a forecast: overruns, broken waits, late jobs and jobs with no place. Each goes out once.
package alarm

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
)

// Overrun raises the notice that a machine is past the time of its operation. The caller leaves out a machine that is known to be stalled.
func Overrun(p *plant.Plant, f *forecast.Forecast, number int) {
	op := &p.Machine(number).Op
	if op.Overrun || p.Now < f.DueEnd[number-1].Add(op.OverrunGrace()) {
		return
	}
	op.Overrun = true
	message := fmt.Sprintf("machine %d is past the %s planned for %s", number, clock.Spoken(op.Length()), op.Subject())
	if !op.Acknowledged {
		message += ", and has not answered its order"
	}
	p.Notify(notice.Notice{Kind: notice.Overrun, Job: op.Job, Machine: number, Order: op.Number, Message: message})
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
