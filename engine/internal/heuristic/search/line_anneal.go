package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// The parameters of the annealer on a line. Heat, reach and tail factor are as in tuning.
const (
	lineStartHeat, lineEndHeat = 2, 0.06
	lineTailFactor             = 0.02
	lineReach                  = 50
	lineFullHeatWork           = 30_000
	// A move is judged after timing lookAhead more jobs. At the end of a round, it is judged after lineHorizon.
	lookAhead, lineHorizon = 35, 300
)

// lineAnnealer is annealer for an instance with a shop.Line.
type lineAnnealer struct {
	*lineTimeline
	run     *anytime.Run
	random  xorshift
	reaches [256]int
	weight  float64 // the mean weight of a job
	ahead   int     // lookAhead or lineHorizon

	best  []int // the best sequence of this round; least is its cost
	least shop.Cost
}

func newLineAnnealer(in *shop.Instance, run *anytime.Run) *lineAnnealer {
	n := len(in.Jobs)
	a := &lineAnnealer{lineTimeline: newLineTimeline(in), run: run, random: seeded(run.Seed), best: make([]int, n)}
	a.reaches, a.weight = (&tuning{reach: lineReach}).reaches(n), max(1, float64(in.Makespan))/10
	for _, job := range in.Jobs {
		a.weight += float64(job.Flow+job.Late) / float64(n)
	}
	return a
}

// improveOnLine is Improve on a line. A short sequence settles quickly, but often with its runs in the wrong order.
// So its rounds stop growing early, and then take turns at ever higher temperatures.
func improveOnLine(in *shop.Instance, run *anytime.Run) {
	const descent, descentHeat, firstRound, growth, heats = 600, 1e-3, 4000, 8, 4
	a, n, began := newLineAnnealer(in, run), int64(len(in.Jobs)), run.Used()
	longest := min(max(n*n*n/3, 8000), 1_000_000)
	a.anneal(descent*n, descentHeat)
	for each, repeats := int64(firstRound), 0; !run.Over(); each = min(growth*each, longest) {
		work, left := float64(each*n), workLeft(run, began)
		heat := lineStartHeat * float64(int(1)<<(repeats%heats))
		if each == longest {
			repeats++
		}
		if left < 3*work {
			work, heat = 3*work, lineStartHeat
		}
		a.anneal(int64(work), heat*min(1, math.Sqrt(min(work, left)/float64(n)/lineFullHeatWork)))
	}
}

// anneal sweeps over the incumbent at a falling temperature, and offers the best sequence that it meets.
func (a *lineAnnealer) anneal(work int64, startHeat float64) {
	const exactFrom = 0.9 // of the round
	sequence, _ := a.run.Best()
	a.load(sequence)
	a.evaluateAll()
	a.least, a.ahead = shop.Infinite, lookAhead
	c := newCooling(a.run, work, startHeat, lineEndHeat)
	for done, going := 0.0, true; done < 1 && going; done = c.done() {
		if done >= exactFrom && a.ahead < lineHorizon && a.least < shop.Infinite {
			a.ahead = lineHorizon
			a.load(a.best)
			a.evaluateAll()
		}
		going = a.sweep(c.heat(done))
		a.evaluateAll()
		a.keepIfBest()
	}
	a.run.Offer(a.best, a.least, Name)
}

func (a *lineAnnealer) keepIfBest() {
	if a.timeUntil(a.size()); a.cost() < a.least {
		a.least = a.cost()
		copy(a.best, a.sequence)
		a.steps += a.size() / 16
	}
}

// sweep goes over the whole sequence, and reports whether the run goes on.
func (a *lineAnnealer) sweep(heat float64) bool {
	const zone, passes = 8, 8
	n := a.size()
	for from := 0; from < n; from += zone {
		for range passes {
			for at := from; at < min(from+zone, n); at++ {
				for tries := a.triesAt(at); tries > 0; tries-- {
					a.try(at, heat)
				}
			}
			steps := a.steps
			if a.steps = 0; !a.run.Spend(steps) {
				return false
			}
		}
	}
	return true
}

// triesAt is how many moves to try at a position. A job that weighs much, or is late, gets more.
func (a *lineAnnealer) triesAt(at int) int {
	const share, most = 0.4, 8
	a.timeUntil(at + 1)
	job := &a.in.Jobs[a.sequence[at]]
	weight := float64(a.entries[at+1].weight - a.entries[at].weight + job.Flow + job.Late)
	return 1 + int(min(most, share*weight/a.weight)+float64(uint8(a.random.next()))/256)
}

// try draws a move at a position, and makes it if the annealing criterion accepts its cost. It looks closer in
// stages, and gives up once an estimate is too far above that limit.
func (a *lineAnnealer) try(at int, heat float64) {
	const (
		drawSteps, estimateSteps = 6, 6
		short, near, middle      = 8, 3, 12
		allowedError             = 0.25 // of what a delay by one operation costs
	)
	bits := a.random.next()
	m, ok := a.draw(at, a.reaches[uint8(bits>>32)], bits)
	if a.steps += drawSteps; !ok {
		return
	}
	a.timeUntil(m.to)
	slope := a.slopes[m.from][0] + a.slopes[m.from][1]
	limit := heat * a.operation * (a.weight + lineTailFactor*slope) * float64(tolerances[uint8(bits>>40)]) / 64
	hopeless := limit + allowedError*a.operation*(slope+10*a.weight)
	if m.to-m.from > short {
		if a.steps += estimateSteps; a.estimate(m) > hopeless {
			return
		}
	}
	var tr lineTrial
	a.begin(&tr, m)
	for _, ahead := range [...]int{near, middle, a.ahead} {
		if m.to+max(ahead, short) >= a.size() {
			ahead = a.size()
		}
		delta, exact := a.delta(&tr, m.to+ahead)
		if !exact && ahead < a.ahead && delta <= hopeless {
			continue
		}
		if delta <= limit {
			if a.apply(m); tr.at == a.size() {
				a.keepIfBest()
			}
		}
		return
	}
}
