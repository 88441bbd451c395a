package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// annealer sweeps over an order from front to back, and tries random moves at each position.
type annealer struct {
	*timeline
	style   *style
	run     *anytime.Run
	dice    dice
	reaches [256]int

	operation float64   // the mean length of one
	weight    float64   // a mean job's
	doubt     shop.Cost // the style's, as a cost

	best  []int // of the present round
	least shop.Cost
}

// mostHeat leaves room to multiply a temperature by a tolerance.
const mostHeat = 1 << 52

func newAnnealer(in *shop.Instance, run *anytime.Run) *annealer {
	n := len(in.Jobs)
	a := &annealer{timeline: newTimeline(in), style: styleFor(in), run: run, dice: dice((run.Seed+1)*0x9e3779b97f4a7c15 | 1), best: make([]int, n)}
	a.reaches, a.weight = a.style.reaches(n), float64(in.Makespan)/10
	for _, job := range in.Jobs {
		a.operation += float64(job.P1+job.P2) / float64(2*n)
		a.weight += float64(job.Flow+job.Late) / float64(n)
	}
	a.doubt = shop.Cost(min(mostHeat, math.Ceil(a.style.doubt*a.operation*a.weight)))
	return a
}

// anneal cools an order by the given kind of sweep within the given work, or sooner if the run ends before
// that, and leaves the best order that it met in a.best.
func (a *annealer) anneal(order []int, sweep func(heat float64) bool, work int64, hot float64) {
	const finish = 0.98 // of the run, which leaves time for crossing
	a.load(order)
	a.survey()
	a.least = shop.Infinite
	spent, used, cold := a.run.Spent(), a.run.Used(), min(hot, a.style.cold)
	for done := 0.0; done < 1; {
		going := sweep(hot * math.Pow(cold/hot, done))
		if cost := a.survey(); cost < a.least {
			a.least = cost
			a.store(a.best)
		}
		if !going {
			return
		}
		done = float64(a.run.Spent()-spent) / float64(work)
		if used < finish {
			done = max(done, (a.run.Used()-used)/(finish-used))
		}
	}
}

// sweep goes over the whole order, and reports whether the run goes on.
func (a *annealer) sweep(heat float64) bool { return a.sweepUntil(a.size()-1, heat) }

func (a *annealer) sweepUntil(end int, heat float64) bool {
	const zone, passes = 8, 4
	n := a.size()
	a.horizon = 0
	for from := 0; from < end; from += zone {
		a.extend(min(n, from+zone+a.style.horizon))
		temperature := a.temperature(heat, a.style.leverage*float64(a.slopes[from].both()))
		for range passes {
			for at := from; at < min(from+zone, end); at++ {
				a.try(at, a.reaches[uint8(a.dice.roll())], temperature)
			}
		}
		if !a.settle() {
			return false
		}
	}
	return true
}

// temperature is in 16ths of a cost. Extra weight makes it hotter.
func (a *annealer) temperature(heat, extraWeight float64) shop.Cost {
	return shop.Cost(min(mostHeat, 16*heat*a.operation*(a.weight+extraWeight)))
}

// settle counts the work done, and reports whether the run goes on.
func (a *annealer) settle() bool {
	steps := a.steps
	a.steps = 0
	return a.run.Spend(steps)
}

// try makes a random move from a position, if it costs little enough.
func (a *annealer) try(at, reach int, temperature shop.Cost) {
	const near, drawSteps = 3, 4
	if a.steps++; at+reach >= a.horizon {
		return
	}
	roll := a.dice.roll()
	m := a.draw(at, reach, uint32(roll>>8))
	limits := exactly(temperature * tolerances[uint8(roll>>40)] >> 10)
	if a.steps += drawSteps; reach > near {
		delta, deferred := a.guess(m)
		limits.last = limits.total + a.doubt*shop.Cost(reach+a.style.margin)
		if limits.middle = limits.last - deferred; delta > limits.last {
			return
		}
	}
	if a.steps += drawSteps; a.price(m, limits) <= limits.total {
		a.apply(m)
	}
}

// draw is a swap of two jobs or blocks, or carries a job or a block forward or back.
func (a *annealer) draw(at, reach int, roll uint32) move {
	kind, size, back := uint8(roll), int(uint8(roll>>8)), roll>>16&1 == 0
	if kind < a.style.swaps {
		m := move{at, at + 1, at + reach, at + reach + 1}
		if size < int(a.style.blockSwaps) && reach >= 2*a.style.block {
			m.left += int(uint8(roll>>16)) * a.style.block >> 8
			m.right -= int(roll>>24) * a.style.block >> 8
		}
		return m
	}
	cut := 1
	if kind-a.style.swaps < a.style.blocks {
		cut += size * min(reach, a.style.block) >> 8
	}
	if back {
		cut = reach + 1 - cut
	}
	return move{at, at + cut, at + cut, at + reach + 1}
}
