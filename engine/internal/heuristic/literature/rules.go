// Package literature holds the papers' heuristics as their authors describe them, timed by the shop kernel. Each
// takes an instance of at least one job and returns a complete sequence. If its run ends early, it appends the
// jobs left by a plain rule.
package literature

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

var (
	// Scope is what the heuristics for flow time and the sorting rules hold for.
	Scope = shop.Scope{Holds: shop.Basic}
	// NoWaitScope is what the heuristics whose names begin with NoWait hold for.
	NoWaitScope = shop.Scope{Holds: shop.Basic &^ shop.FeatureBuffer}
)

// ranked sorts the jobs by key. Ties go to the earlier release, then to the job given first.
func ranked(in *shop.Instance, key func(*shop.Job) shop.Time) []int {
	sequence := in.Identity()
	slices.SortFunc(sequence, func(i, j int) int {
		a, b := &in.Jobs[i], &in.Jobs[j]
		return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.Release, b.Release), i-j)
	})
	return sequence
}

// FIFO runs the jobs as they arrive.
func FIFO(in *shop.Instance) []int {
	return ranked(in, func(job *shop.Job) shop.Time { return job.Release })
}

// SPT runs the jobs with the least work on both machines first.
func SPT(in *shop.Instance) []int {
	return ranked(in, func(job *shop.Job) shop.Time { return job.P1 + job.P2 })
}

// subproblem has only the given jobs, renumbered from zero, and starts from state.
func subproblem(in *shop.Instance, state shop.State, jobs []int) *shop.Instance {
	sub := *in
	sub.Ready, sub.Jobs = state, pick(in.Jobs, jobs)
	return &sub
}

// pick lists the items at the given positions.
func pick[T shop.Job | int](from []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = from[position]
	}
	return picked
}

// after is the state that the given jobs leave behind.
func after(in *shop.Instance, state shop.State, sequence []int) shop.State {
	for _, j := range sequence {
		state = in.Step(state, &in.Jobs[j])
	}
	return state
}

// bringToFront moves one job to the front, and keeps the others in their sequence.
func bringToFront(jobs []int, at int) {
	j := jobs[at]
	copy(jobs[1:], jobs[:at])
	jobs[0] = j
}
