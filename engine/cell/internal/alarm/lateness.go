package alarm

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/search"
	"example.com/tandem/engine/internal/model"
)

// Lateness holds back the notice that a job will be late, or will be on time after all, until a search has seen the plan.
type Lateness struct {
	since   clock.Instant // when such a notice first became due; zero if none is
	results uint64        // the tracker's count at the last check
}

// patience is how long changes may keep every search from running its course before an interim result counts.
// After twice that, the notice goes out with no result at all.
func patience(s *plant.Settings) model.Time { return min(10*s.SearchTime, 15*s.Resend) }

// MayImprove reports whether a search could move a job.
func MayImprove(s *plant.Settings, f *forecast.Forecast, j *plant.Job) bool {
	return s.MayMove(j) && f.Searchable() && s.SearchTime > 0
}

// Check raises the notices that need wait no longer. It reports whether a search must be started for the others.
func (l *Lateness) Check(p *plant.Plant, f *forecast.Forecast, searches *search.Tracker) (needsSearch bool) {
	old := *l
	waited, limit := p.Now.Sub(old.since), patience(p.Settings)
	searched := old.since != 0 && (searches.Finished >= p.Changed && searches.FinishedAsOf >= old.since ||
		searches.Results > old.results && waited >= limit || waited >= 2*limit)
	*l = Lateness{results: searches.Results}
	for _, r := range f.Rows {
		switch j := p.Job(r.ID); {
		case r.Late() == j.AtRisk && !j.Redated:
		case searched || !MayImprove(p.Settings, f, j):
			announce(p, j, r)
		case old.since == 0:
			l.since, needsSearch = p.Now, true
		default:
			l.since = old.since
		}
	}
	return needsSearch
}

// Deadline is when the notices that are held back go out at the latest; zero if none is.
func (l *Lateness) Deadline(s *plant.Settings) clock.Instant {
	if l.since == 0 {
		return 0
	}
	return l.since.Add(2 * patience(s))
}

// Correct moves the wait along with a stepped clock.
func (l *Lateness) Correct(fix clock.Correction) { fix.MovePast(&l.since) }

func announce(p *plant.Plant, j *plant.Job, r forecast.Row) {
	p.EditJob(j, func(j *plant.Job) { j.AtRisk, j.Redated = r.Late(), false })
	end := p.Settings.Local(r.Second.End)
	raised := notice.Notice{Kind: notice.JobOnTime, Job: j.ID, Message: fmt.Sprintf("job %q is no longer forecast to be late; it ends at %s", j.ID, end)}
	if r.Late() {
		raised.Kind, raised.Message = notice.JobAtRisk, fmt.Sprintf("job %q is forecast to end %s late, at %s", j.ID, clock.Spoken(r.Second.End.Sub(j.Due)), end)
	}
	p.Notify(raised)
}
