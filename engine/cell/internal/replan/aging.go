package replan

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
)

// Age sends ahead each job that is forecast to start after its longest wait. The job must have waited
// half of that by the next decision, or a large batch would be run in the sequence of its arrival from the outset.
func Age(p *plant.Plant, f *forecast.Forecast) (aged bool) {
	limit, queue := p.Settings.LongestWait, f.Queue()
	if limit == 0 || len(queue) == 0 {
		return false
	}
	nextDecision := queue[0].Leaves1
	for _, r := range queue[1:] {
		j := p.Job(r.ID)
		since := max(j.Released(), j.Arrived)
		if n := len(j.Holds); n > 0 {
			since = max(since, j.Holds[n-1].End)
		}
		if j.Aged || j.Rush != 0 || r.First.Start.Sub(since) <= limit || nextDecision.Sub(since) < limit/2 {
			continue
		}
		p.EditJob(j, func(j *plant.Job) { j.Aged = true })
		p.Notify(notice.Notice{Kind: notice.LongestWait, Job: j.ID, Message: fmt.Sprintf("job %q goes ahead, or it would wait more than %s", j.ID, clock.Spoken(limit))})
		aged = true
	}
	return aged
}
