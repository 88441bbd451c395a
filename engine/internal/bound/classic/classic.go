// Package classic has the two rules that minimise the makespan in O(n log n):
// Johnson's for a buffer, and Gilmore and Gomory's without one.
package classic

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Prove runs the rule for in's transfer if only the makespan counts, and reports whether
// run then has a proof. It always has where no stop or release date holds that order up.
func Prove(in *shop.Instance, run *anytime.Run) bool {
	if slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Flow > 0 || job.Late > 0 }) {
		return false
	}
	rule, name := Johnson, "johnson"
	if in.Transfer != shop.Buffer {
		rule, name = GilmoreGomory, "gilmore-gomory"
	}
	order, makespan := rule(in)
	run.Offer(order, in.Cost(order), name)
	run.Raise(in.Makespan * shop.Cost(makespan))
	return run.Proven()
}

// Johnson gives Johnson's order, and its makespan with a buffer, no stops and
// all jobs released with the first. No order of in ends sooner.
func Johnson(in *shop.Instance) (order []int, makespan shop.Time) {
	rank := func(job *shop.Job) shop.Time {
		if job.P1 <= job.P2 {
			return job.P1
		}
		return shop.Never - job.P2
	}
	order = in.Identity()
	slices.SortFunc(order, func(i, j int) int {
		a, b := &in.Jobs[i], &in.Jobs[j]
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Release, b.Release), i-j)
	})
	return order, relaxedEnd(in, shop.Buffer, order)
}

// GilmoreGomory is the same without a buffer. Its makespan bounds no-wait and blocking instances only.
func GilmoreGomory(in *shop.Instance) (order []int, makespan shop.Time) {
	start := relaxedStart(in)
	order = Tour(in.Jobs, max(0, start.Free2-start.Free1))
	return order, relaxedEnd(in, shop.NoWait, order)
}

func relaxedStart(in *shop.Instance) shop.State {
	first := slices.MinFunc(in.Jobs, func(a, b shop.Job) int { return cmp.Compare(a.Release, b.Release) })
	return shop.State{Free1: max(in.Ready.Free1, first.Release), Free2: in.Ready.Free2}
}

func relaxedEnd(in *shop.Instance, transfer shop.Transfer, order []int) shop.Time {
	state := relaxedStart(in)
	for _, j := range order {
		state = transfer.Step(state, &shop.Job{P1: in.Jobs[j].P1, P2: in.Jobs[j].P2})
	}
	return state.Free2
}
