package exact

import (
	"errors"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// NoWaitName is the method that NoWait offers its orders under.
const NoWaitName = "nowait-bb"

// RefusesNoWait says why NoWait cannot search an instance, or is nil.
func RefusesNoWait(in *shop.Instance) error {
	if in.Transfer == shop.Buffer {
		return errors.New("it is for the transfers no-wait and blocking, and this one is buffer")
	}
	if slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Flow > 0 || job.Late > 0 }) {
		return errors.New("it is for the makespan alone, and here flow time or tardiness counts too")
	}
	return nil
}

// NoWait is Solve for the makespan without a buffer, and much stronger there.
func NoWait(in *shop.Instance, run *anytime.Run) {
	solveInBlocks(in, run, NoWaitName, newNoWait)
}

// noWait estimates the makespan by the tour, and by the jobs that have yet to arrive.
type noWait struct {
	*tour
	byRelease ranked
}

func newNoWait(in *shop.Instance) estimator {
	return &noWait{newTour(in), ranked{all: sortedJobs(in, byRelease)}}
}

func (w *noWait) focus(left jobSet) {
	w.tour.focus(left)
	w.byRelease.focus(left)
}

func (w *noWait) after(m move, enough shop.Cost) (shop.Cost, int) {
	var known, work1, work2 shop.Time
	first, shortest1, shortest2 := shop.Never, shop.Never, shop.Never
	for _, j := range slices.Backward(w.byRelease.left) {
		if j == m.job {
			continue
		}
		job := &w.in.Jobs[j]
		if first = job.Release; first <= m.state.Free1 {
			break
		}
		work1, work2, shortest1, shortest2 = work1+job.P1, work2+job.P2, min(shortest1, job.P1), min(shortest2, job.P2)
		known = max(known, first+max(work1+shortest2, shortest1+work2))
	}
	state := shop.State{Free1: max(m.state.Free1, first), Free2: m.state.Free2}
	end := w.end(state, m.job, known, shop.Time((enough-1)/max(w.in.Makespan, 1)+1))
	return w.in.Makespan * shop.Cost(end), len(w.byRelease.left)
}
