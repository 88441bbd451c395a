package plant

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

const (
	// RememberFor is how long ended jobs and windows are kept.
	RememberFor = 30 * model.Day

	mostRecent      = 2000
	mostOutages     = 200
	mostSettlements = 20
	// mostReopenable is enough to take back the end of a whole queue.
	mostReopenable = model.MaxJobs
)

// History is what has ended. It is kept so that a repeated request does no harm, and to explain delays.
type History struct {
	Ended       map[string]Ending
	Recent      []*Job          // the last ended jobs, which can still be explained; oldest first
	Reopenable  map[string]*Job // the last ended jobs that can be reopened
	PastWindows map[string]*Window
	Outages     []Outage
	Settlements []Settlement // the last orders that a person ended

	endedIDs, reopenableIDs []string // the keys of the two maps, oldest first
}

func newHistory() History {
	return History{Ended: map[string]Ending{}, Reopenable: map[string]*Job{}, PastWindows: map[string]*Window{}}
}

// Ending is the little that stays in memory of every ended job.
type Ending struct {
	Stage       Stage
	Digest      uint64
	Arrived, At clock.Instant
	Late        float64 // seconds
}

func endingOf(j *Job) Ending { return Ending{j.Stage, j.Digest, j.Arrived, j.End2, j.LateBy(j.End2)} }

// Outage is a breakdown that is over, or a pause that is over if Machine is zero.
type Outage struct {
	Machine int
	clock.Span
}

// Outcome is how an order ended.
type Outcome string

// The outcomes.
const (
	Finished = "finished"
	Failed   = "failed"
	Redo     = "redo"
)

// Settlement is the end of an order. It is kept so that a later report to the contrary is noticed.
type Settlement struct {
	Order      uint64
	Machine    int
	Job        string
	Outcome    Outcome
	Unanswered bool // no report had named the order
	Changeover bool // the order was for one
	Running    bool // the machine has since said that it is still working on the order, and that has been announced
}

// LogSettlement records an order that a person has ended.
func (p *Plant) LogSettlement(settled Settlement) {
	p.Settlements, p.Unsaved.Settlements = appendKeeping(p.Settlements, settled, mostSettlements), true
}

// DropSettlement forgets one of the Settlements.
func (p *Plant) DropSettlement(settled Settlement) {
	p.Settlements, p.Unsaved.Settlements = without(p.Settlements, settled), true
}

func (p *Plant) logOutage(o Outage) {
	p.Outages, p.Unsaved.Outages = appendKeeping(p.Outages, o, mostOutages), true
}

// appendKeeping appends an item, and drops the oldest ones beyond a length.
func appendKeeping[T Settlement | Outage | *Job](list []T, item T, most int) []T {
	return append(list[max(0, len(list)+1-most):], item)
}

// endJob moves an open job into the history.
func (p *Plant) endJob(j *Job, stage Stage, at clock.Instant, reason string) {
	p.Started, p.Waiting = without(p.Started, j), without(p.Waiting, j)
	delete(p.open, j.ID)
	p.forgetSetUp(j.ID)
	ended := *j
	if ended.Stage, ended.End2, ended.Reason = stage, at, reason; !ended.mayReopen() {
		ended.Data, ended.Defaults = Data{}, nil
	}
	p.remember(&ended)
	p.recordEnd(&ended, false)
	p.Unsaved.Jobs[j.ID] = &ended
	p.Invalidate()
}

func (h *History) remember(j *Job) {
	h.Ended[j.ID], h.endedIDs = endingOf(j), append(h.endedIDs, j.ID)
	h.Recent = appendKeeping(h.Recent, j, mostRecent)
	if !j.mayReopen() {
		return
	}
	h.Reopenable[j.ID], h.reopenableIDs = j, append(h.reopenableIDs, j.ID)
	if len(h.reopenableIDs) > mostReopenable {
		h.dropOldestReopenable()
	}
}

func (h *History) dropOldestReopenable() {
	delete(h.Reopenable, h.reopenableIDs[0])
	h.reopenableIDs = h.reopenableIDs[1:]
}

// Tidy moves the windows that are over into the history, and deletes what is older than RememberFor.
// It waits up to a day for a commit that is due anyway: an idle cell should seldom write, yet one whose store is full must make room.
func (p *Plant) Tidy() {
	horizon := p.Now.Add(-RememberFor)
	endedBefore := func(limit clock.Instant) bool { return len(p.endedIDs) > 0 && p.Ended[p.endedIDs[0]].At < limit }
	if !p.Unsaved.Any() && !endedBefore(horizon.Add(-model.Day)) {
		return
	}
	for ; endedBefore(horizon); p.endedIDs = p.endedIDs[1:] {
		id := p.endedIDs[0]
		if p.Reopenable[id] != nil {
			p.dropOldestReopenable()
		}
		delete(p.Ended, id)
		p.Unsaved.Jobs[id] = nil
	}
	for id, w := range p.PastWindows {
		if max(w.Over, w.Latest, w.PlannedStart) < horizon && !w.Configured {
			p.deleteWindow(id)
		}
	}
	// An operation under way still needs the breaks that it has paused for.
	needed := p.Now
	for _, m := range p.Machines {
		if m.Busy() {
			needed = min(needed, m.Op.Since)
		}
	}
	p.tidyWindows(needed, horizon)
}
