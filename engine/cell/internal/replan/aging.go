package replan

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
)

// Age sends ahead each job that is forecast to start after its longest wait.
func Age(p *plant.Plant, f *forecast.Forecast) (aged bool) {
	ids := waitingTooLong(p.Settings, f)
	for _, id := range ids {
		p.EditJob(p.Job(id), func(j *plant.Job) { j.Aged = true })
		p.Notify(notice.Notice{Kind: notice.LongestWait, Job: id, Message: fmt.Sprintf("job %q goes ahead, or it would wait more than %s", id, clock.Spoken(p.Settings.LongestWait))})
	}
	return len(ids) > 0
}

// ForecastAged forecasts a copy of a state as it would be once Age has had its way.
func ForecastAged(s *plant.State, now clock.Instant) *forecast.Forecast {
	for copied := s.Clone(); ; {
		f := forecast.Of(&copied, now)
		ids := waitingTooLong(s.Settings, f)
		if len(ids) == 0 {
			return f
		}
		copied.Sequence = f.Sequence()
		for i, j := range copied.Waiting {
			if slices.Contains(ids, j.ID) {
				copied.Waiting[i] = new(*j)
				copied.Waiting[i].Aged = true
			}
		}
	}
}

// waitingTooLong lists the jobs that are forecast to start after their longest wait. A job must have waited
// half of that by the next decision, or a large batch would be run in the sequence of its arrival from the outset.
func waitingTooLong(settings *plant.Settings, f *forecast.Forecast) (ids []string) {
	limit, queue := settings.LongestWait, f.Queue()
	if limit == 0 || len(queue) == 0 {
		return nil
	}
	nextDecision := queue[0].Leaves1
	for _, r := range queue[1:] {
		since := max(r.Released(), r.Arrived)
		if n := len(r.Holds); n > 0 {
			since = max(since, r.Holds[n-1].End)
		}
		if !r.Aged && r.Rush == 0 && r.First.Start.Sub(since) > limit && nextDecision.Sub(since) >= limit/2 {
			ids = append(ids, r.ID)
		}
	}
	return ids
}
