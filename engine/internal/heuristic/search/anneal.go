package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// annealer sweeps over a sequence from front to back, and tries random moves at each position.
type annealer struct {
	*timeline
	tuning  *tuning
	run     *anytime.Run
	random  xorshift
	reaches [256]int

	operation     float64   // the mean length of an operation
	weight        float64   // the mean weight of a job
	estimateError shop.Cost // the tuning's estimateError, as a cost

	best  []int // the best sequence of this round; least is its cost
	least shop.Cost
}

// mostHeat limits a temperature, so that multiplying it by a tolerance cannot overflow.
const mostHeat = 1 << 52

func newAnnealer(in *shop.Instance, run *anytime.Run) *annealer {
	n := len(in.Jobs)
	a := &annealer{timeline: newTimeline(in), tuning: tuningFor(in), run: run, random: seeded(run.Seed), best: make([]int, n)}
	a.reaches, a.weight = a.tuning.reaches(n), float64(in.Makespan)/10
	for _, job := range in.Jobs {
		a.operation += float64(job.P1+job.P2) / float64(2*n)
		a.weight += float64(job.Flow+job.Late) / float64(n)
	}
	a.estimateError = shop.Cost(min(mostHeat, math.Ceil(a.tuning.estimateError*a.operation*a.weight)))
	return a
}

// anneal repeats sweep at a falling temperature, for the given work or until the run is nearly over. It leaves the
// best sequence that it met in a.best.
func (a *annealer) anneal(sequence []int, sweep func(heat float64) bool, work int64, startHeat float64) {
	a.load(sequence)
	a.evaluateAll()
	a.least = shop.Infinite
	c := newCooling(a.run, work, startHeat, a.tuning.endHeat)
	for done := 0.0; done < 1; done = c.done() {
		going := sweep(c.heat(done))
		if cost := a.evaluateAll(); cost < a.least {
			a.least = cost
			a.store(a.best)
		}
		if !going {
			return
		}
	}
}

// sweep goes over the whole sequence, and reports whether the run goes on.
func (a *annealer) sweep(heat float64) bool { return a.sweepUntil(a.size()-1, heat) }

func (a *annealer) sweepUntil(end int, heat float64) bool {
	const zone, passes = 8, 4
	n := a.size()
	a.horizon = 0
	for from := 0; from < end; from += zone {
		a.extend(min(n, from+zone+a.tuning.horizon))
		temperature := a.temperature(heat, a.tuning.tailFactor*float64(a.slopes[from].both()))
		for range passes {
			for at := from; at < min(from+zone, end); at++ {
				a.try(at, a.reaches[uint8(a.random.next())], temperature)
			}
		}
		if !a.spendSteps() {
			return false
		}
	}
	return true
}

// temperature converts a relative heat to 16ths of a unit of cost. It grows with extraWeight.
func (a *annealer) temperature(heat, extraWeight float64) shop.Cost {
	return shop.Cost(min(mostHeat, 16*heat*a.operation*(a.weight+extraWeight)))
}

// spendSteps charges the steps taken to the run, and reports whether the run goes on.
func (a *annealer) spendSteps() bool {
	steps := a.steps
	a.steps = 0
	return a.run.Spend(steps)
}

// try draws a move of the given reach at a position, and makes it if the annealing criterion accepts its cost. A
// long move is first screened by its estimate.
func (a *annealer) try(at, reach int, temperature shop.Cost) {
	const near, drawSteps = 3, 4
	if a.steps++; at+reach >= a.horizon {
		return
	}
	bits := a.random.next()
	m := a.draw(at, reach, uint32(bits>>8))
	limits := exactly(temperature * tolerances[uint8(bits>>40)] >> 10)
	if a.steps += drawSteps; reach > near {
		delta, deferred := a.estimate(m)
		limits.last = limits.total + a.estimateError*shop.Cost(reach+a.tuning.margin)
		if limits.middle = limits.last - deferred; delta > limits.last {
			return
		}
	}
	if a.steps += drawSteps; a.evaluate(m, limits) <= limits.total {
		a.apply(m)
	}
}

// draw turns random bits into a move: a swap of two jobs or blocks, or a shift of one job or block forward or
// back.
func (a *annealer) draw(at, reach int, bits uint32) move {
	kind, size, back := uint8(bits), int(uint8(bits>>8)), bits>>16&1 == 0
	if kind < a.tuning.swaps {
		m := move{at, at + 1, at + reach, at + reach + 1}
		if size < int(a.tuning.blockSwaps) && reach >= 2*a.tuning.block {
			m.left += int(uint8(bits>>16)) * a.tuning.block >> 8
			m.right -= int(bits>>24) * a.tuning.block >> 8
		}
		return m
	}
	cut := 1
	if kind-a.tuning.swaps < a.tuning.blocks {
		cut += size * min(reach, a.tuning.block) >> 8
	}
	if back {
		cut = reach + 1 - cut
	}
	return move{at, at + cut, at + cut, at + reach + 1}
}
