package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// The parameters of the annealer on a line. Heat, reach and tail factor are as in tuning.
const (
	lineStartHeat, lineEndHeat = 2.5, 0.045
	lineTailFactor             = 0.02
	lineReach                  = 40
	lineFullHeatWork           = 30_000
	lineHorizon                = 300 // the most jobs that are timed after a move
)

// linePhase says how closely moves are judged in a part of a round.
type linePhase struct {
	from          float64 // the share of the round at which it begins
	ahead         int     // how many jobs are timed after a move
	unscreened    int     // a move of up to so many positions is timed without an estimate
	estimateError float64 // the error allowed in an estimate, as a share of what a delay by one operation costs
}

var lastPhase = linePhase{0.9, lineHorizon, 8, 0.25}

// linePhases look ever closer, since how later jobs fit around stops matters only once those jobs have settled.
// A short sequence is cheap to time, so it is judged closely throughout. The last phase starts from the round's best.
func linePhases(jobs int) []linePhase {
	const short = 48
	if jobs <= short {
		return []linePhase{{0, lastPhase.ahead, lastPhase.unscreened, lastPhase.estimateError}, lastPhase}
	}
	return []linePhase{{0, 8, 2, 0.08}, {0.7, 35, 2, 0.08}, lastPhase}
}

// lineAnnealer is annealer for an instance with a shop.Line.
type lineAnnealer struct {
	*lineTimeline
	run     *anytime.Run
	random  xorshift
	reaches [256]int
	weight  float64 // the mean weight of a job
	phase   linePhase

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
	const descent, descentHeat, firstRound = 600, 1e-3, 4000
	a, n, p := newLineAnnealer(in, run), int64(len(in.Jobs)), pace{run, run.Used()}
	a.anneal(descent*n, descentHeat)
	improveSoftly(in, p, a)
	for r := range p.rounds(n, firstRound, min(max(n*n*n/3, 8000), 1_000_000)) {
		a.annealRound(r)
	}
}

func (a *lineAnnealer) annealRound(r round) {
	const heats = 4
	heat := lineStartHeat * float64(int(1)<<(r.repeats%heats))
	a.anneal(r.work, heat*min(1, math.Sqrt(r.expected/float64(a.size())/lineFullHeatWork)))
}

// anneal sweeps over the incumbent at a falling temperature, and offers the best sequence that it meets.
func (a *lineAnnealer) anneal(work int64, startHeat float64) {
	sequence, _ := a.run.Best()
	a.annealFrom(sequence, linePhases(a.size()), work, startHeat)
}

// finish anneals a good sequence at the lowest temperature, with the last phase alone.
func (a *lineAnnealer) finish(sequence []int, work int64) {
	a.annealFrom(sequence, []linePhase{lastPhase}, work, lineEndHeat)
}

func (a *lineAnnealer) annealFrom(sequence []int, phases []linePhase, work int64, startHeat float64) {
	a.load(sequence)
	a.evaluateAll()
	a.least, a.phase = shop.Infinite, phases[0]
	later := phases[1:]
	c := newCooling(a.run, work, startHeat, lineEndHeat)
	for done, going := 0.0, true; done < 1 && going; done = c.done() {
		for len(later) > 0 && done >= later[0].from && a.least < shop.Infinite {
			if a.phase, later = later[0], later[1:]; len(later) == 0 {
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
	if a.timeUntil(a.size()); a.cost() < a.least {
		a.least = a.cost()
		a.store(a.best)
		a.steps += a.size() / 16
	}
}

// sweep goes over the whole sequence, and reports whether the run goes on. It stays longer where a delay costs more.
func (a *lineAnnealer) sweep(heat float64) bool {
	const zone, meanPasses, mostPasses = 8, 3.5, 8
	n := a.size()
	for from := 0; from < n; from += zone {
		passes := 1 + int(min(mostPasses, meanPasses*(a.slopes[from].both()+1)/(a.meanSlope+1)))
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
	job := &a.in.Jobs[a.links[at].Job]
	weight := float64(a.entries[at+1].Weight - a.entries[at].Weight + job.Flow + job.Late)
	return 1 + int(min(most, share*weight/a.weight)+float64(uint8(a.random.next()))/256)
}

// try draws a move at a position, and makes it if the annealing criterion accepts its cost. It looks closer in
// stages, and gives up once an estimate is too far above that limit.
func (a *lineAnnealer) try(at int, heat float64) {
	const (
		near, middle, nearEnd = 3, 12, 8
		allowedError          = 0.25 // as estimateError, for a move that is timed
	)
	bits := a.random.next()
	m, ok := a.draw(at, a.reaches[uint8(bits>>32)], bits)
	if a.steps += drawSteps; !ok {
		return
	}
	a.timeUntil(m.to)
	slope := a.slopes[m.from].both()
	limit := heat * a.operation * (a.weight + lineTailFactor*slope) * float64(tolerances[uint8(bits>>40)]) / 64
	delay := a.operation * (slope + 10*a.weight)
	if m.to-m.from > a.phase.unscreened && a.estimate(m) > limit+a.phase.estimateError*delay {
		return
	}
	var tr lineTrial
	a.begin(&tr, m)
	for _, ahead := range [...]int{near, min(middle, a.phase.ahead), a.phase.ahead} {
		if m.to+max(ahead, nearEnd) >= a.size() {
			ahead = a.size()
		}
		delta, exact := a.delta(&tr, m.to+ahead)
		if !exact && ahead < a.phase.ahead && delta <= limit+allowedError*delay {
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
