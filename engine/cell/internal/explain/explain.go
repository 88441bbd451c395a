// Package explain accounts for a job's time from its arrival to its end.
package explain

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Explanation says where a job's time goes. Its work and its causes add up to the time from arrival to end.
type Explanation struct {
	Arrived, Due clock.Instant
	WorkMinutes  float64
	Causes       []Cause // the largest first
	Summary      string
}

// Cause is one thing that a job loses time to. See cell.Cause.
type Cause struct {
	Kind    string
	Machine int
	Window  string
	Jobs    []string
	Minutes float64
	Text    string
}

// Job explains a job that the plant knows. One that is unplanned, has not been completed, or ended long ago gets only a summary.
func Job(p *plant.Plant, f *forecast.Forecast, id string) Explanation {
	if u, unplanned := f.WhyUnplanned(id); unplanned {
		j := p.Job(id)
		return Explanation{Arrived: j.Arrived, Due: j.Due, Summary: fmt.Sprintf("job %q is not planned: %s", id, u.Reason)}
	}
	rows := slices.Clone(f.Rows)
	for _, j := range p.Recent {
		rows = append(rows, forecast.Row{Job: j, Times: f.Past(j, forecast.Times{
			First: clock.Span{Start: j.Start1, End: cmp.Or(j.End1, j.End2)}, Second: clock.Span{Start: cmp.Or(j.Start2, j.End2), End: j.End2}})})
	}
	addBlocking(rows, p.Settings)
	at := slices.IndexFunc(rows, func(r forecast.Row) bool { return r.ID == id })
	if ended, over := p.Ended[id]; over && (at < 0 || ended.Stage != plant.Done) {
		return endedJob(p, id, ended)
	}
	r := rows[at]
	a := account{plant: p, forecast: f, row: r, others: slices.Delete(rows, at, at+1), stops: stopsIn(p, f, clock.Span{Start: r.Arrived, End: r.Second.End})}
	work := a.run()
	causes, summary := a.summarise(work)
	return Explanation{r.Arrived, r.Due, minutes(work), causes, summary}
}

// addBlocking works out when the started jobs left machine 1, which a limited buffer does not record:
// each could leave once the job that was a full buffer ahead of it had started on machine 2.
// With overtaking, that is whichever job had that position on machine 2.
func addBlocking(rows []forecast.Row, settings *plant.Settings) {
	places := settings.BufferSize
	if places == nil || *places == 0 {
		return
	}
	var started []*forecast.Row
	for i := range rows {
		if rows[i].Turn != 0 {
			started = append(started, &rows[i])
		}
	}
	slices.SortFunc(started, func(a, b *forecast.Row) int { return cmp.Compare(a.Turn, b.Turn) })
	taken := slices.Clone(started)
	if settings.Overtaking {
		slices.SortStableFunc(taken, func(a, b *forecast.Row) int { return cmp.Compare(a.Second.Start, b.Second.Start) })
	}
	for k := *places; k < len(started); k++ {
		r := started[k]
		r.Leaves1 = max(r.Leaves1, min(taken[k-*places].Second.Start, r.Second.Start))
	}
}

func endedJob(p *plant.Plant, id string, ended plant.Ending) Explanation {
	explanation := Explanation{Arrived: ended.Arrived, Summary: fmt.Sprintf("job %q is %s, since %s", id, ended.Stage, p.Settings.Local(ended.At))}
	if j := p.Reopenable[id]; j != nil {
		if explanation.Due = j.Due; j.Reason != "" {
			explanation.Summary += ": " + j.Reason
		}
	}
	return explanation
}

// stopsIn lists the stops in a span, with those of the windows that are over.
func stopsIn(p *plant.Plant, f *forecast.Forecast, within clock.Span) []plant.Stop {
	stops := f.Stops(within)
	for _, id := range slices.Sorted(maps.Keys(p.PastWindows)) {
		if w := p.PastWindows[id]; w.Start != 0 && w.Start < w.Over {
			stop := w.Stop()
			stop.End = min(stop.End, w.Over)
			stops = append(stops, stop)
		}
	}
	plant.SortStops(stops)
	return stops
}

func minutes(length model.Time) float64 { return math.Round(length.Seconds()/60*100) / 100 }

func (a *account) summarise(work model.Time) (causes []Cause, summary string) {
	slices.SortStableFunc(a.losses, func(a, b loss) int { return cmp.Compare(b.lost, a.lost) })
	var parts []string
	for _, l := range a.losses {
		if l.Minutes = minutes(l.lost); l.Minutes == 0 {
			continue
		}
		switch {
		case len(l.ahead) == 1:
			l.Text = fmt.Sprintf("job %q ahead of it on machine %d", l.Jobs[0], l.Machine)
		case len(l.ahead) > 1:
			l.Text = fmt.Sprintf("%d jobs ahead of it on machine %d", len(l.ahead), l.Machine)
		}
		causes, parts = append(causes, l.Cause), append(parts, clock.Spoken(l.lost)+" to "+l.Text)
	}
	ends, loses, end := "ends", "loses", a.row.Second.End
	if a.row.Stage == plant.Done {
		ends, loses = "ended", "lost"
	}
	summary = fmt.Sprintf("job %q %s at %s", a.row.ID, ends, a.plant.Settings.Local(end))
	if a.row.Late() {
		summary += ", " + clock.Spoken(end.Sub(a.row.Due)) + " late"
	}
	if len(parts) == 0 {
		parts = []string{"no time"}
	}
	return causes, fmt.Sprintf("%s. Beside %s of work, it %s %s", summary, clock.Spoken(work), loses, strings.Join(parts, "; "))
}
