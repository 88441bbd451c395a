// Package labels proves sequences optimal by a dynamic programme over labels, run as a beam search that widens
// until it cuts nothing. docs/internals/proofs.md gives the argument for each pruning rule.
package labels

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that Solve offers its sequences under.
const Name = "exact"

// Scope is what the search and its general estimator hold for. Its pruning rules each ask shop for the
// property that they rest on, and on a line its estimates come from shop.DropLine and the Lagrangian relaxations.
var Scope = shop.Scope{Holds: shop.Basic | shop.LineFeatures}

// Solve searches an instance on one thread, if Scope takes it. It returns with a proof, at the end of the run, or
// when a wider search would not fit the run's memory.
func Solve(in *shop.Instance, run *anytime.Run) {
	if !Scope.Takes(in) {
		return
	}
	SolveInBlocks(in, run, Name, func(block *shop.Instance, memory int64) Stages {
		// Only one pass runs at a time, but every block keeps its table of reduced costs.
		return generalStages(block, memory-memory/8, memory/8/int64(len(in.Jobs)))
	})
}

// The work for each job above which a pass is slow enough to repay the time-indexed relaxation, and then the others.
const (
	lagrangeWork = 20_000
	strongerWork = 150_000
)

func generalStages(in *shop.Instance, memory, tableBytes int64) Stages {
	rest, n := newWithRelaxations(in), int64(len(in.Jobs))
	var campaignBytes, chainBytes int64
	if lagrange.CampaignsApply(in) {
		campaignBytes = memory / 4
	}
	if lagrange.ChainsApply(in) {
		chainBytes = min(memory/8, n*tableBytes)
	}
	pass := BeamStages(in, memory-campaignBytes-chainBytes, Name, rest)
	relaxed, strengthened, nextWork := false, chainBytes+campaignBytes == 0, n*n*int64(len(NewBrancher(in).Next(in.Ready, FullSet(len(in.Jobs)))))
	return func(run *anytime.Run) bool {
		switch {
		case !relaxed && nextWork >= lagrangeWork*n:
			relaxed = true
			rest.relax(run, tableBytes, campaignBytes)
		case !strengthened && nextWork >= strongerWork*n:
			strengthened = true
			rest.fitCampaigns(run, campaignBytes)
			rest.addChains(run, strongerWork*n, chainBytes)
		default:
			passed := pass(run)
			nextWork = widening * run.Spent()
			return passed
		}
		return true
	}
}
