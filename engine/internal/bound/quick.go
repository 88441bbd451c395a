// Package bound has the quick lower bound, which knows weights, due dates, release dates and stops, and the
// helpers that other bounds share. An instance must have at least one job.
package bound

import (
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/onemachine"
	"example.com/tandem/engine/internal/shop"
)

// MostRounds is the number of rounds of MeanBusy after which more gain little.
const MostRounds = 16

// Quick is MeanBusy with few rounds on large instances. It takes O(n log n), so every search starts with it.
func Quick(in *shop.Instance) shop.Cost {
	const effort = 4000 // jobs times rounds
	return MeanBusy(in.WithoutLine(), min(max(effort/len(in.Jobs), 1), MostRounds))
}

// aloneCosts is the sum of each job's cost if it ran first.
func aloneCosts(in *shop.Instance) (total shop.Cost) {
	for j := range in.Jobs {
		total += in.Jobs[j].Cost(in.Step(in.Ready, &in.Jobs[j]).Free2)
	}
	return total
}

// MakespanCost is a lower bound on the makespan's part of the cost, from the classic rules and the one-machine
// relaxations.
func MakespanCost(in *shop.Instance) shop.Cost {
	if in.Makespan == 0 || !onemachine.Scope.Takes(in) {
		return 0
	}
	_, end := classic.Strongest(in).Solve(in)
	machines := onemachine.Relax(in)
	return in.Makespan * shop.Cost(max(end, machines.Jackson(), machines.FirstCome()))
}
