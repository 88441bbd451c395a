package cell

import (
	"slices"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/outlook"
)

// WithDates adds End2P90 and OnTime to the jobs of a reply from Step, or says in NoDates why there are none. The snapshot
// must not be older than the reply. Step leaves this out so that it can be done beside the loop: the first use of a
// snapshot's dates simulates its futures, which takes about a millisecond however many jobs there are.
func (s *Snapshot) WithDates(reply Reply) Reply { return withDates(reply, s.shown, s.outlook) }

func withDates(reply Reply, f *forecast.Forecast, source outlook.Source) Reply {
	rowOf := rowFinder(f, len(reply.Jobs))
	date := func(status *JobStatus) {
		if status.End2 == 0 || status.State == JobDone {
			return
		}
		if reply.NoDates = source.Lack; source.Lack != "" {
			return
		}
		if r, planned := rowOf(status.ID); planned {
			status.End2P90, status.OnTime = datesOf(r, source.Get())
			status.End2P90 = max(status.End2P90, status.End2) // the reply's forecast may be a moment newer
		}
	}
	reply.Jobs = slices.Clone(reply.Jobs)
	for i := range reply.Jobs {
		date(&reply.Jobs[i])
	}
	if reply.Explanation != nil {
		reply.Explanation = new(*reply.Explanation)
		date(&reply.Explanation.JobStatus)
	}
	return reply
}

// rowFinder looks up a number of rows by id. An index of a long plan pays only for many.
func rowFinder(f *forecast.Forecast, count int) func(id string) (forecast.Row, bool) {
	const few = 16
	if count > few {
		rows := f.ByID()
		return func(id string) (forecast.Row, bool) { r, found := rows[id]; return r, found }
	}
	return func(id string) (forecast.Row, bool) {
		if i := slices.IndexFunc(f.Rows, func(r forecast.Row) bool { return r.ID == id }); i >= 0 {
			return f.Rows[i], true
		}
		return forecast.Row{}, false
	}
}

// addDates is for a plan whose jobs are the shown rows.
func (s *Snapshot) addDates(plan *Plan) {
	if len(plan.Jobs) == 0 {
		return
	}
	if plan.NoDates = s.outlook.Lack; plan.NoDates != "" {
		return
	}
	for i, r := range s.shown.Rows {
		plan.Jobs[i].End2P90, plan.Jobs[i].OnTime = datesOf(r, s.outlook.Get())
	}
}

// chances are the whole percentages. Equal chances share one pointer, so that jobs with equal fields still compare as equal.
var chances = func() (all [101]float64) {
	for percent := range all {
		all[percent] = float64(percent) / 100
	}
	return all
}()

func datesOf(r forecast.Row, o *outlook.Outlook) (end Instant, onTime *float64) {
	estimate := o.Estimate(r)
	if r.Due != 0 {
		onTime = &chances[estimate.OnTime]
	}
	return Instant(estimate.End), onTime
}

// Moved is Plan's Moved, without the work of making the plan.
func (s *Snapshot) Moved() int { return forecast.Moves(s.baseline, s.shown.Rows, nil) }
