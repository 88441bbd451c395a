package planner

import (
	"fmt"
	"io"
	"math"
	"slices"

	"example.com/tandem/engine/internal/milp"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// The programme grows with the square of the jobs, and with the jobs times the stops. Changeovers
// multiply the square by the number of products.
const (
	maxExportChangeovers = 1_000_000
	maxExportJobs        = 300
	maxExportStops       = 200
)

// Export implements engine.Export.
func Export(w io.Writer, p model.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if err := checkExport(&p); err != nil {
		return err
	}
	c, horizon, err := compileToHorizon(&p)
	if err != nil {
		return err
	}
	return c.export(w, horizon)
}

func (c *compiled) export(w io.Writer, horizon shop.Time) error {
	if err := milp.Scope.Refuses(&c.Instance); err != nil {
		return &model.InputError{Field: "method", Cause: "the integer programme cannot express this problem: " + err.Error()}
	}
	if n := len(c.Jobs); n*n*len(c.products) > maxExportChangeovers {
		return &model.InputError{Field: "changeovers", Cause: fmt.Sprintf("an integer programme of %d jobs takes changeovers between at most %d products", n, maxExportChangeovers/(n*n)-1)}
	}
	return milp.Write(w, c.programme(horizon))
}

func checkExport(p *model.Problem) *model.InputError {
	if len(p.Jobs) == 0 {
		return &model.InputError{Field: "jobs", Cause: "there are none to export"}
	}
	if len(p.Jobs) > maxExportJobs {
		return model.Refuse("jobs", "more than the limit of %d for an integer programme", maxExportJobs)
	}
	if i := slices.IndexFunc(p.Windows, func(w model.Window) bool { return w.Within != nil }); i >= 0 {
		err := model.InputError{Field: "earliest", Cause: "the integer programme has no movable windows; give this one a start"}
		return err.In("windows", i, p.Windows[i].ID)
	}
	return nil
}

// compileToHorizon writes out p's windows over ever longer spans, until every sequence ends within the span. It
// returns the compiled problem and a time that no sequence ends after.
func compileToHorizon(p *model.Problem) (*compiled, shop.Time, error) {
	fixed := *p
	fixed.Calendar = model.Calendar{}
	for reach := model.Time(0); ; {
		c := compile(&fixed)
		horizon := c.latestEnd()
		if calendars := c.pausing(); max(len(stopsBefore(calendars[0], horizon)), len(stopsBefore(calendars[1], horizon))) > maxExportStops {
			return nil, 0, model.Refuse("windows", "a machine stops more than %d times while the jobs may run, which is the limit for an integer programme", maxExportStops)
		}
		if c.millis(horizon) <= reach {
			return c, horizon, nil
		}
		if reach = 2 * c.millis(horizon); reach > 2*model.Farthest {
			return nil, 0, &model.InputError{Field: "windows", Cause: "they leave some job no room to run"}
		}
		var err error
		if fixed.Windows, err = p.Occurrences(model.Span{End: reach}); err != nil {
			return nil, 0, err
		}
	}
}

// latestEnd is an upper bound on the end of every sequence. At each position it takes the latest state that any
// job would leave.
func (c *compiled) latestEnd() shop.Time {
	if c.Line != nil {
		return c.latestEndOnLine()
	}
	state := c.Ready
	for range c.Jobs {
		slowest := state
		for j := range c.Jobs {
			slowest = slowest.Latest(c.Step(state, &c.Jobs[j]))
		}
		state = slowest
	}
	return state.Free2
}

// latestEndOnLine also gives each job its longest changeovers, and each position its latest gate.
func (c *compiled) latestEndOnLine() shop.Time {
	longest := make([][2]shop.Time, len(c.Jobs))
	for j := range c.Jobs {
		for from := range shop.Product(len(c.products)) {
			lengths := c.Line.ChangeoversBefore([2]shop.Product{from, from}, j)
			longest[j] = [2]shop.Time{max(longest[j][0], lengths[0]), max(longest[j][1], lengths[1])}
		}
	}
	state, starts2 := c.Ready, make([]shop.Time, len(c.Jobs))
	for k := range c.Jobs {
		slowest, gate := state, shop.Time(0)
		if c.Line.Limited() && k >= c.Line.Places {
			gate = starts2[k-c.Line.Places]
		}
		for j := range c.Jobs {
			slot := c.PlaceOnLine(state, j, longest[j], gate)
			slowest, starts2[k] = slowest.Latest(shop.State{Free1: slot.Leaves1, Free2: slot.End2}), max(starts2[k], slot.Start2)
		}
		state = slowest
	}
	return state.Free2
}

// pausing is each machine's calendar, with its breaks as breaks if any work may pause for them.
func (c *compiled) pausing() [2]*shop.Calendar {
	if c.Line != nil {
		return c.Line.Pausing
	}
	return [2]*shop.Calendar{c.Calendar1, c.Calendar2}
}

func stopsBefore(calendar *shop.Calendar, t shop.Time) []shop.Stop {
	stops := calendar.Stops()
	if i := slices.IndexFunc(stops, func(stop shop.Stop) bool { return stop.Start >= t }); i >= 0 {
		return stops[:i]
	}
	return stops
}

func (c *compiled) programme(horizon shop.Time) *milp.Problem {
	seconds := func(t shop.Time) float64 { return c.millis(t).Seconds() }
	p, objective := c.problem, c.problem.Objective.Effective()
	lp := &milp.Problem{
		Ready:    [2]float64{p.Ready.Free[0].Seconds(), p.Ready.Free[1].Seconds()},
		Makespan: model.RoundWeight(objective.Makespan),
		Transfer: p.Transfer,
		Horizon:  seconds(horizon),
		Tick:     seconds(1),
		Line:     c.programmeLine(),
	}
	if p.Rules() == shop.Blocking {
		lp.Transfer = model.Blocking
	}
	for j, job := range p.Jobs {
		row := milp.Job{ID: job.ID, P: [2]float64{seconds(c.Jobs[j].P1), seconds(c.Jobs[j].P2)}, Release: job.Release.Seconds()}
		row.Flow = model.RoundWeight(objective.FlowTime) * model.RoundWeight(job.EffectiveWeight())
		if job.Due != nil {
			row.Due, row.Late = job.Due.Seconds(), model.RoundWeight(objective.Tardiness)*model.RoundWeight(job.EffectiveWeight())
		}
		lp.Jobs = append(lp.Jobs, row)
	}
	for m, calendar := range c.pausing() {
		for _, stop := range stopsBefore(calendar, horizon) {
			lp.Stops[m] = append(lp.Stops[m], milp.Stop{Start: seconds(stop.Start), End: seconds(min(stop.End, horizon+1)), Break: stop.Break})
		}
	}
	return lp
}

func (c *compiled) programmeLine() *milp.Line {
	if c.Line == nil {
		return nil
	}
	line := &milp.Line{Mounted: [2]int{int(c.Line.Mounted[0]), int(c.Line.Mounted[1])}}
	if c.Line.Limited() {
		line.Places = c.Line.Places
	}
	for j := range c.Jobs {
		work := c.problem.Resolve(&c.problem.Jobs[j])
		job := milp.LineJob{Product: int(c.Line.Jobs[j].Product), MinWait: work.MinWait.Seconds(), MaxWait: math.Inf(1)}
		if work.MaxWait != nil {
			job.MaxWait = work.MaxWait.Seconds()
		}
		if c.Uses(shop.FeatureChangeovers) {
			for _, from := range c.products {
				for m := range job.Changeovers {
					job.Changeovers[m] = append(job.Changeovers[m], c.problem.Catalogue.Changeover(m+1, from, &work).Seconds())
				}
			}
		}
		line.Jobs = append(line.Jobs, job)
	}
	return line
}
