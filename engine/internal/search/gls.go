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
	a, n := newAnnealer(in, run), int64(len(in.Jobs))
	began := run.Used()
	for work := n * int64(pA); !run.Over(); work = min(work*int64(pB), n*int64(pC)) {
		order, _ := run.Best()
		left := int64(math.MaxInt64 / 8)
		if used := run.Used(); used > began {
			left = int64(min(float64(left), float64(run.Spent())*(1-used)/(used-began)))
		}
		round := work
		if left < 2*work {
			round = 2 * work
		}
		sweeps := float64(min(left, round)) / float64(n)
		hot := pHot * min(1, math.Sqrt(sweeps/pD))
		a.anneal(order, round, hot, min(hot, pCold))
		run.Offer(a.best, a.least, Name)
		a.crossWithBoard()
	}
}
