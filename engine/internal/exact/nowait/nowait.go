package nowait

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that NoWait offers its orders under.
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

// Solve is labels.Solve for the makespan without a buffer, and much stronger there.
func Solve(in *shop.Instance, run *anytime.Run) {
	if Scope.Takes(in) {
		labels.SolveInBlocks(in, run, Name, noWaitStages)
	}
}

// noWaitStages follows each pass of the beam with dives, which go on once the beam has filled its memory.
func noWaitStages(in *shop.Instance, memory int64) labels.Stages {
	if !mirrorable(in) {
		return labels.BeamStages(in, memory, Name, newNoWait(in))
	}
	pass := labels.BeamStages(in, memory/2, Name, newNoWait(in))
	var dives *pincer
	var work int64
	return func(run *anytime.Run) bool {
		if pass(run) {
			work = divesPerPass * run.Spent()
		}
		if dives == nil {
			dives = newPincer(in, run, memory/2)
		}
		dives.search(run.Part(run.Board, work))
		return true
	}
}

// divesPerPass is how much more work the dives get than the beam.
const divesPerPass = 8

// noWait estimates the makespan by the tour, and by the jobs that have yet to arrive.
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

// arrivals moves state on to the first release of the jobs in focus but one,
// and bounds their end by each machine's load from each later release on.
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
