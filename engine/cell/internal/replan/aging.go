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
// With overtaking, a job in the buffer may wait as long again for machine 2.
func Age(p *plant.Plant, f *forecast.Forecast) bool {
	return ageIn(p, f.Queue(), 1) || ageIn(p, f.Queue2(), 2)
}

func ageIn(p *plant.Plant, queue []forecast.Row, machine int) (aged bool) {
	limit := p.Settings.LongestWait
	if limit == 0 || len(queue) == 0 {
		return false
	}
	nextDecision := queue[0].Leaves(machine)
	for _, r := range queue[1:] {
		if machine == 2 && r.Stage != plant.Between {
			continue
		}
		j := p.Job(r.ID)
		since := max(j.Released(), j.Arrived)
		if machine == 2 {
			since = j.End1.Add(j.MinWait())
		}
		if n := len(j.Holds); n > 0 {
			since = max(since, j.Holds[n-1].End)
		}
		if j.Aged || j.Rush != 0 || r.On(machine).Start.Sub(since) <= limit || nextDecision.Sub(since) < limit/2 {
			continue
		}
		p.EditJob(j, func(j *plant.Job) { j.Aged = true })
		p.Notify(notice.Notice{Kind: notice.LongestWait, Job: j.ID, Message: fmt.Sprintf("job %q goes ahead, or it would wait more than %s", j.ID, clock.Spoken(limit))})
		aged = true
	}
	return aged
}
