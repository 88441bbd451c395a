package planner

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/shop"
)

const (
	tinyJobs  = 8         // up to this size, a proof takes less time than starting the search
	smallJobs = 40        // up to this size, the search stops early and leaves the time to the provers
	patience  = 1_000_000 // the work for each job after which it stops
)

// autoScope is what solveAuto holds for. That is the scope of the search: each prover checks its own.
var autoScope = search.Scope

// solveAuto is the method auto: it chooses the methods that suit the instance, and shares threads, time and memory
// among them. The provers run on the first thread, by turns with the search. The other threads only search.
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
	if len(tasks) > 0 && (run.Threads == 1 || tasks[0].Share < likelyShare || tasks[0].Delay > 0) {
		tasks = append([]anytime.Task{searchBesideProvers(in)}, tasks...)
	}
	run.Parallel(func(thread int, run *anytime.Run) {
		if thread == 0 {
			run.Interleave(tasks...)
		}
		search.Improve(in, run)
	})
}

// searchBesideProvers is the search as a task on the provers' thread. On a small instance it stops early, so that
// a long run is spent on the proof.
func searchBesideProvers(in *shop.Instance) anytime.Task {
	return anytime.Task{Share: searchShare, Do: func(run *anytime.Run) {
		if len(in.Jobs) <= smallJobs {
			run = run.Part(run.Incumbent, patience*int64(len(in.Jobs)))
		}
		search.Improve(in, run)
	}}
}
