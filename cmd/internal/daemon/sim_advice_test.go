package daemon

import (
	"math"

	"example.com/tandem/engine/cell"
)

// These are the judge's checks of quotes and explanations.

// quoteAndAdd asks when a job would end, and adds it in the same moment.
func (s *simulation) quoteAndAdd() {
	if s.core != nil {
		s.step()
	}
	if s.core == nil || s.judge.stalled() || s.judge.clockWrong {
		return
	}
	job := s.drawJob()
	s.people.jobs = append(s.people.jobs, job)
	request, quoted := cell.AddJobs{Jobs: []cell.Job{job}}, s.shown.Quote(s.clock(), []cell.Job{s.miswiredQuote(job)})
	s.trace("quoted: %s", asJSON(quoted))
	s.pressThen(request, func(added cell.Reply) {
		if added.Error != nil && added.Error.Code == codeStorage {
			return
		}
		same := (added.Error == nil) == (quoted.Error == nil) && (added.Error != nil || added.Jobs[0].End2 == quoted.Jobs[0].End2)
		s.judge.require(same, promiseQuote, "job %s is quoted with %s, and added with %s", job.ID, asJSON(quoted), asJSON(added))
	})
	s.ask(request)
}

// checkExplanation allows for each figure's rounding to a hundredth of a minute, and for a few causes that round to nothing.
func (j *judge) checkExplanation(e *cell.Explanation) {
	if e.End2 == 0 || e.WorkMinutes == 0 && len(e.Causes) == 0 || j.clockWrong {
		return
	}
	sum := e.WorkMinutes
	for _, cause := range e.Causes {
		j.require(cause.Minutes > 0 && cause.Text != "", promiseExplained, "job %s loses time to %+v", e.ID, cause)
		sum += cause.Minutes
	}
	whole := e.End2.Sub(e.Arrived).Seconds() / 60
	j.require(math.Abs(sum-whole) <= 0.005*float64(len(e.Causes)+4), promiseExplained, "%g minutes are explained by %s", whole, asJSON(e))
}
