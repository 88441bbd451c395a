// Package bound has lower bounds that know weights, due dates, release dates and stops.
// Each is valid for any instance of at least one job.
package bound

import (
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/onemachine"
	"example.com/tandem/engine/internal/shop"
)

// MostRounds is where further rounds of MeanBusy gain little.
const MostRounds = 16

// Quick takes O(n log n), and is always worth raising.
func Quick(in *shop.Instance) shop.Cost {
	const effort = 4000 // jobs times rounds
	return MeanBusy(in, min(max(effort/len(in.Jobs), 2), MostRounds))
}

// aloneCosts charges each job as if it ran first.
func aloneCosts(in *shop.Instance) (total shop.Cost) {
	for j := range in.Jobs {
		total += in.Jobs[j].Cost(in.Step(in.Ready, &in.Jobs[j]).Free2)
	}
	return total
}

func MakespanCost(in *shop.Instance) shop.Cost {
	if in.Makespan == 0 || !onemachine.Scope.Takes(in) {
		return 0
	}
	_, end := classic.Strongest(in).Solve(in)
	machines := onemachine.Relax(in)
	return in.Makespan * shop.Cost(max(end, machines.Jackson(), machines.FirstCome()))
}
