// Package shop is the timing kernel: the one place that turns a sequence of jobs into times and a cost. It alone
// knows what lies between a job's two operations (Rules), what later jobs need to know about earlier ones (State),
// and which features an instance uses (Features).
//
// After any prefix of a sequence, the future depends only on the jobs left and on the State, and a later State is
// never better. Every search and proof rests on this. On a Line the same holds for the LineState and the gates.
package shop

import "math"

// Time is an instant or a length, in the instance's own unit.
type Time int64

// Cost is an objective value, in the instance's own unit.
type Cost int64

const (
	// Never is later than any plan, and safe to add a duration to.
	Never Time = math.MaxInt64 / 4
	// Infinite is above the cost of any sequence, and safe to add such a cost to.
	Infinite Cost = math.MaxInt64 / 2
)

// Job is one job's times and weights. P1 or P2 may be zero. Release and Due may be negative.
type Job struct {
	P1, P2  Time
	Release Time
	Due     Time // Never if lateness costs nothing
	Flow    Cost // per unit of time from release to end
	Late    Cost // per unit of time past Due
}

// Cost is what the job adds to the objective if it ends on machine 2 at end.
func (j *Job) Cost(end Time) Cost {
	return j.FlowCost(end) + j.LateCost(end)
}

// FlowCost is the part of Cost that is for flow time.
func (j *Job) FlowCost(end Time) Cost { return j.Flow * Cost(end-j.Release) }

// LateCost is the part of Cost that is for tardiness.
func (j *Job) LateCost(end Time) Cost { return j.Late * Cost(max(0, end-j.Due)) }

// Instance is a problem in whole numbers. It is read-only once built, so
// goroutines share it, and a copy with other Jobs or Ready is a subproblem, unless it has a Line.
type Instance struct {
	Jobs     []Job
	Rules    Rules
	Ready    State // never negative
	Makespan Cost  // per unit of time until the last job ends
	// Calendar1 and Calendar2 are nil for a machine that never stops. They hold breaks only if
	// Rules.PausesForBreaks.
	Calendar1, Calendar2 *Calendar
	Line                 *Line // nil unless it has one of LineFeatures
}

// HasStops reports whether either machine ever stops.
func (in *Instance) HasStops() bool { return in.Calendar1 != nil || in.Calendar2 != nil }

// Cost is the objective value of a sequence of jobs.
func (in *Instance) Cost(sequence []int) Cost {
	if len(sequence) == 0 {
		return 0
	}
	if in.Line != nil {
		walk := in.Walk()
		for _, j := range sequence {
			walk.Step(j)
		}
		return walk.Cost()
	}
	state, cost := in.Ready, Cost(0)
	for _, j := range sequence {
		job := &in.Jobs[j]
		state = in.Step(state, job)
		cost += job.Cost(state.Free2)
	}
	return cost + in.Makespan*Cost(state.Free2)
}

// Identity is the sequence in which the jobs were given.
func (in *Instance) Identity() []int {
	sequence := make([]int, len(in.Jobs))
	for j := range sequence {
		sequence[j] = j
	}
	return sequence
}
