// Package nowait proves the least makespan without a buffer. It runs the label search with Gilmore and Gomory's
// tour as its bound, by turns with a depth-first search from both ends of the sequence.
package nowait

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that Solve offers its sequences under.
const Name = "nowait-bb"

var (
	// Scope is what Solve holds for.
	Scope = shop.Scope{Holds: shop.FeatureNoWait | shop.FeatureBlocking | shop.FeatureStops | shop.FeatureMakespan}
	// noWaitScope is where stops can be cities of the tour, and where time can be mirrored around them.
	noWaitScope = Scope.Without(shop.FeatureBlocking)
	// noStopsScope is where blocking gives the same times on machine 2 as no-wait, and so can be mirrored too.
	noStopsScope = Scope.Without(shop.FeatureStops)
)

// mirrorable reports whether the bidirectional search holds for an instance.
func mirrorable(in *shop.Instance) bool { return noWaitScope.Takes(in) || noStopsScope.Takes(in) }

// Solve searches an instance on one thread, if Scope takes it. Within that scope it is much stronger than
// labels.Solve.
func Solve(in *shop.Instance, run *anytime.Run) {
	if Scope.Takes(in) {
		labels.SolveInBlocks(in, run, Name, noWaitStages)
	}
}

// noWaitStages follows each pass of the beam with dives of the bidirectional search. The dives go on after the
// beam has filled its memory.
func noWaitStages(in *shop.Instance, memory int64) labels.Stages {
	if !mirrorable(in) {
		return labels.BeamStages(in, memory, Name, newNoWait(in))
	}
	pass := labels.BeamStages(in, memory/2, Name, newNoWait(in))
	var dives *bidirectional
	var work int64
	return func(run *anytime.Run) bool {
		if pass(run) {
			work = divesPerPass * run.Spent()
		}
		if dives == nil {
			dives = newBidirectional(in, run, memory/2)
		}
		dives.search(run.Part(run.Incumbent, work))
		return true
	}
}

// divesPerPass is how many times the work of a beam pass the dives get.
const divesPerPass = 8

// noWait is the labels.Estimator of the makespan. It uses the tour, and the work of the jobs that are not yet
// released.
type noWait struct {
	*tour
	byRelease labels.Ranked
}

func newNoWait(in *shop.Instance) *noWait {
	return &noWait{newTour(in), labels.Ranked{All: labels.SortedJobs(in, labels.ByRelease)}}
}

func (w *noWait) Focus(left labels.JobSet) {
	w.tour.Focus(left)
	w.byRelease.Focus(left)
}

func (w *noWait) After(m labels.Move, enough shop.Cost) (shop.Cost, int) {
	state, known := w.arrivals(m.State, m.Job)
	end := w.end(state, m.Job, known, shop.Time((enough-1)/max(w.in.Makespan, 1)+1))
	return w.in.Makespan * shop.Cost(end), len(w.byRelease.Left)
}

// arrivals looks at the jobs in focus, except for without. It returns state with machine 1 waiting for their first
// release, and a bound on their end from each machine's load after each later release.
func (w *noWait) arrivals(state shop.State, without int) (_ shop.State, end shop.Time) {
	var work1, work2 shop.Time
	first, shortest1, shortest2 := shop.Never, shop.Never, shop.Never
	for _, j := range slices.Backward(w.byRelease.Left) {
		if j == without {
			continue
		}
		job := &w.in.Jobs[j]
		if first = job.Release; first <= state.Free1 {
			return state, end
		}
		work1, work2, shortest1, shortest2 = work1+job.P1, work2+job.P2, min(shortest1, job.P1), min(shortest2, job.P2)
		end = max(end, first+max(work1+shortest2, shortest1+work2))
	}
	return shop.State{Free1: first, Free2: state.Free2}, end
}
