package planner

import (
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// compiled is a problem with fixed windows only, in the smallest whole numbers that express it.
type compiled struct {
	shop.Instance
	problem  *model.Problem
	index    map[string]int // of the jobs by id; nil until it is needed
	tick     model.Time     // the length of one unit of shop.Time
	costUnit float64        // the real cost of one unit of shop.Cost
	// coarse says that the weights were rounded down so that costs fit 64 bits.
	// Bounds still hold, but the cheapest sequence here may not be the problem's.
	coarse bool

	// The fields below are set only with a Line.
	products []string // by shop.Product
	strict   bool     // the instance's own calendars have breaks as maintenance
}

const costCeiling = float64(shop.Infinite / 2)

// compile scales a valid problem whose windows are all fixed.
func compile(p *model.Problem) *compiled { return compileToMove(p, len(p.Jobs)) }

// compileToMove is compile for work that seeks places for only so many of the jobs, and so meets fewer changeovers.
func compileToMove(p *model.Problem, jobs int) *compiled {
	c := &compiled{problem: p, tick: commonTick(p)}
	c.Rules = p.Rules()
	c.compileLine(jobs)
	if c.tick = max(c.tick, 1); c.Rules.HasBuffer() {
		c.Rules = shop.Buffer // the Line has the limit, if it can be reached
	}
	c.Ready = shop.State{Free1: c.ticks(p.Ready.Free[0]), Free2: c.ticks(p.Ready.Free[1])}
	c.compileCalendar(1)
	c.compileCalendar(2)
	c.Jobs = make([]shop.Job, len(p.Jobs))
	lateCounts := p.Objective.Effective().Tardiness > 0
	for j := range p.Jobs {
		job := &p.Jobs[j]
		times := p.Times(job)
		c.Jobs[j] = shop.Job{P1: c.ticks(times[0]), P2: c.ticks(times[1]), Release: c.ticks(job.Release), Due: shop.Never}
		if job.Due != nil && lateCounts {
			c.Jobs[j].Due = c.ticks(*job.Due)
		}
	}
	c.scaleWeights()
	return c
}

func (c *compiled) ticks(t model.Time) shop.Time {
	if c.tick == 1 { // 32-bit ARM divides 64-bit numbers in software
		return shop.Time(t)
	}
	return shop.Time(t / c.tick)
}

func (c *compiled) millis(t shop.Time) model.Time { return model.Time(t) * c.tick }

// compileCalendar sets the calendars of machine 1 or 2 from the problem's windows.
func (c *compiled) compileCalendar(machine int) {
	own := c.calendar(machine, c.Rules.PausesForBreaks() && !c.strict)
	if line := c.Line; line != nil {
		line.Pausing[machine-1], line.Strict[machine-1] = own, own
		if c.strict {
			line.Pausing[machine-1] = c.calendar(machine, true)
		} else if line.Features&shop.FeatureMaxWait != 0 {
			line.Strict[machine-1] = c.calendar(machine, false)
		}
	}
	if machine == 1 {
		c.Calendar1 = own
	} else {
		c.Calendar2 = own
	}
}

func (c *compiled) calendar(machine int, pauses bool) *shop.Calendar {
	stops := make([]shop.Stop, 0, len(c.problem.Windows))
	for i := range c.problem.Windows {
		if w := &c.problem.Windows[i]; w.Stops(machine) {
			stops = append(stops, shop.Stop{Start: c.ticks(w.Start), End: c.ticks(w.End()), Break: pauses && w.Kind == model.Break})
		}
	}
	return shop.NewCalendar(stops)
}

// commonTick is the greatest common divisor of the times that matter without a Line. It may be zero.
func commonTick(p *model.Problem) model.Time {
	tick, lateCounts := model.GCD(p.Ready.Free[0], p.Ready.Free[1]), p.Objective.Effective().Tardiness > 0
	for j := range p.Jobs {
		job := &p.Jobs[j]
		times := p.Times(job)
		tick = model.GCD(model.GCD(model.GCD(tick, times[0]), times[1]), job.Release)
		if job.Due != nil && lateCounts {
			tick = model.GCD(tick, *job.Due)
		}
	}
	for _, w := range p.Windows {
		tick = model.GCD(model.GCD(tick, w.Start), w.Duration)
	}
	return tick
}

// scaleWeights sets the cost of one tick for each job and for the makespan, in the smallest whole numbers. If
// costs could then overflow, it rounds the weights down and sets coarse.
func (c *compiled) scaleWeights() {
	objective := c.problem.Objective.Effective()
	flow, makespan, late := model.InSteps(objective.FlowTime), model.InSteps(objective.Makespan), model.InSteps(objective.Tardiness)
	if !slices.ContainsFunc(c.Jobs, func(job shop.Job) bool { return job.Due != shop.Never }) {
		late = 0
	}
	objectiveUnit := max(1, model.GCD(model.GCD(flow, makespan), late))
	weights := make([]int64, len(c.Jobs))
	var jobUnit int64
	if makespan > 0 {
		jobUnit = model.WeightSteps
	}
	for j := range c.Jobs {
		if weights[j] = model.WeightSteps; c.problem.Jobs[j].Weight != nil {
			weights[j] = model.InSteps(*c.problem.Jobs[j].Weight)
		}
		jobUnit = model.GCD(jobUnit, weights[j])
	}
	jobUnit = max(1, jobUnit)
	flow, makespan, late = flow/objectiveUnit, makespan/objectiveUnit, late/objectiveUnit

	perTick := float64(makespan) * float64(model.WeightSteps/jobUnit)
	for j := range weights {
		weights[j] /= jobUnit
		perTick += float64(flow+late) * float64(weights[j])
	}
	shrink := max(1, perTick*float64(c.longestSpan())/costCeiling)
	c.coarse = shrink > 1
	c.costUnit = shrink * c.tick.Seconds() * (float64(objectiveUnit) / model.WeightSteps) * (float64(jobUnit) / model.WeightSteps)
	times := func(a, b int64) shop.Cost {
		if c.coarse {
			return shop.Cost(float64(a) * float64(b) / shrink)
		}
		return shop.Cost(a * b)
	}
	c.Makespan = times(makespan, model.WeightSteps/jobUnit)
	for j := range c.Jobs {
		job := &c.Jobs[j]
		job.Flow = times(flow, weights[j])
		if job.Due != shop.Never {
			job.Late = times(late, weights[j])
		}
		if job.Late == 0 {
			job.Due = shop.Never
		}
	}
}

// longestSpan is more than any job's flow time or tardiness, in any sequence.
func (c *compiled) longestSpan() shop.Time {
	first, last, work := shop.Time(0), max(c.Ready.Free1, c.Ready.Free2), shop.Time(1)
	for _, job := range c.Jobs {
		first, last, work = min(first, job.Release, job.Due), max(last, job.Release), work+job.P1+job.P2
	}
	for _, w := range c.problem.Windows {
		last = max(last, c.ticks(w.End()))
	}
	if line := c.Line; line != nil {
		for j := range line.Jobs {
			work += 2*line.Changeovers.Longest + line.Jobs[j].MinWait
		}
		for _, gate := range line.FirstGates {
			last = max(last, gate)
		}
	}
	return last + work - first
}

// indices turns ids into job numbers. It skips unknown and repeated ids.
func (c *compiled) indices(ids []string) []int {
	if len(ids) == 0 {
		return nil
	}
	if c.index == nil {
		c.index = make(map[string]int, len(c.Jobs))
		for j := range c.Jobs {
			c.index[c.problem.Jobs[j].ID] = j
		}
	}
	sequence, taken := make([]int, 0, len(c.Jobs)), make([]bool, len(c.Jobs))
	for _, id := range ids {
		if j, known := c.index[id]; known && !taken[j] {
			sequence, taken[j] = append(sequence, j), true
		}
	}
	return sequence
}
