package cell

import (
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// risk holds back the notice that a job will be late, or will be on time after all, until a search has seen the plan.
type risk struct {
	since       Instant // when such a notice first became due; zero if none is
	needsSearch bool    // that was in this step
	improved    bool    // a search has handed in a result in this step
}

// alarmDelay is how long changes may keep every search from running its course before an interim result counts.
// After twice that, the notice goes out with no result at all.
func (s *Settings) alarmDelay() engine.Time { return min(10*s.SearchTime, 15*s.Resend) }

// mayImprove reports whether a search could move a job.
func (c *Cell) mayImprove(f *forecast, j *job) bool {
	return j.Stage == JobWaiting && f.searchable() && c.settings.SearchTime > 0
}

// warnLate says when a job is first forecast to be late, and when it no longer is.
func (c *Cell) warnLate(f *forecast) {
	old := c.risk
	waited, delay := c.now.Sub(old.since), c.settings.alarmDelay()
	searched := old.since != 0 && (c.settled >= c.disturbed && c.settledAt >= old.since || old.improved && waited >= delay || waited >= 2*delay)
	c.risk = risk{}
	for _, r := range f.rows {
		switch j := c.open[r.ID]; {
		case r.late() == j.AtRisk && !j.redated:
		case searched || !c.mayImprove(f, j):
			c.announceLateness(j, r)
		case old.since == 0:
			c.risk = risk{since: c.now, needsSearch: true}
		default:
			c.risk.since = old.since
		}
	}
}

func (c *Cell) announceLateness(j *job, r row) {
	c.editJob(j, func(j *job) { j.AtRisk, j.redated = r.late(), false })
	notice := Notice{Kind: NoticeJobOnTime, Job: j.ID, Message: fmt.Sprintf("job %q is no longer forecast to be late; it ends at %s", j.ID, c.local(r.end2))}
	if r.late() {
		notice.Kind, notice.Message = NoticeJobAtRisk, fmt.Sprintf("job %q is forecast to end %s late, at %s", j.ID, spoken(r.end2.Sub(j.Due)), c.local(r.end2))
	}
	c.notify(notice)
}

// Restate brings the forecasts of a reply's jobs up to this snapshot, which must not be older than the reply.
// It also reports whether a search has handed in a result since the work last changed.
func (s *Snapshot) Restate(reply Reply) (restated Reply, searched bool) {
	rows := s.shown.byID()
	reply.Jobs = slices.Clone(reply.Jobs)
	for i := range reply.Jobs {
		status := &reply.Jobs[i]
		if r, planned := rows[status.ID]; planned {
			status.State, status.End2, status.Late = r.Stage, r.end2, r.lateBy(r.end2)
			status.Provisional = r.late() && r.Stage == JobWaiting && s.settled < s.disturbed
		}
	}
	return reply, s.looked >= s.disturbed || !s.current.searchable()
}
