package plant

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
)

// Paused is what a pause has done.
type Paused struct {
	Duplicate bool
	Affected  []string // the ids of the started jobs that cannot simply wait
	Warnings  []string // one for each of them that the pause holds up
}

// Pause stops the sending of orders. With finish, machine 2 still gets those of the started jobs.
func (p *Plant) Pause(finish bool) Paused {
	jobs := p.unableToWait()
	paused := Paused{Duplicate: p.PausedFrom != 0 && p.Finishing == finish, Affected: IDs(jobs)}
	message := "the cell is paused: the jobs under way run through, and no other starts"
	if !finish {
		for _, j := range jobs {
			harm := "may pass its max_wait"
			if !p.Settings.Rules().HasBuffer() && p.needsPlace(j) {
				harm = "stays on machine 1"
			}
			paused.Warnings = append(paused.Warnings, fmt.Sprintf(`job %q %s, since machine 2 gets no order for it; pause with "finish": true to let it run through`, j.ID, harm))
		}
		message = strings.Join(append([]string{"the cell is paused: no order goes out"}, paused.Warnings...), "; ")
	}
	if !paused.Duplicate {
		p.PausedFrom, p.Finishing = cmp.Or(p.PausedFrom, p.Now), finish
		p.Notify(notice.Notice{Kind: notice.Paused, Message: message})
	}
	return paused
}

// unableToWait lists the started jobs that machine 2 has not acknowledged, and that have no buffer to wait in or may wait only so long.
func (s *State) unableToWait() (jobs []*Job) {
	for _, j := range s.Started {
		_, limited := s.Settings.MaxWaitOf(j)
		if (limited || !s.Settings.Rules().HasBuffer()) && j.P1 > 0 && j.P2 > 0 && (j.Stage != On2 || !s.Machine(2).Op.Acknowledged) {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

// Resume ends a pause, the wait for a part to be taken out, and the lockout of each
// machine that has reached the failure limit. It reports whether there was any of these.
func (p *Plant) Resume() (resumed bool) {
	if resumed = p.PausedFrom != 0; resumed {
		p.logOutage(Outage{0, clock.Span{Start: p.PausedFrom, End: p.Now}})
		p.PausedFrom, p.Finishing = 0, false
	}
	resumed, p.LeftPart = resumed || p.LeftPart != "", ""
	for i := range p.Machines {
		if p.Failing(i + 1) {
			p.Machines[i].QuickFailures, resumed = 0, true
			p.Invalidate()
		}
	}
	if resumed {
		p.Notify(notice.Notice{Kind: notice.Resumed, Message: "the cell is running again"})
	}
	return resumed
}
