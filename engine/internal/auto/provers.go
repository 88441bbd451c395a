package auto

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/exact"
	"example.com/tandem/engine/internal/network"
	"example.com/tandem/engine/internal/shop"
)

// Shares of a thread's work.
const (
	searchShare = 8
	strongShare = 24 // for a prover that also finds better orders than the search
	likelyShare = 8  // for one that is likely to end in a proof
	chainShare  = 3  // for the chains, which prove nothing until they have learnt
	boundShare  = 2  // for one that will only narrow the gap
)

// The most jobs at which each prover is likely to end in a proof, and at which the label search adds to the bound from time prices.
const (
	noWaitJobs     = 300
	networkKinds   = 150 // equal jobs count as one
	labelJobs      = 35
	labelBoundJobs = 150
)

// provers lists the exact methods that are worth running, the most promising first. They split the run's memory.
func provers(in *shop.Instance, run *anytime.Run) (tasks []anytime.Task) {
	add := func(share int64, solve func(*shop.Instance, *anytime.Run)) {
		tasks = append(tasks, anytime.Task{Share: share, Do: func(run *anytime.Run) { solve(in, run) }})
	}
	switch n, noWait := len(in.Jobs), exact.RefusesNoWait(in) == nil; {
	case noWait && n <= noWaitJobs:
		add(strongShare, exact.NoWait)
	case noWait:
		add(boundShare, exact.NoWait)
	case n > tinyJobs && network.Refuses(in) == nil && kinds(in) <= networkKinds:
		add(strongShare, network.Solve)
	case n <= labelJobs || oftenIdle(in):
		add(likelyShare, exact.Solve)
	default:
		// The network's relaxation ignores due dates, stops and late releases. Its quick bound shows whether they matter.
		quick := network.VanDeVelde(in)
		run.Raise(quick)
		cost := run.Cost()
		if quick > cost-cost/5 {
			add(boundShare, network.Solve)
		}
		switch {
		case quick > cost-cost/16:
		case bound.ChainsApply(in):
			add(chainShare, chainsThenLabels)
		case n <= labelBoundJobs:
			add(boundShare, exact.Solve)
		default:
			add(boundShare, func(in *shop.Instance, run *anytime.Run) { bound.RaiseTimePrices(in, run) })
		}
	}
	for i := range tasks {
		tasks[i].Memory = max(1, run.Memory/int64(len(tasks)))
	}
	return tasks
}

func chainsThenLabels(in *shop.Instance, run *anytime.Run) {
	if bound.RaiseChains(in, run); len(in.Jobs) <= labelBoundJobs && !run.Over() {
		exact.Solve(in, run)
	}
}

func kinds(in *shop.Instance) int {
	seen := map[[2]shop.Time]bool{}
	for _, job := range in.Jobs {
		seen[[2]shop.Time{job.P1, job.P2}] = true
	}
	return len(seen)
}

// oftenIdle reports whether a fifth of the jobs find both machines free if they run
// as they arrive. Such an instance falls into parts that are proven one by one.
func oftenIdle(in *shop.Instance) bool {
	jobs := slices.Clone(in.Jobs)
	slices.SortStableFunc(jobs, func(a, b shop.Job) int { return cmp.Compare(a.Release, b.Release) })
	state, unhindered := in.Ready, 0
	for i := range jobs {
		if jobs[i].Release >= state.Free1 && jobs[i].Release+jobs[i].P1 >= state.Free2 {
			unhindered++
		}
		state = in.Step(state, &jobs[i])
	}
	return 5*unhindered >= len(jobs)
}
