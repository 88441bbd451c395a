package forecast

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Changeover is one machine's change of product before a job. A planned one lies as late as it can without delaying the job.
type Changeover struct {
	Machine       int
	Job, From, To string
	clock.Span
	By    string // empty unless it is under way
	Order uint64
}

// UnderWay is the changeover that a machine has begun.
func (f *Forecast) UnderWay(s *plant.State, number int) Changeover {
	op := s.Machine(number).Op
	return Changeover{number, op.Job, op.From, op.To, clock.Span{Start: op.Began, End: f.OpEnd[number-1]}, op.By, op.Number}
}

func (f *Forecast) addChangeovers(plan *model.Plan) {
	f.Changeovers = slices.Grow(f.Changeovers, len(plan.Changeovers))
	for _, c := range plan.Changeovers {
		f.Changeovers = append(f.Changeovers, Changeover{Machine: c.Machine, Job: c.Job, From: c.From, To: c.To, Span: f.span(c.Start, c.End)})
	}
}

// NextChangeover is the planned changeover before a machine's next job, if it needs one, and when to begin it.
//
// One that ends just as maintenance begins is begun a few seconds early. It would otherwise
// no longer fit after the least delay, and the job would lose the whole changeover's time.
func (f *Forecast) NextChangeover(s *plant.State, number int) (next Changeover, begin clock.Instant, needed bool) {
	i := slices.IndexFunc(f.Changeovers, func(c Changeover) bool { return c.Machine == number && c.By == "" })
	if i < 0 {
		return next, 0, false
	}
	next = f.Changeovers[i]
	if r, _ := f.Next(number); r.Job == nil || r.ID != next.Job {
		return next, 0, false
	}
	lead := s.Settings.StartWithin()
	stopsMachine := func(stop plant.Stop) bool { return stop.Stops(number) }
	stopsChangeover := func(stop plant.Stop) bool { return stop.Stops(number) && stop.Kind == model.Maintenance }
	free := f.Now.Add(FreeAt(f.StateBefore(next.Job), number))
	early := clock.Span{Start: min(max(f.Now, free, next.Start.Add(-lead)), next.Start), End: next.Start}
	if slices.ContainsFunc(f.Stops(clock.Span{Start: next.End, End: next.End.Add(lead)}), stopsChangeover) && !slices.ContainsFunc(f.Stops(early), stopsMachine) {
		return next, early.Start, true
	}
	return next, next.Start, true
}

// PlannedWait is how long a job is forecast to spend between the machines.
func (f *Forecast) PlannedWait(id string) model.Time {
	if i := slices.IndexFunc(f.Rows, func(r Row) bool { return r.ID == id }); i >= 0 {
		return f.Rows[i].Second.Start.Sub(f.Rows[i].First.End)
	}
	return 0
}
