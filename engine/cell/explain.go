package cell

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

func (e ExplainJob) apply(c *Cell) Reply {
	if _, known := c.digestOfJob(e.ID); !known {
		return unknown("job", e.ID)
	}
	return Reply{Explanation: &Explanation{JobStatus: JobStatus{ID: e.ID}}}
}

func (c *Cell) explain(f *forecast, status JobStatus) *Explanation {
	explanation := &Explanation{JobStatus: status, Causes: []Cause{}}
	rows := slices.Clone(f.rows)
	for _, j := range c.recent {
		rows = append(rows, row{j, slot{j.Start1, cmp.Or(j.End1, j.End2), cmp.Or(j.Start2, j.End2), j.End2}})
	}
	at := slices.IndexFunc(rows, func(r row) bool { return r.ID == status.ID })
	if j := c.open[status.ID]; at < 0 && j != nil {
		reason := f.unplanned[slices.IndexFunc(f.unplanned, func(u Unplanned) bool { return u.ID == status.ID })].Reason
		explanation.Arrived, explanation.Due, explanation.Summary = j.Arrived, j.Due, fmt.Sprintf("job %q is not planned: %s", j.ID, reason)
		return explanation
	}
	if at < 0 || status.End2 == 0 {
		ended := c.ended[status.ID]
		explanation.Arrived, explanation.Summary = ended.arrived, fmt.Sprintf("job %q is %s, since %s", status.ID, status.State, c.local(ended.at))
		if j := c.reopenable[status.ID]; j != nil {
			if explanation.Due = j.Due; j.Reason != "" {
				explanation.Summary += ": " + j.Reason
			}
		}
		return explanation
	}
	r := rows[at]
	inquiry := inquiry{cell: c, row: r, others: slices.Delete(rows, at, at+1), stops: c.stopsSince(f, span{r.Arrived, r.end2})}
	work := inquiry.run()
	explanation.Arrived, explanation.Due, explanation.WorkMinutes = r.Arrived, r.Due, minutes(work)
	explanation.Causes, explanation.Summary = inquiry.findings(status, work)
	return explanation
}

// stopsSince lists the stops in a span, those of windows that are over included.
func (c *Cell) stopsSince(f *forecast, within span) []Stop {
	stops := stopsIn(f.calendar, within)
	for _, id := range slices.Sorted(maps.Keys(c.pastWindows)) {
		if w := c.pastWindows[id]; w.Start != 0 && w.Start < w.Over {
			stops = append(stops, Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Start: w.Start, End: min(w.end(), w.Over)})
		}
	}
	slices.SortStableFunc(stops, func(a, b Stop) int { return cmp.Compare(a.Start, b.Start) })
	return stops
}

func minutes(length engine.Time) float64 { return math.Round(length.Seconds()/60*100) / 100 }

// inquiry gives each moment from a job's arrival to its end to the first cause that covers it.
type inquiry struct {
	cell *Cell
	row
	others []row
	stops  []Stop
	losses []loss
}

type loss struct {
	Cause
	lost  engine.Time
	ahead map[string]bool // a job can be ahead both before machine 1 and between the machines
}

func (q *inquiry) run() (work engine.Time) {
	before := spanSet{{q.Arrived, q.start1}}
	q.charge(&before, span{q.Arrived, q.released()}, Cause{Kind: "release", Text: "its release at " + q.cell.local(q.released())})
	between := spanSet{{q.end1, q.start2}}
	for _, hold := range q.Holds {
		for _, open := range []*spanSet{&before, &between} {
			q.charge(open, hold, Cause{Kind: "hold", Text: "being on hold"})
		}
	}
	if q.cell.settings.Transfer == engine.Buffer {
		q.wait(before, 1)
	} else {
		q.wait(before, 1, 2)
	}
	work = q.operate(1)
	q.wait(between, 2)
	return work + q.operate(2)
}

func (q *inquiry) charge(open *spanSet, during span, cause Cause) *loss {
	return q.add(cause, open.take(during))
}

func (q *inquiry) add(cause Cause, lost engine.Time) *loss {
	if lost <= 0 {
		return nil
	}
	i := slices.IndexFunc(q.losses, func(l loss) bool {
		return l.Kind == cause.Kind && l.Machine == cause.Machine && l.Window == cause.Window
	})
	if i < 0 {
		i, q.losses = len(q.losses), append(q.losses, loss{Cause: cause, ahead: map[string]bool{}})
	}
	q.losses[i].lost += lost
	return &q.losses[i]
}

