package planner

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/shop"
)

const (
	tinyJobs  = 8         // up to here a proof takes less time than starting the search
	smallJobs = 40        // up to here the search soon has nothing more to find,
	patience  = 1_000_000 // which is after this much work for each job
)

// autoScope is what solveAuto holds for. That is the scope of the search: each prover checks its own.
var autoScope = search.Scope

// solveAuto plans any instance until run is over. The provers run on the first
// thread, by turns with the search, and the other threads only search.
func solveAuto(in *shop.Instance, run *anytime.Run) {
	if classic.Prove(in, run) {
		return
	}
	if search.Begin(in, run); run.Over() {
		return
	}
	tasks := provers(in, run)
	if len(in.Jobs) <= tinyJobs {
		if run.Interleave(tasks...); run.Over() {
			return
		}
		tasks = nil
	}
	if len(tasks) > 0 && (run.Threads == 1 || tasks[0].Share < likelyShare) {
		tasks = append([]anytime.Task{searchBesideProvers(in)}, tasks...)
	}
	run.Parallel(func(thread int, run *anytime.Run) {
		if thread == 0 {
			run.Interleave(tasks...)
		}
		search.Improve(in, run)
	})
}

// searchBesideProvers gives way on a small instance, so that a long run goes to the proof.
func searchBesideProvers(in *shop.Instance) anytime.Task {
	return anytime.Task{Share: searchShare, Do: func(run *anytime.Run) {
		if len(in.Jobs) <= smallJobs {
			run = run.Part(run.Board, patience*int64(len(in.Jobs)))
		}
		search.Improve(in, run)
	}}
}
