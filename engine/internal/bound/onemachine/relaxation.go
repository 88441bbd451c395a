// Package onemachine holds the published lower bounds that keep one machine and relax the other: Rakrouki and
// Ladhari's on total completion time, and Ben Chihaoui et al.'s on the makespan.
package onemachine

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Scope is what these bounds hold for. They need each job to start no earlier than if it ran first.
var Scope = shop.Scope{Holds: shop.Basic}

// operation is a job as one machine sees it.
type operation struct {
	head   shop.Time // its earliest start
	length shop.Time
	tail   shop.Time // the job's work after it
}

// Relaxation is an instance of at least one job, seen by each machine on its own.
type Relaxation struct {
	in       *shop.Instance
	machines [2][]operation // by job
	ends     []shop.Time    // of each job if it ran first
	jobCosts shop.Cost      // of those ends
}

// Relax makes the one-machine relaxation, or returns nil outside Scope. Each release date is raised to when the
// job would start if it ran first, which moves it past the windows that it cannot precede.
func Relax(in *shop.Instance) *Relaxation {
	if !Scope.Takes(in) {
		return nil
	}
	n := len(in.Jobs)
	r := &Relaxation{in: in, machines: [2][]operation{make([]operation, n), make([]operation, n)}, ends: make([]shop.Time, n)}
	for j := range in.Jobs {
		job := &in.Jobs[j]
		slot := in.Place(in.Ready, job)
		r.machines[0][j] = operation{slot.Start1, job.P1, job.P2}
		r.machines[1][j] = operation{slot.Start2, job.P2, 0}
		r.ends[j] = slot.End2
		r.jobCosts += job.Cost(slot.End2)
	}
	return r
}

// CostOfMakespan turns a bound on the makespan into one on the instance's cost.
func (r *Relaxation) CostOfMakespan(makespan shop.Time) shop.Cost {
	return r.jobCosts + r.in.Makespan*shop.Cost(makespan)
}

// CostOfCompletion turns a bound on total completion time into one on the instance's cost. Only the flow weight
// that all jobs have in common can be charged for it.
func (r *Relaxation) CostOfCompletion(total shop.Time) shop.Cost {
	for _, end := range r.ends {
		total -= end
	}
	return max(0, r.CostOfMakespan(slices.Max(r.ends))+CommonFlowWeight(r.in)*shop.Cost(total))
}

// CommonFlowWeight is the least weight of any job's flow time.
func CommonFlowWeight(in *shop.Instance) shop.Cost {
	return slices.MinFunc(in.Jobs, func(a, b shop.Job) int { return cmp.Compare(a.Flow, b.Flow) }).Flow
}

// queue lists the operations of a length above zero, sorted by head. Empty operations need no machine time, and
// latest is when the last of their jobs ends.
func queue(operations []operation) (busy []operation, latest shop.Time) {
	busy = make([]operation, 0, len(operations))
	for _, op := range operations {
		if op.length > 0 {
			busy = append(busy, op)
		} else {
			latest = max(latest, op.head+op.tail)
		}
	}
	slices.SortFunc(busy, byHead)
	return busy, latest
}

func byHead(a, b operation) int { return cmp.Compare(a.head, b.head) }

// resumable turns every stop into a break.
func resumable(calendar *shop.Calendar) *shop.Calendar {
	stops := slices.Clone(calendar.Stops())
	for i := range stops {
		stops[i].Break = true
	}
	return shop.NewCalendar(stops)
}
