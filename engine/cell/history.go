package cell

import (
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

const (
	rememberFor = 30 * engine.Day
	// recentJobs is how many ended jobs can still be explained.
	recentJobs  = 2000
	mostOutages = 200
)

// history is what has ended: kept so that a repeated request does no harm, and to explain delays.
type history struct {
	ended       map[string]outcome
	endedOrder  []string // oldest first
	recent      []*job
	pastWindows map[string]*window
	outages     []outage
}

// outcome is the little that stays in memory of every ended job.
type outcome struct {
	state  JobState
	digest uint64
	at     Instant
	late   float64
}

func outcomeOf(j *job) outcome { return outcome{j.Stage, j.Digest, j.End2, j.lateBy(j.End2)} }

func (o outcome) status(id string) JobStatus {
	if o.state != JobDone {
		return JobStatus{ID: id, State: o.state}
	}
	return JobStatus{ID: id, State: o.state, End2: o.at, Late: o.late}
}

// outage is a breakdown that is over, or a pause if Machine is zero.
type outage struct {
	Machine    int
	Start, End Instant
}

func (c *Cell) remember(j *job) {
	c.ended[j.ID] = outcomeOf(j)
	c.endedOrder = append(c.endedOrder, j.ID)
	c.recent = append(c.recent[max(0, len(c.recent)+1-recentJobs):], j)
}

// endJob takes a job out of the cell.
func (c *Cell) endJob(j *job, state JobState, at Instant) {
	c.started, c.waiting = without(c.started, j), without(c.waiting, j)
	delete(c.open, j.ID)
	ended := *j
	ended.Stage, ended.End2, ended.Data = state, at, Data{}
	c.remember(&ended)
	put(c, jobKey+j.ID, &ended)
	c.outdate()
}

// redate moves on the jobs that ended while the clock was not believed, or they would seem old enough to forget.
func (c *Cell) redate(lag engine.Time) {
	for i, old := range c.recent {
		if old.End2 <= c.trusted {
			continue
		}
		j := *old
		for _, mark := range []*Instant{&j.Arrived, &j.Start1, &j.End1, &j.Start2, &j.End2} {
			if *mark > c.trusted {
				*mark = mark.Add(lag)
			}
		}
		c.recent[i], c.ended[j.ID] = &j, outcomeOf(&j)
		put(c, jobKey+j.ID, &j)
	}
}

func (c *Cell) logOutage(o outage) {
	c.outages = append(c.outages[max(0, len(c.outages)+1-mostOutages):], o)
	put(c, outagesKey, c.outages)
}

// reviveWindows brings back those that only a wrong clock had put in the past.
// A stop by use began when it was made, whatever the clock read.
func (c *Cell) reviveWindows() {
	for _, id := range slices.Sorted(maps.Keys(c.pastWindows)) {
		rule := c.findWindow(id[:max(0, strings.LastIndex(id, "#"))])
		if w := c.pastWindows[id]; w.Over > c.now && !w.Cancelled && (rule == nil || !rule.byUse()) && c.roomForWindow() == nil {
			c.editWindow(w, func(w *window) { w.Over = 0 })
		}
	}
}

// tidy retires what is over and forgets what is old. It waits up to a day for a commit that
// is due anyway: an idle cell should seldom write, yet one whose store is full must make room.
func (c *Cell) tidy() {
	horizon := c.now.Add(-rememberFor)
	overdue := len(c.endedOrder) > 0 && c.ended[c.endedOrder[0]].at < horizon.Add(-engine.Day)
	if len(c.pending) == 0 && !overdue || c.behind {
		return
	}
	for len(c.endedOrder) > 0 && c.ended[c.endedOrder[0]].at < horizon {
		delete(c.ended, c.endedOrder[0])
		c.pending[jobKey+c.endedOrder[0]] = nil
		c.endedOrder = c.endedOrder[1:]
	}
	for id, w := range c.pastWindows {
		if max(w.Over, w.Latest) < horizon && !w.Configured {
			delete(c.pastWindows, id)
			c.pending[windowKey+id] = nil
		}
	}
	// An operation under way still needs the breaks that it has paused for.
	needed := c.now
	for _, m := range c.Machines {
		if m.busy() {
			needed = min(needed, m.Op.Since)
		}
	}
	for _, w := range slices.Clone(c.windows) {
		switch {
		case w.recurring():
			if len(w.Skip) > 0 && w.Skip[0] < horizon {
				c.editWindow(w, func(w *window) { w.Skip = w.Skip[1:] })
			}
		case !w.byUse() && !w.provisional() && w.end() <= needed:
			c.editWindow(w, func(w *window) { w.Over = w.end() })
		}
	}
}
