// Package search is the tuned genetic local search. Orders are improved by annealing, and
// crossed by taking each stretch of jobs from the parent in which it costs less.
package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/construct"
	"example.com/tandem/engine/internal/published"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method's name on the board.
const Name = "gls"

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
		order = published.H8(in, run)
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
	// Rounds grow, so that a run that is cancelled early has gained something too.
	const firstRound, growth = 400, 8
	a, n, began := newAnnealer(in, run), int64(len(in.Jobs)), run.Used()
	for each := int64(firstRound); !run.Over(); each = min(growth*each, a.style.longest) {
		work, left := float64(each*n), workLeft(run, began)
		if left < 3*work {
			work *= 3 // to the end of the run: two short rounds gain less than one long one
		}
		order, _ := run.Best()
		a.anneal(order, int64(work), a.style.hot*min(1, math.Sqrt(min(work, left)/float64(n)/a.style.ripe)))
		run.Offer(a.best, a.least, Name)
		a.crossWithBoard()
	}
}

// workLeft estimates the work still to come from the pace so far.
func workLeft(run *anytime.Run, began float64) float64 {
	used := run.Used()
	if used <= began || run.Spent() == 0 {
		return math.Inf(1)
	}
	return max(1, float64(run.Spent())*(1-used)/(used-began))
}
