package cell

import (
	"fmt"

	"example.com/tandem/engine"
)

func (e Pause) apply(c *Cell) Reply {
	reply := Reply{Duplicate: c.PausedFrom != 0 && c.Finishing == e.Finish}
	message := "the cell is paused: no order goes out"
	if e.Finish {
		message = "the cell is paused: the jobs under way run through, and no other starts"
	}
	for _, j := range c.withoutBufferPlace() {
		if reply.Jobs = append(reply.Jobs, JobStatus{ID: j.ID}); !e.Finish {
			note := fmt.Sprintf(`job %q stays on machine 1, since machine 2 gets no order for it; pause with "finish": true to let it run through`, j.ID)
			reply.Notes, message = append(reply.Notes, note), message+"; "+note
		}
	}
	if reply.Duplicate {
		return reply
	}
	if c.Finishing = e.Finish; c.PausedFrom == 0 {
		c.PausedFrom = c.now
	}
	c.notify(Notice{Kind: NoticePaused, Message: message})
	return reply
}

// withoutBufferPlace lists the started jobs that have nowhere to wait, and that machine 2 has not acknowledged.
func (w *world) withoutBufferPlace() (jobs []*job) {
	if w.settings.Transfer == engine.Buffer {
		return nil
	}
	for _, j := range w.started {
		if j.P1 > 0 && j.P2 > 0 && (j.Stage != JobOn2 || !w.machine(2).Op.Named) {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

func (Resume) apply(c *Cell) Reply {
	acted := c.behind && c.last.Wall >= earliestReal
	if acted {
		c.trustClock(c.now)
		c.LastSerial++ // so that the accepted time is stored
	}
	stopped := c.PausedFrom != 0
	if stopped {
		c.logOutage(outage{0, c.PausedFrom, c.now})
		c.PausedFrom, c.Finishing = 0, false
	}
	for i := range c.Machines {
		if c.failing(i + 1) {
			c.Machines[i].QuickFailures, stopped = 0, true
			c.outdate()
		}
	}
	if stopped {
		c.notify(Notice{Kind: NoticeResumed, Message: "the cell is running again"})
	}
	return Reply{Duplicate: !acted && !stopped}
}
