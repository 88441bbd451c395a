package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

var (
	pMul, pMix, pHeavy, pSoft, pRel           = 0.7, 0.0, 0.4, 0.75, 1.0
	kPlain, kSame, kJoinOne, kJoin, kSwapRuns = 32, 44, 40, 32, 24
	pHot, pCold, pTail                        = 2.0, 0.06, 0.025
	pSlack, pMargin, pLook, pReach            = 0.25, 0.3, 35, 56.0
	pLongest, pFull, pExact, pNear            = 1e6, 30000.0, 0.9, 3
	pFreeze, pRounds                          = 0.0, 1
)

// lineAnnealer is annealer for an instance with a shop.Line.
type lineAnnealer struct {
	*lineTimeline
	run     *anytime.Run
	random  xorshift
	reaches [256]int
	weight  float64 // the mean weight of a job
	ahead   int     // how many jobs after a move are timed before it is made

	best  []int // the best sequence of this round; least is its cost
	least shop.Cost
}

func newLineAnnealer(in *shop.Instance, run *anytime.Run) *lineAnnealer {
	n := len(in.Jobs)
	a := &lineAnnealer{lineTimeline: newLineTimeline(in), run: run, random: seeded(run.Seed), best: make([]int, n)}
	a.reaches, a.weight = (&tuning{reach: pReach}).reaches(n), float64(in.Makespan)/10
	for _, job := range in.Jobs {
		a.weight += float64(job.Flow+job.Late) / float64(n)
	}
	return a
}

func improveOnLine(in *shop.Instance, run *anytime.Run) {
	const descent, descentHeat, firstRound, growth = 600, 1e-3, 4000, 8
	a, n, began := newLineAnnealer(in, run), int64(len(in.Jobs)), run.Used()
	a.anneal(descent*n, descentHeat)
	for each := int64(firstRound); !run.Over(); each = min(growth*each, int64(pLongest)) {
		work, left := float64(each*n), workLeft(run, began)
		if left < 3*work {
			work *= 3
		}
		heat := pHot
		if each == int64(pLongest) || n < 12 {
			heat *= float64(int(1) << (a.random.next() >> 40 % 4))
		}
		a.anneal(int64(work), heat*min(1, math.Sqrt(min(work, left)/float64(n)/pFull)))
	}
}

// anneal sweeps over the incumbent at a falling temperature, and offers the best sequence that it meets.
func (a *lineAnnealer) anneal(work int64, startHeat float64) {
	sequence, _ := a.run.Best()
	a.load(sequence)
	a.evaluateAll()
	a.least, a.ahead = shop.Infinite, pLook
	c := newCooling(a.run, work, startHeat, pCold)
	for done, going := 0.0, true; done < 1 && going; done = c.done() {
		if done > pExact && a.ahead < lineHorizon {
			a.ahead = lineHorizon
			if a.least < shop.Infinite {
				a.load(a.best)
				a.evaluateAll()
			}
		}
		going = a.sweep(c.heat(done))
		a.evaluateAll()
		a.keepIfBest()
	}
	a.run.Offer(a.best, a.least, Name)
}

func (a *lineAnnealer) keepIfBest() {
	if a.horizon == a.size() && a.cost() < a.least {
		a.least = a.cost()
		copy(a.best, a.sequence)
	}
}

const lineHorizon = 300

// sweep goes over the whole sequence, and reports whether the run goes on.
func (a *lineAnnealer) sweep(heat float64) bool {
	const zone, passes = 8, 8
	n := a.size()
	for from := 0; from < n; from += zone {
		a.extend(min(n, from+lineHorizon))
		for range passes {
			for at := from; at < min(from+zone, n); at++ {
				a.try(at, heat)
				job := &a.in.Jobs[a.sequence[at]]
				extra := min(8, pHeavy*float64(a.entries[at+1].weight-a.entries[at].weight+job.Flow+job.Late)/a.weight)
				for extra -= float64(uint8(a.random.next())) / 256; extra > 0; extra-- {
					a.try(at, heat)
				}
			}
		}
		steps := a.steps
		if a.steps = 0; !a.run.Spend(steps) {
			return false
		}
	}
	return true
}

func (a *lineAnnealer) try(at int, heat float64) {
	const drawSteps, estimateSteps = 6, 10
	bits := a.random.next()
	m, ok := a.draw(at, a.reaches[uint8(bits>>32)], bits)
	if a.steps += drawSteps; !ok {
		return
	}
	slope := a.slopes[m.from][0] + a.slopes[m.from][1]
	limit := heat * a.operation * (a.weight + pTail*slope) * float64(tolerances[uint8(bits>>40)]) / 64
	if m.to-m.from > 8 {
		if a.steps += estimateSteps; a.estimate(m) > limit+pSlack*a.operation*(slope+10*a.weight) {
			return
		}
	}
	var tr lineTrial
	a.begin(&tr, m)
	delta, exact := a.delta(&tr, m.to+pNear)
	if !exact && (delta <= limit+pMargin*a.operation*(slope+10*a.weight) || a.size() <= m.to+8) {
		delta, _ = a.delta(&tr, m.to+a.ahead)
	}
	if delta <= limit {
		a.apply(m)
		a.keepIfBest()
	}
}
