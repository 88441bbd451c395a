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

// WaitDeadline is when a job that is through machine 1 counts as having waited too long; zero if it never does.
// A plan may use the whole wait, so a moment is allowed for the reports and the order to cross.
func WaitDeadline(s *plant.Settings, j *plant.Job) clock.Instant {
	maxWait, limited := s.MaxWaitOf(j)
	if !limited || j.P2 == 0 || j.P1 == 0 && !s.Rules().IsNoWait() {
		return 0
	}
	grace := 2 * model.Second
	if !s.Rules().IsNoWait() {
		grace = min(grace, max(model.Second/4, maxWait/10))
	}
	return j.End1.Add(maxWait + grace)
}

// BrokenWaits raises a notice for each started job that waits longer between the machines than it may.
func BrokenWaits(interlocks *interlock.Interlocks, f *forecast.Forecast) {
	p := interlocks.Plant
	for _, j := range p.Started {
		if j.NoWaitBroken || WaitDeadline(p.Settings, j) == 0 {
			continue
		}
		cause := whyTooLong(interlocks, f, j)
		if cause == "" {
			continue
		}
		raised := notice.Notice{Kind: notice.NoWaitBroken, Job: j.ID, Machine: 2, Message: fmt.Sprintf("the no-wait rule is broken for job %q: %s", j.ID, cause)}
		if maxWait, _ := p.Settings.MaxWaitOf(j); !p.Settings.Rules().IsNoWait() {
			raised.Kind, raised.Message = notice.MaxWaitPassed, fmt.Sprintf("job %q has passed its max_wait of %s: %s", j.ID, clock.Spoken(maxWait), cause)
		}
		p.EditJob(j, func(j *plant.Job) { j.NoWaitBroken = true })
		p.Notify(raised)
	}
}

// whyTooLong is why a job has waited too long. Under no-wait it is also why it is bound to. It is empty if neither is so.
func whyTooLong(interlocks *interlock.Interlocks, f *forecast.Forecast, j *plant.Job) string {
	p := interlocks.Plant
	second, deadline, noWait := p.Machine(2), WaitDeadline(p.Settings, j), p.Settings.Rules().IsNoWait()
	switch back := second.DownEnd(p.Now); {
	case j.Stage == plant.On2 && p.AwaitsStart(2) && p.Now >= deadline:
		return "nobody has started it on machine 2"
	case j.Stage == plant.On2 && !noWait && j.Start2 >= deadline:
		return "machine 2 started it late"
	case j.Stage == plant.On2:
		return ""
	case noWait && second.Down() && (back == 0 || back > f.OpEnd[0].Add(j.MinWait())):
		return p.DownReason(2, p.Now)
	case j.Stage != plant.Between || p.Now < deadline:
		return ""
	case j.HeldFrom != 0:
		return "it is on hold"
	}
	if idle := interlocks.Machine(2); idle != nil {
		return idle.Reason
	}
	if second.Op.IsChangeover() {
		return "machine 2 is still changing over"
	}
	return "machine 2 did not take it"
}
