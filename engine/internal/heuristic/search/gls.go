// Package search is the tuned genetic local search. Orders are improved by annealing, and
// crossed by taking each stretch of jobs from the parent in which it costs less.
package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/heuristic/construct"
	"example.com/tandem/engine/internal/heuristic/literature"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method's name on the board.
const Name = "gls"

// Scope is what the search holds for. Its timeline uses the step that ignores stops wherever no stop is near.
var Scope = shop.Scope{Holds: shop.Basic}

// Solve searches any instance on all of run's threads, from the board's order if that is good.
func Solve(in *shop.Instance, run *anytime.Run) {
	Begin(in, run)
	run.Parallel(func(_ int, run *anytime.Run) { Improve(in, run) })
}

// Begin offers the instant answers: the dispatch rule's, and H8's where that is quick.
func Begin(in *shop.Instance, run *anytime.Run) {
	const dispatchWork, mostH8Jobs = 40, 200
	order := construct.Dispatch(in)
	run.Offer(order, in.Cost(order), Name)
	if run.Spend(dispatchWork * len(order)); len(order) <= mostH8Jobs && !run.Over() {
		order = literature.H8(in, run)
		run.Offer(order, in.Cost(order), "h8")
	}
}

// Improve searches on one thread until run is over. The board must have an order.
func Improve(in *shop.Instance, run *anytime.Run) {
	if run.Over() {
		return
	}
	if len(in.Jobs) < 2 {
		run.Raise(run.Cost())
		return
	}
	// A descent comes first and then rounds grow, so that a run that is cut short has gained something too.
	const descent, chill, firstRound, growth = 150, 1e-3, 1000, 8
	a, n, began := newAnnealer(in, run), int64(len(in.Jobs)), run.Used()
	a.breed(a.sweep, descent*n, chill)
	for each := int64(firstRound); !run.Over(); each = min(growth*each, a.style.longest) {
		work, left := float64(each*n), workLeft(run, began)
		if left < 3*work {
			work *= 3 // to the end of the run: two short rounds gain less than one long one
		}
		if hasOpening(in) {
			a.tryOpenings(min(work, left))
		}
		a.breed(a.sweep, int64(work), a.style.hot*min(1, math.Sqrt(min(work, left)/float64(n)/a.style.ripe)))
	}
}

// breed anneals the board's order, and crosses the result with what is on the board by then.
func (a *annealer) breed(sweep func(heat float64) bool, work int64, hot float64) {
	order, _ := a.run.Best()
	a.anneal(order, sweep, work, hot)
	a.run.Offer(a.best, a.least, Name)
	order, _ = a.run.Best()
	a.graft(order, a.best)
	a.graft(a.best, order)
}

// workLeft estimates the work still to come from the pace so far.
func workLeft(run *anytime.Run, began float64) float64 {
	used := run.Used()
	if used <= began || run.Spent() == 0 {
		return math.Inf(1)
	}
	return max(1, float64(run.Spent())*(1-used)/(used-began))
}
