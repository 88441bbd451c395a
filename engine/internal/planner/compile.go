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
	tick     model.Time // the length of one unit of shop.Time
	costUnit float64    // the real cost of one unit of shop.Cost
	// coarse says that the weights were rounded down so that costs fit 64 bits.
	// Bounds still hold, but the cheapest sequence here may not be the problem's.
	coarse bool
}

const costCeiling = float64(shop.Infinite / 2)

// compile scales a valid problem whose windows are all fixed.
func compile(p *model.Problem) *compiled {
	c := &compiled{problem: p, tick: commonTick(p)}
	c.Rules, c.Ready = p.Transfer.Rules(), c.stateInTicks(p.Ready)
	c.Calendar1, c.Calendar2 = c.calendar(1), c.calendar(2)
	c.Jobs = make([]shop.Job, len(p.Jobs))
	for j, job := range p.Jobs {
		c.Jobs[j] = shop.Job{P1: c.ticks(job.P1), P2: c.ticks(job.P2), Release: c.ticks(job.Release), Due: shop.Never}
		if job.Due != nil && p.Objective.Effective().Tardiness > 0 {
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

func (c *compiled) stateInTicks(s model.State) shop.State {
	return shop.State{Free1: c.ticks(s.Free[0]), Free2: c.ticks(s.Free[1])}
}

func (c *compiled) stateInMillis(s shop.State) model.State {
	return model.State{Free: [2]model.Time{c.millis(s.Free1), c.millis(s.Free2)}}
}

func (c *compiled) calendar(machine int) *shop.Calendar {
	stops := make([]shop.Stop, 0, len(c.problem.Windows))
	for i := range c.problem.Windows {
		if w := &c.problem.Windows[i]; w.Stops(machine) {
			stops = append(stops, shop.Stop{Start: c.ticks(w.Start), End: c.ticks(w.End()), Break: w.Kind == model.Break && c.Rules.PausesForBreaks()})
		}
	}
	return shop.NewCalendar(stops)
}

// commonTick is the greatest common divisor of all the times that matter.
func commonTick(p *model.Problem) model.Time {
	tick := gcd(p.Ready.Free[0], p.Ready.Free[1])
	for _, job := range p.Jobs {
		tick = gcd(gcd(gcd(tick, job.P1), job.P2), job.Release)
		if job.Due != nil && p.Objective.Effective().Tardiness > 0 {
			tick = gcd(tick, *job.Due)
		}
	}
	for _, w := range p.Windows {
		tick = gcd(gcd(tick, w.Start), w.Duration)
	}
	return max(tick, 1)
}

func gcd[T ~int64](a, b T) T {
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// scaleWeights sets the cost of one tick for each job and for the makespan, in the smallest whole numbers. If
// costs could then overflow, it rounds the weights down and sets coarse.
func (c *compiled) scaleWeights() {
	objective := c.problem.Objective.Effective()
	flow, makespan, late := model.InSteps(objective.FlowTime), model.InSteps(objective.Makespan), model.InSteps(objective.Tardiness)
	if !slices.ContainsFunc(c.Jobs, func(job shop.Job) bool { return job.Due != shop.Never }) {
		late = 0
	}
	objectiveUnit := max(1, gcd(gcd(flow, makespan), late))
	var jobUnit int64
	if makespan > 0 {
		jobUnit = model.WeightSteps
	}
	for j := range c.Jobs {
		jobUnit = gcd(jobUnit, model.InSteps(c.problem.Jobs[j].EffectiveWeight()))
	}
	jobUnit = max(1, jobUnit)
	flow, makespan, late = flow/objectiveUnit, makespan/objectiveUnit, late/objectiveUnit

	weights := make([]int64, len(c.Jobs))
	perTick := float64(makespan) * float64(model.WeightSteps/jobUnit)
	for j := range weights {
		weights[j] = model.InSteps(c.problem.Jobs[j].EffectiveWeight()) / jobUnit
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
	return last + work - first
}

// indices turns ids into job numbers. It skips unknown and repeated ids.
func (c *compiled) indices(ids []string) []int {
	if len(ids) == 0 {
		return nil
	}
	index := make(map[string]int, len(c.Jobs))
	for j := range c.Jobs {
		index[c.problem.Jobs[j].ID] = j
	}
	sequence, taken := make([]int, 0, len(c.Jobs)), make([]bool, len(c.Jobs))
	for _, id := range ids {
		if j, known := index[id]; known && !taken[j] {
			sequence, taken[j] = append(sequence, j), true
		}
	}
	return sequence
}
