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
	// mostReopenable is enough to take back the end of a whole queue.
	mostReopenable = engine.MaxJobs
)

// history is what has ended: kept so that a repeated request does no harm, and to explain delays.
type history struct {
	ended       map[string]outcome
	endedOrder  []string // oldest first
	recent      []*job
	pastWindows map[string]*window
	outages     []outage

	reopenable      map[string]*job
	reopenableOrder []string      // oldest first
	settlements     []settlement  // the last orders that a person ended
	lastReported    [2]settlement // the last order that each machine ended itself; not stored
}

// outcome is the little that stays in memory of every ended job.
type outcome struct {
	state       JobState
	digest      uint64
	arrived, at Instant
	late        float64
}

func outcomeOf(j *job) outcome {
	return outcome{j.Stage, j.Digest, j.Arrived, j.End2, j.lateBy(j.End2)}
}

func (h *history) endedStatus(id string) JobStatus {
	o := h.ended[id]
	if o.state == JobDone {
		return JobStatus{ID: id, State: o.state, End2: o.at, Late: o.late}
	}
	status := JobStatus{ID: id, State: o.state, Ended: o.at}
	if j := h.reopenable[id]; j != nil {
		status.Reason = j.Reason
	}
	return status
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
	if !j.mayReopen() {
		return
	}
	c.reopenable[j.ID], c.reopenableOrder = j, append(c.reopenableOrder, j.ID)
	if len(c.reopenableOrder) > mostReopenable {
		c.dropOldestReopenable()
	}
}

func (h *history) dropOldestReopenable() {
	delete(h.reopenable, h.reopenableOrder[0])
	h.reopenableOrder = h.reopenableOrder[1:]
}

// forget removes an ended job from the history.
func (h *history) forget(id string) {
	delete(h.ended, id)
	delete(h.reopenable, id)
	h.endedOrder, h.reopenableOrder = without(h.endedOrder, id), without(h.reopenableOrder, id)
	h.recent = slices.DeleteFunc(h.recent, func(j *job) bool { return j.ID == id })
}

// endJob takes a job out of the cell.
func (c *Cell) endJob(j *job, state JobState, at Instant, reason string) {
	c.started, c.waiting = without(c.started, j), without(c.waiting, j)
	delete(c.open, j.ID)
	ended := *j
	ended.Stage, ended.End2, ended.Reason = state, at, reason
	if ended.DataKept = ended.mayReopen(); !ended.DataKept {
		ended.Data = Data{}
	}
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
		if c.reopenable[c.endedOrder[0]] != nil {
			c.dropOldestReopenable()
		}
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
