package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// annealer sweeps over an order from front to back, and tries random moves at each position.
type annealer struct {
	*timeline
	run   *anytime.Run
	dice  dice
	best  []int // of the present round
	least shop.Cost
	unit  float64 // of temperature: a mean job's delay by a mean operation
	mean  float64
}

// dice is a xorshift generator, which needs no multiplication.
type dice uint64

func (d *dice) roll() uint64 {
	x := *d
	x ^= x << 13
	x ^= x >> 7
	x ^= x << 17
	*d = x
	return uint64(x)
}

// tolerances are 64ths of the temperature, exponentially distributed. reaches are log-uniform.
var tolerances, reaches = func() (tolerances [256]shop.Cost, reaches [256]int) {
	for i := range tolerances {
		u := (float64(i) + 0.5) / 256
		tolerances[i], reaches[i] = shop.Cost(-64*math.Log(u)), int(math.Pow(pFar, u))
	}
	return tolerances, reaches
}()

func newAnnealer(in *shop.Instance, run *anytime.Run) *annealer {
	a := &annealer{timeline: newTimeline(in), run: run, dice: dice((run.Seed+1)*0x9e3779b97f4a7c15 | 1), best: make([]int, len(in.Jobs))}
	var work, weight float64
	for _, job := range in.Jobs {
		work += float64(job.P1 + job.P2)
		weight += float64(job.Flow + job.Late)
	}
	n := float64(len(in.Jobs))
	a.mean = work / (2 * n)
	a.unit = a.mean * (weight/n + 0.1*float64(in.Makespan))
	return a
}

// anneal cools an order from hot to cold within the given work, and leaves the best that it met in a.best.
func (a *annealer) anneal(order []int, work int64, hot, cold float64) {
	a.load(order)
	a.least = shop.Infinite
	a.record()
	spent, used := a.run.Spent(), a.run.Used()
	for done := 0.0; done < 1; done = max(float64(a.run.Spent()-spent)/float64(work), (a.run.Used()-used)/max(0.99-used, 1e-9)) {
		going := a.sweep(hot * math.Pow(cold/hot, done))
		if a.record(); !going {
			return
		}
	}
}

func (a *annealer) record() {
	if cost := a.survey(); cost < a.least {
		a.least = cost
		a.store(a.best)
	}
}

func (a *annealer) sweep(heat float64) bool {
	const zone = 8
	n := a.size()
	a.horizon = 0
	for from := 0; from < n-1; from += zone {
		a.extend(min(n, from+zone+pH))
		temperature := shop.Cost(16 * heat * (a.unit + pW*a.mean*float64(a.slopes[from][0]+a.slopes[from][1])))
		for range pRep {
			for at := from; at < min(from+zone, n-1); at++ {
				a.try(at, temperature)
			}
		}
		if !a.settle() {
			return false
		}
	}
	return true
}

// settle counts the work done, and reports whether the run goes on.
func (a *annealer) settle() bool {
	steps := a.steps
	a.steps = 0
	return a.run.Spend(steps)
}

func (a *annealer) try(at int, temperature shop.Cost) {
	r := a.dice.roll()
	far, kind := reaches[uint8(r)], uint8(r>>8)
	m := move{from: at, to: at + far + 1}
	if m.to > a.horizon {
		a.steps++
		return
	}
	a.steps += 8
	if kind < pSwap {
		m.left, m.right = at+1, at+far
	} else {
		cut := 1
		if kind < pSwap+pBlock {
			cut += int(uint8(r>>16)) * min(far, pCut) >> 8
		}
		if r>>24&1 == 0 {
			cut = far + 1 - cut
		}
		m.left, m.right = at+cut, at+cut
	}
	if limit := temperature * tolerances[uint8(r>>32)] >> 10; a.price(m, limit) <= limit {
		a.apply(m)
	}
}
