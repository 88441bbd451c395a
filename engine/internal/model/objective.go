package model

import (
	"cmp"
	"math"
)

// Objective weighs the parts of a plan's cost.
type Objective struct {
	FlowTime, Makespan, Tardiness float64
}

// Effective is the objective, or the default one if it is the zero value.
func (o Objective) Effective() Objective {
	return cmp.Or(o, Objective{FlowTime: 1, Tardiness: 10})
}

// Figures are a plan's cost and its parts. The parts are in seconds, and their sums count each job by its weight.
type Figures struct {
	Cost                                           float64
	FlowTime, Makespan, Tardiness, TotalCompletion float64
}

// Tally adds up the Figures of a sequence, job by job. The zero value is ready for the first job.
type Tally struct {
	flow, late, completion weightedTime
	lastEnd                Time
}

// Add counts the next job of the sequence, which ends on machine 2 at end.
func (t *Tally) Add(job *Job, end Time) {
	weight := RoundWeight(job.EffectiveWeight())
	t.flow.add(weight, end-job.Release)
	t.completion.add(weight, end)
	if job.Due != nil {
		t.late.add(weight, max(0, end-*job.Due))
	}
	t.lastEnd = end
}

// Figures evaluates the objective for the jobs added so far.
func (t *Tally) Figures(objective Objective) Figures {
	o, flow, late, makespan := objective.Effective(), t.flow.seconds(), t.late.seconds(), t.lastEnd.Seconds()
	return Figures{
		Cost:     Tidy(RoundWeight(o.FlowTime)*flow + RoundWeight(o.Makespan)*makespan + RoundWeight(o.Tardiness)*late),
		FlowTime: Tidy(flow), Makespan: makespan, Tardiness: Tidy(late), TotalCompletion: Tidy(t.completion.seconds()),
	}
}

// WeightSteps is the number of steps in a weight of 1: weights count to six decimals.
const WeightSteps = 1e6

// InSteps is a weight as a whole number of steps.
func InSteps(weight float64) int64 { return int64(math.Round(weight * WeightSteps)) }

// RoundWeight rounds a weight to six decimals.
func RoundWeight(weight float64) float64 { return float64(InSteps(weight)) / WeightSteps }

// weightedTime is a weighted sum of times. Whole seconds and the milliseconds left over are summed apart, so that
// both sums stay exact for longer.
type weightedTime struct{ whole, rest float64 }

func (sum *weightedTime) add(weight float64, t Time) {
	sum.whole += weight * float64(t/Second)
	sum.rest += weight * float64(t%Second)
}

func (sum *weightedTime) seconds() float64 { return sum.whole + sum.rest/float64(Second) }

// Tidy rounds away the floating-point noise in the last digits, so that 0.7 × 3 prints as 2.1.
func Tidy(x float64) float64 {
	if x == 0 || x >= 1e11 {
		return x
	}
	scale := math.Pow10(13 - int(math.Floor(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}
