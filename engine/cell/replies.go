package cell

import (
	"cmp"
	"sync"

	"example.com/tandem/engine/cell/internal/alarm"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/explain"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
)

// completeReplies adds what only the new forecast can tell.
func (c *Cell) completeReplies(replies []Reply, f *forecast.Forecast) {
	rows := sync.OnceValue(f.ByID)
	status := func(id string) JobStatus {
		j := c.plant.Job(id)
		if j == nil {
			return endedStatus(&c.plant.History, id)
		}
		status := openStatus(j, rows())
		status.Provisional = status.Late > 0 && alarm.MayImprove(c.plant.Settings, f, j) && c.searches.Finished < c.plant.Changed
		return status
	}
	for i := range replies {
		reply := &replies[i]
		for k, asked := range reply.Jobs {
			reply.Jobs[k] = status(asked.ID)
			reply.Jobs[k].Duplicate = asked.Duplicate
		}
		if reply.Explanation != nil {
			id := reply.Explanation.ID
			reply.Explanation = publicExplanation(status(id), explain.Job(c.plant, f, id), c.fieldsOf(id))
		}
		if reply.Window != nil {
			w := cmp.Or(c.plant.Window(reply.Window.ID), c.plant.PastWindows[reply.Window.ID])
			stop := c.nextOccurrence(w, f)
			reply.Window, reply.Conflicts = new(publicStop(stop)), c.conflicts(w, stop, f)
		}
	}
}

func openStatus(j *plant.Job, rows map[string]forecast.Row) JobStatus {
	if r, planned := rows[j.ID]; planned {
		return JobStatus{ID: j.ID, State: JobState(j.Stage), End2: Instant(r.Second.End), Late: j.LateBy(r.Second.End)}
	}
	return JobStatus{ID: j.ID, State: unplannedState(j.HeldFrom != 0)}
}

func unplannedState(held bool) JobState {
	if held {
		return JobHeld
	}
	return JobUnplanned
}

func endedStatus(h *plant.History, id string) JobStatus {
	ended := h.Ended[id]
	if ended.Stage == plant.Done {
		return JobStatus{ID: id, State: JobDone, End2: Instant(ended.At), Late: ended.Late}
	}
	status := JobStatus{ID: id, State: JobState(ended.Stage), Ended: Instant(ended.At)}
	if j := h.Reopenable[id]; j != nil {
		status.Reason = j.Reason
	}
	return status
}

// nextOccurrence has no times for maintenance by use that the forecast does not reach.
func (c *Cell) nextOccurrence(w *plant.Window, f *forecast.Forecast) plant.Stop {
	stop := plant.Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Provisional: w.Provisional() || w.ByUse()}
	if next, inSight := f.NextByUse(w); inSight {
		stop.Span = next.Span
	} else if w.Reported {
		stop.Span, stop.Provisional = clock.Span{Start: cmp.Or(w.Began, w.Ended), End: w.Ended}, false
	} else if w.Start != 0 {
		stop.Span = w.Stop().Span
	} else if upcoming := c.plant.Settings.Upcoming(w, c.plant.Now, 1); len(upcoming) > 0 {
		stop = upcoming[0]
	}
	return stop
}

// conflicts lists the work under way that runs into an occurrence of a window.
func (c *Cell) conflicts(w *plant.Window, stop plant.Stop, f *forecast.Forecast) (conflicts []Conflict) {
	p := c.plant
	if w.ByUse() || w.Over != 0 || w.Kind == plant.Overtime {
		return nil
	}
	for i, m := range p.Machines {
		if p.Engaged(i+1) && stop.Stops(i+1) && !p.OperationPausesFor(i+1, w.Kind) && stop.Meets(clock.Span{Start: p.Now, End: f.OpEnd[i]}) {
			conflicts = append(conflicts, Conflict{i + 1, m.Op.Number, m.Op.Job, Instant(f.OpEnd[i])})
		}
	}
	if j := p.Blocker(); j != nil && stop.Stops(1) && !p.Settings.PausesFor(j, w.Kind) {
		if r, planned := f.ByID()[j.ID]; !planned || stop.Meets(clock.Span{Start: p.Now, End: r.Leaves1}) {
			conflicts = append(conflicts, Conflict{Machine: 1, Job: j.ID, End: Instant(max(p.Now, r.Leaves1))})
		}
	}
	// A job that may not wait is bound to its time on machine 2 as soon as machine 1 has it.
	if j := p.On(1); j != nil && p.Settings.Rules().IsNoWait() && stop.Stops(2) {
		start := f.OpEnd[0].Add(j.MinWait())
		if second := (clock.Span{Start: start, End: start.Add(j.Length(2))}); stop.Meets(second) {
			conflicts = append(conflicts, Conflict{Machine: 2, Job: j.ID, End: Instant(second.End)})
		}
	}
	return conflicts
}
