// Package classic has the two rules that minimise the makespan in O(n log n):
// Johnson's for an unlimited buffer, and Gilmore and Gomory's for no buffer.
package classic

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Rule is a sorting rule that is optimal for the makespan if no stop or release date holds a job up.
type Rule struct {
	Name  string
	Scope shop.Scope // where its makespan is a lower bound
	sort  func(*shop.Instance) []int
}

// The two rules.
var (
	Johnson = Rule{"johnson", shop.Scope{
		Holds:   shop.FeatureBuffer | shop.BasicCosts,
		Through: []shop.Relaxation{shop.UnlimitBuffer, shop.DropStops},
	}, johnson}
	GilmoreGomory = Rule{"gilmore-gomory", shop.Scope{
		Holds:   shop.FeatureNoWait | shop.FeatureBlocking | shop.BasicCosts,
		Through: []shop.Relaxation{shop.DropStops},
	}, gilmoreGomory}
)

// Strongest is the rule that gives the higher bound for an instance.
func Strongest(in *shop.Instance) Rule {
	if GilmoreGomory.Scope.Takes(in) {
		return GilmoreGomory
	}
	return Johnson
}

// Solve returns the rule's sequence, and a lower bound on the makespan: that of the sequence in the relaxed
// instance, with all jobs released at the first release date. The bound is zero outside the rule's scope.
func (r Rule) Solve(in *shop.Instance) (sequence []int, makespan shop.Time) {
	sequence = r.sort(in)
	if !r.Scope.Takes(in) {
		return sequence, 0
	}
	relaxed, state := r.Scope.Relax(in), earliestState(in)
	for _, j := range sequence {
		state = relaxed.Step(state, &shop.Job{P1: in.Jobs[j].P1, P2: in.Jobs[j].P2})
	}
	return sequence, state.Free2
}

// Run offers the rule's sequence and raises its bound.
func (r Rule) Run(in *shop.Instance, run *anytime.Run) {
	sequence, makespan := r.Solve(in)
	run.Offer(sequence, in.Cost(sequence), r.Name)
	run.Raise(in.Makespan * shop.Cost(makespan))
}

// Prove runs the strongest rule if only the makespan counts, and reports whether that proved a sequence optimal.
func Prove(in *shop.Instance, run *anytime.Run) bool {
	if in.Uses(shop.FeatureFlowTime | shop.FeatureTardiness) {
		return false
	}
	Strongest(in).Run(in, run)
	return run.Proven()
}

// johnson puts the jobs that are shorter on machine 1 first, by rising P1, and then the others, by falling P2.
func johnson(in *shop.Instance) []int {
	rank := func(job *shop.Job) shop.Time {
		if job.P1 <= job.P2 {
			return job.P1
		}
		return shop.Never - job.P2
	}
	sequence := in.Identity()
	slices.SortFunc(sequence, func(i, j int) int {
		a, b := &in.Jobs[i], &in.Jobs[j]
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Release, b.Release), i-j)
	})
	return sequence
}

func gilmoreGomory(in *shop.Instance) []int {
	start := earliestState(in)
	return Tour(in.Jobs, max(0, start.Free2-start.Free1))
}

// earliestState is the ready state, with machine 1 waiting for the first release.
func earliestState(in *shop.Instance) shop.State {
	first := slices.MinFunc(in.Jobs, func(a, b shop.Job) int { return cmp.Compare(a.Release, b.Release) })
	return in.Ready.Latest(shop.State{Free1: first.Release})
}
