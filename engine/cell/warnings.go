package cell

import (
	"fmt"
	"math"

	"example.com/tandem/engine"
)

// noWaitGrace allows for the two machines' reports crossing.
const noWaitGrace = 2 * engine.Second

// overrunGrace is the ordinary spread of a run time, which is worth no notice.
func overrunGrace(duration engine.Time) engine.Time {
	return min(max(duration/10, engine.Second), 5*engine.Minute)
}

// warn raises each notice that the forecast calls for, once.
func (c *Cell) warn(f *forecast) {
	if c.behind {
		c.risk = risk{}
		return
	}
	c.warnOverruns(f)
	c.warnNoWait(f)
	c.warnLate(f)
	for _, r := range f.rows {
		if j := c.open[r.ID]; j.Unfit {
			c.editJob(j, func(j *job) { j.Unfit = false })
		}
	}
	for _, u := range f.unplanned {
		if j := c.open[u.ID]; u.State == JobUnplanned && !j.Unfit {
			c.editJob(j, func(j *job) { j.Unfit = true })
			c.notify(Notice{Kind: NoticeJobUnplanned, Job: u.ID, Message: fmt.Sprintf("job %q cannot be planned: %s", u.ID, u.Reason)})
		}
	}
}

func (c *Cell) warnOverruns(f *forecast) {
	for i := range c.Machines {
		m := &c.Machines[i]
		if !m.busy() || m.down() || m.Op.Overrun || m.Op.Forgotten || m.Op.Ahead != 0 || c.calls[i].withheld != nil || c.now < f.dueEnd[i].Add(overrunGrace(m.Op.Duration)) {
			continue
		}
		m.Op.Overrun = true
		message := fmt.Sprintf("machine %d is past the %s planned for job %q", i+1, spoken(m.Op.Duration), m.Op.Job)
		if !m.Op.Named {
			message += ", and has not answered its order"
		}
		c.notify(Notice{Kind: NoticeOverrun, Job: m.Op.Job, Machine: i + 1, Order: m.Op.Number, Message: message})
	}
}

func (c *Cell) warnNoWait(f *forecast) {
	if c.settings.Transfer != engine.NoWait {
		return
	}
	for _, j := range c.started {
		if j.NoWaitBroken || j.P2 == 0 || j.Stage == JobOn2 {
			continue
		}
		if cause := c.noWaitBreach(j, f); cause != "" {
			c.editJob(j, func(j *job) { j.NoWaitBroken = true })
			c.notify(Notice{Kind: NoticeNoWaitBroken, Job: j.ID, Machine: 2, Message: fmt.Sprintf("the no-wait rule is broken for job %q: %s", j.ID, cause)})
		}
	}
}

// noWaitBreach is why a job has waited, or will wait, between the machines. It is empty if the job does not.
func (c *Cell) noWaitBreach(j *job, f *forecast) string {
	second := c.machine(2)
	switch back := second.downEnd(c.now); {
	case second.down() && (back == 0 || back > f.opEnd[0]):
		return c.downReason(2, c.now)
	case j.Stage != JobBetween || c.now < j.End1.Add(noWaitGrace):
		return ""
	case j.HeldFrom != 0:
		return "it is on hold"
	}
	if idle := c.barred(2); idle != nil {
		return idle.Reason
	}
	return "machine 2 did not take it"
}

// rescueStarving sends a job ahead that is forecast to start after its longest wait. It must have waited
// half of that by the next decision, or a large batch would be run in order of arrival from the outset.
func (c *Cell) rescueStarving(f *forecast) (rescued bool) {
	limit, queue := c.settings.LongestWait, f.queue()
	if limit == 0 || len(queue) == 0 {
		return false
	}
	nextDecision := c.leaves(1, queue[0])
	for _, r := range queue[1:] {
		j := c.open[r.ID]
		since := max(j.released(), j.Arrived)
		if n := len(j.Holds); n > 0 {
			since = max(since, j.Holds[n-1].End)
		}
		if j.Starved || j.Rush != 0 || r.start1.Sub(since) <= limit || nextDecision.Sub(since) < limit/2 {
			continue
		}
		c.editJob(j, func(j *job) { j.Starved = true })
		c.notify(Notice{Kind: NoticeLongestWait, Job: j.ID, Message: fmt.Sprintf("job %q goes ahead, or it would wait more than %s", j.ID, spoken(limit))})
		rescued = true
	}
	return rescued
}

// spoken is a length of time as people say it, in its two largest units.
func spoken(length engine.Time) string {
	minutes := int64(math.Round(length.Seconds() / 60))
	switch {
	case length < 10*engine.Second:
		return fmt.Sprintf("%.2g s", max(0, length.Seconds()))
	case length < 2*engine.Minute && length%engine.Minute != 0:
		return fmt.Sprintf("%.0f s", length.Seconds())
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	case minutes >= 48*60:
		return twoUnits((minutes+30)/60, 24, "d", "h")
	}
	return twoUnits(minutes, 60, "h", "min")
}

func twoUnits(count, per int64, large, small string) string {
	if count%per == 0 {
		return fmt.Sprintf("%d %s", count/per, large)
	}
	return fmt.Sprintf("%d %s %d %s", count/per, large, count%per, small)
}