func windowCause(stop Stop) Cause {
	return Cause{Kind: "window", Machine: stop.Machine, Window: stop.ID, Text: stop.name()}
}

func (q *inquiry) breakdowns(open *spanSet, number int) {
	c := q.cell
	cause := Cause{Kind: "breakdown", Machine: number, Text: fmt.Sprintf("a breakdown of machine %d", number)}
	for _, o := range c.outages {
		if o.Machine == number {
			q.charge(open, span{o.Start, o.End}, cause)
		}
	}
	if m := c.machine(number); m.down() {
		q.charge(open, span{m.DownFrom, c.backAt(number, c.now)}, cause)
	}
}

// operate accounts for the span of one of the job's own operations, and returns the work in it.
func (q *inquiry) operate(number int) engine.Time {
	open := spanSet{q.on(number)}
	q.breakdowns(&open, number)
	for _, stop := range q.stops {
		if stop.Kind == engine.Break && stop.stops(number) && q.cell.settings.Transfer != engine.NoWait {
			q.charge(&open, stop.span(), windowCause(stop))
		}
	}
	work := min(open.length(), q.length(number))
	q.add(Cause{Kind: "overrun", Machine: number, Text: fmt.Sprintf("its overrun on machine %d", number)}, open.length()-work)
	return work
}

const namedJobs = 5

// wait accounts for a time in which the job waited for the given machines.
func (q *inquiry) wait(open spanSet, numbers ...int) {
	for _, number := range numbers {
		q.breakdowns(&open, number)
		for _, stop := range q.stops {
			if stop.stops(number) {
				q.charge(&open, stop.span(), windowCause(stop))
			}
		}
		for _, other := range q.others {
			if other.Start1 == 0 && other.Stage != JobWaiting {
				continue // cancelled before it ran
			}
			busy := span{other.on(number).Start, q.cell.leaves(number, other)}
			if l := q.charge(&open, busy, Cause{Kind: "jobs_ahead", Machine: number}); l != nil && !l.ahead[other.ID] {
				if l.ahead[other.ID] = true; len(l.ahead) <= namedJobs {
					l.Jobs = append(l.Jobs, other.ID)
				}
			}
		}
	}
	pause := Cause{Kind: "pause", Text: "a pause of the cell"}
	for _, o := range q.cell.outages {
		if o.Machine == 0 {
			q.charge(&open, span{o.Start, o.End}, pause)
		}
	}
	if q.cell.PausedFrom != 0 {
		q.charge(&open, span{q.cell.PausedFrom, q.cell.now}, pause)
	}
	// A machine that stands idle just before a window had too little time left for the next job.
	for _, stop := range q.stops {
		if !slices.ContainsFunc(numbers, stop.stops) || stop.Kind == engine.Break && q.cell.settings.Transfer != engine.NoWait {
			continue
		}
		if i := slices.IndexFunc(open, func(s span) bool { return s.End == stop.Start }); i >= 0 {
			q.charge(&open, open[i], windowCause(stop))
		}
	}
	q.add(Cause{Kind: "waiting", Text: "waiting while the machine was kept free or could get no order"}, open.length())
}

func (q *inquiry) findings(status JobStatus, work engine.Time) ([]Cause, string) {
	slices.SortStableFunc(q.losses, func(a, b loss) int { return cmp.Compare(b.lost, a.lost) })
	causes, parts := []Cause{}, []string{}
	for _, l := range q.losses {
		if l.Minutes = minutes(l.lost); l.Minutes == 0 {
			continue
		}
		switch {
		case len(l.ahead) == 1:
			l.Text = fmt.Sprintf("job %q ahead of it on machine %d", l.Jobs[0], l.Machine)
		case len(l.ahead) > 1:
			l.Text = fmt.Sprintf("%d jobs ahead of it on machine %d", len(l.ahead), l.Machine)
		}
		causes, parts = append(causes, l.Cause), append(parts, spoken(l.lost)+" to "+l.Text)
	}
	ends, loses := "ends", "loses"
	if status.State == JobDone {
		ends, loses = "ended", "lost"
	}
	summary := fmt.Sprintf("job %q %s at %s", q.ID, ends, q.cell.local(q.end2))
	if status.Late > 0 {
		summary += ", " + spoken(q.end2.Sub(q.Due)) + " late"
	}
	if len(parts) == 0 {
		parts = []string{"no time"}
	}
	return causes, fmt.Sprintf("%s. Beside %s of work, it %s %s", summary, spoken(work), loses, strings.Join(parts, "; "))
}
