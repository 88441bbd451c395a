// Package search is Tandem's genetic local search. Sequences are improved by simulated annealing, and crossed by
// taking each stretch of jobs from the parent in which it costs less.
package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/heuristic/construct"
	"example.com/tandem/engine/internal/heuristic/literature"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that the search offers its sequences under.
const Name = "gls"

// Scope is what the search holds for. Its timeline uses the step that ignores stops wherever no stop is near.
var Scope = shop.Scope{Holds: shop.Basic | shop.LineFeatures}

// Solve searches on all of run's threads. It starts from the incumbent, if that is better than the quick rules'
// sequences.
func Solve(in *shop.Instance, run *anytime.Run) {
	Begin(in, run)
	run.Parallel(func(_ int, run *anytime.Run) { Improve(in, run) })
}

// Begin offers the sequences of the quick rules: the dispatch rule, and H8 if the instance is small enough.
func Begin(in *shop.Instance, run *anytime.Run) {
	const dispatchWork, mostH8Jobs = 40, 200
	sequence := construct.Dispatch(in)
	run.Offer(sequence, in.Cost(sequence), Name)
	if run.Spend(dispatchWork * len(sequence)); len(sequence) <= mostH8Jobs && literature.Scope.Takes(in) && !run.Over() {
		sequence = literature.H8(in, run)
		run.Offer(sequence, in.Cost(sequence), "h8")
	}
}

// Improve searches on one thread until run is over. The run must have an incumbent.
func Improve(in *shop.Instance, run *anytime.Run) {
	if run.Over() {
		return
	}
	if len(in.Jobs) < 2 {
		run.Raise(run.Cost())
		return
	}
	if in.Line != nil {
		improveOnLine(in, run)
		return
	}
	const descent, descentHeat, firstRound = 150, 1e-3, 1000 // the search begins with a short descent
	a, n, p := newAnnealer(in, run), int64(len(in.Jobs)), pace{run, run.Used()}
	a.annealAndCross(a.sweep, descent*n, descentHeat)
	if hasCalendar(in) {
		improveSoftly(in, p, a)
	}
	for r := range p.rounds(n, firstRound, a.tuning.longest) {
		a.annealRound(r)
	}
}

func (a *annealer) annealRound(r round) {
	if prefixNeedsRounds(a.in) {
		a.annealPrefix(r.expected)
	}
	a.annealAndCross(a.sweep, r.work, a.tuning.startHeat*min(1, math.Sqrt(r.expected/float64(a.size())/a.tuning.fullHeatWork)))
}

func (a *annealer) finish(sequence []int, work int64) {
	a.annealAndCrossFrom(sequence, a.sweep, work, softEndHeat)
}

// annealAndCross anneals the incumbent, and crosses the result with whatever is the incumbent by then.
func (a *annealer) annealAndCross(sweep func(heat float64) bool, work int64, startHeat float64) {
	sequence, _ := a.run.Best()
	a.annealAndCrossFrom(sequence, sweep, work, startHeat)
}

// annealAndCrossFrom is annealAndCross from a given sequence.
func (a *annealer) annealAndCrossFrom(sequence []int, sweep func(heat float64) bool, work int64, startHeat float64) {
	a.anneal(sequence, sweep, work, startHeat)
	a.run.Offer(a.best, a.least, Name)
	sequence, _ = a.run.Best()
	a.crossover(sequence, a.best)
	a.crossover(a.best, sequence)
}
