package planner

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/fluid"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/shop"
)

// Shares of a thread's work.
const (
	searchShare = 8
	strongShare = 24 // for a prover that also finds better sequences than the search
	likelyShare = 8  // for one that is likely to end in a proof
	boundShare  = 2  // for one that will only narrow the gap
)

// relaxationTask is a task for the fluid or the chain relaxation. The search goes first, since its first moments gain
// the most, and the relaxations start from its sequence. If other threads search too, the task then gets most of
// the first thread.
func relaxationTask(jobs int, run *anytime.Run, do func(*anytime.Run)) anytime.Task {
	const searchFirstPerJob = 6000
	share, searchFirst := int64(7), int64(3_000_000)
	if run.Threads > 1 {
		share, searchFirst = 56, 8_000_000
	}
	return anytime.Task{Share: share, Delay: max(searchFirst, searchFirstPerJob*int64(jobs)) * share / searchShare, Do: do}
}

// uselessChains is the work before the first bound of the chain relaxation, above which that is left to the search.
const uselessChains = 600_000_000

// The most jobs at which each prover is likely to end in a proof. labelBoundJobs is the most at which the label
// search improves on the time-indexed bound.
const (
	noWaitJobs     = 300
	networkKinds   = 150 // equal jobs count as one
	labelJobs      = 35
	alikeJobs      = 600 // for the label search, if many of them are alike
	labelBoundJobs = 150
)

// provers lists the exact methods and bounds that are worth running, the most promising first. They share the
// run's memory equally.
func provers(in *shop.Instance, run *anytime.Run) (tasks []anytime.Task) {
	add := func(share int64, solve func(*shop.Instance, *anytime.Run)) {
		tasks = append(tasks, anytime.Task{Share: share, Do: func(run *anytime.Run) { solve(in, run) }})
	}
	addRelaxation := func(raise func(*shop.Instance, *anytime.Run)) {
		tasks = append(tasks, relaxationTask(len(in.Jobs), run, func(run *anytime.Run) { raise(in, run) }))
	}
	switch n, noWait := len(in.Jobs), nowait.Scope.Takes(in); {
	case in.Line != nil && n <= labelJobs:
		add(likelyShare, labels.Solve)
	case in.Line != nil:
		addRelaxation(raiseOnLine)
	case noWait && n <= noWaitJobs:
		add(strongShare, nowait.Solve)
	case noWait:
		add(boundShare, nowait.Solve)
	case n > tinyJobs && flowtime.Refuses(in) == nil && kinds(in) <= networkKinds:
		add(strongShare, flowtime.Solve)
	case n <= labelJobs || oftenIdle(in):
		add(likelyShare, labels.Solve)
	default:
		// The network's relaxation ignores due dates, stops and late releases. Its quick bound shows whether they matter.
		quick := flowtime.VanDeVelde(in)
		run.Raise(quick)
		cost := run.Cost()
		if quick > cost-cost/5 {
			add(boundShare, flowtime.Solve)
		}
		switch {
		case quick > cost-cost/16:
		case lagrange.ChainsApply(in):
			addRelaxation(chainsThenLabels)
		case n <= labelBoundJobs:
			add(boundShare, labels.Solve)
		case in.HasStops():
			addRelaxation(fluid.Raise)
		default:
			add(boundShare, raiseTimeIndexed)
		}
	}
	for i := range tasks {
		tasks[i].Memory = max(1, run.Memory/int64(len(tasks)))
	}
	return tasks
}

// raiseOnLine raises the bound of a long line. A short label search is a proof if many jobs are alike. Then comes the
// fluid relaxation, and the others follow where they see more than it does.
func raiseOnLine(in *shop.Instance, run *anytime.Run) {
	const labelWork = 2_000_000
	if len(in.Jobs) <= alikeJobs {
		labels.Solve(in, run.Part(run.Incumbent, labelWork))
	}
	campaigns, chains := lagrange.CampaignsApply(in), lagrange.ChainsApply(in)
	if chains && !campaigns {
		raiseWithChains(in, run)
		return
	}
	switch fluid.Raise(in, run); {
	case campaigns && !fluid.SeesChangeovers(in):
		lagrange.RaiseCampaigns(in, run)
	case !campaigns && len(in.Jobs) <= labelBoundJobs:
		raiseTimeIndexed(in.WithoutLine(), run)
	}
	if c := usefulChains(in, run); c != nil {
		for c.Raise(run) {
		}
	}
}

// usefulChains is nil if the chain relaxation does not apply, or is too large.
func usefulChains(in *shop.Instance, run *anytime.Run) *lagrange.Chains {
	if chains := lagrange.NewChains(in, run); chains != nil && chains.FirstWork() <= uselessChains {
		return chains
	}
	return nil
}

// raiseWithChains raises the bound by the chain relaxation, which starts from a rough fluid one. Where chains are too
// large, the fluid relaxation goes on instead.
func raiseWithChains(in *shop.Instance, run *anytime.Run) {
	chains := usefulChains(in, run)
	if chains == nil {
		fluid.Raise(in, run)
		return
	}
	for chains.StartFrom(fluid.JobMultipliers(in, run)); chains.Raise(run); {
	}
}

func chainsThenLabels(in *shop.Instance, run *anytime.Run) {
	if raiseWithChains(in, run); len(in.Jobs) <= labelBoundJobs && !run.Over() {
		labels.Solve(in, run)
	}
}

// kinds counts the distinct pairs of durations.
func kinds(in *shop.Instance) int {
	seen := map[[2]shop.Time]bool{}
	for _, job := range in.Jobs {
		seen[[2]shop.Time{job.P1, job.P2}] = true
	}
	return len(seen)
}

// oftenIdle reports whether at least a fifth of the jobs need not wait when all run as they arrive. Such an
// instance splits into blocks that can be proven one by one.
func oftenIdle(in *shop.Instance) bool {
	jobs := slices.Clone(in.Jobs)
	slices.SortStableFunc(jobs, func(a, b shop.Job) int { return cmp.Compare(a.Release, b.Release) })
	state, undelayed := in.Ready, 0
	for i := range jobs {
		if jobs[i].Release >= state.Free1 && jobs[i].Release+jobs[i].P1 >= state.Free2 {
			undelayed++
		}
		state = in.Step(state, &jobs[i])
	}
	return 5*undelayed >= len(jobs)
}
