// Package exact proves orders optimal for every variant of the problem, by a search over
// labels. docs/proofs.md gives the argument for each of its cuts.
package labels

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that Solve offers its orders under.
const Name = "exact"

// Scope is what the search and its general estimator hold for. Its pruning rules each ask shop for the
// property that they rest on.
var Scope = shop.Scope{Holds: shop.Basic}

// Solve searches any instance on one thread. It returns with a proof, at the end of
// the run, or when a wider search would not fit the run's memory.
func Solve(in *shop.Instance, run *anytime.Run) {
	if !Scope.Takes(in) {
		return
	}
	SolveInBlocks(in, run, Name, func(block *shop.Instance, memory int64) Stages {
		// One pass runs at a time, but all blocks keep their bills.
		return generalStages(block, memory-memory/8, memory/8/int64(len(in.Jobs)))
	})
}

// pricingWork is the work for each job after which a search is hard enough to repay pricing the machines' time.
const pricingWork = 20_000

func generalStages(in *shop.Instance, memory, billBytes int64) Stages {
	rest, n := newGeneral(in), int64(len(in.Jobs))
	pass := BeamStages(in, memory, Name, rest)
	priced, nextWork := false, n*n*int64(len(NewBrancher(in).Next(in.Ready, FullSet(len(in.Jobs)))))
	return func(run *anytime.Run) bool {
		if !priced && nextWork >= pricingWork*n {
			priced = true
			if market := lagrange.RaiseTimePrices(in, run); market != nil && !run.Over() {
				rest.bills = market.Bills(billBytes)
			}
			return true
		}
		passed := pass(run)
		nextWork = widening * run.Spent()
		return passed
	}
}
