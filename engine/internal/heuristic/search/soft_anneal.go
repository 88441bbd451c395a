package search

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// The parameters of the softAnnealer. Heat and tail factor are as in tuning.
const (
	softEndHeat               = 0.04
	softTailFactor            = 0.01
	softLeastReach, softReach = 6, 130 // of a scan; no more positions than that are timed ahead
	softAhead                 = 70     // how many positions are timed after a move
)

// softAnnealer anneals a softProblem. With hard stops, a move that delays a well-packed shift pushes a job into the
// next, and so on through all later shifts; nearly every move then costs too much. With soft ones, each shift is
// judged alone, and by the time that it saves.
type softAnnealer struct {
	softEstimator
	in      *shop.Instance
	run     *anytime.Run
	random  xorshift
	reaches [256]int
	free    block // the positions that may change
	meanGap float64
	skip    float64 // the share of its reach that a scan leaves out
}

// newSoftAnnealer returns nil if the instance has no softProblem.
func newSoftAnnealer(in *shop.Instance, run *anytime.Run) *softAnnealer {
	p := newSoftProblem(in)
	if p == nil {
		return nil
	}
	a := &softAnnealer{in: in, run: run, random: seeded(run.Seed + 1)}
	a.softProblem = p
	a.gaps, a.steps = newGapTable(p)
	for i := range a.reaches {
		a.reaches[i] = int(softLeastReach * math.Pow(max(1, min(softReach, 2*float64(len(p.jobs)))/softLeastReach), float64(i)/255))
	}
	return a
}

// anneal cools a segment of a sequence, and leaves in it the best that it met. It returns the cost.
func (a *softAnnealer) anneal(sequence []int, segment block, c softCooling) (least shop.Cost) {
	const (
		hotSkip            = 0.15     // while hot, nearly every short move would be made, and end its scan
		hotRamp, rampUntil = 1.5, 0.8 // in operations, and as a phase
	)
	a.load(a.in, sequence)
	a.rates, a.free = resized(a.rates, len(a.ends)), a.positionsOf(segment)
	a.rates[len(a.rates)-1].price = a.later.price
	a.refresh(block{0, a.size()})
	a.refresh(block{0, a.size()}) // the densities need the rates on both sides
	a.estimateMultipliers()
	least, current := shop.Infinite, make([]int, len(sequence))
	felt := block{a.free.from, min(a.size(), a.free.to+softAhead)}
	for phase, before, going := 0.0, 0.0, true; going; phase, before = c.phase(), phase {
		a.adaptPenalties(phase, phase-before, felt)
		a.skip = hotSkip * (1 - phase)
		a.ramp = shop.Time(hotRamp * a.operation * max(0, 1-phase/rampUntil))
		going = a.sweep(c.heat(phase)) && c.phase() < 1
		a.refresh(felt)
		if !going || phase > repairFrom || phase > 0.5 && !slices.ContainsFunc(a.stops, func(s softStop) bool { return s.overrun > 0 }) {
			a.store(current)
			if cost := a.cost(current); cost < least {
				least = cost
				copy(sequence, current)
			}
		}
	}
	return least
}

// cost is that of a sequence on the instance, with what it delays the later jobs by.
func (a *softAnnealer) cost(sequence []int) shop.Cost {
	walk := a.in.Walk()
	for _, j := range sequence {
		walk.Step(j)
	}
	a.steps += lineStep * len(sequence)
	if a.later.price == 0 {
		return walk.Cost()
	}
	worked := func(t shop.Time) float64 {
		return float64(a.later.clock.Worked(t) - a.later.clock.Worked(a.in.Ready.Free1))
	}
	length := a.gaps.share*worked(walk.Free1) + (1-a.gaps.share)*worked(walk.Free2)
	return walk.Cost() + shop.Cost(min(float64(shop.Infinite/4), a.later.price*length))
}

// refresh times and prices some positions. Those before them must be timed.
func (a *softAnnealer) refresh(b block) {
	a.horizon = b.from
	a.extend(b.to)
	a.reprice(b.from, b.to)
	a.meanGap = 0
	for _, own := range a.rates[b.from+1 : b.to+1] {
		a.meanGap += own.gap / float64(b.to-b.from)
	}
}

// sweep goes over the free positions, and reports whether the run goes on.
func (a *softAnnealer) sweep(heat float64) bool {
	const zone = 8
	a.horizon = a.free.from
	for from := a.free.from; from < a.free.to; from += zone {
		a.extend(min(a.size(), a.free.to+softAhead, from+zone+softReach))
		own := &a.rates[from+1]
		temperature := heat * a.operation * (a.weight + softTailFactor*(own.price+a.stops[own.stop].multiplier))
		for at := from; at < min(from+zone, a.free.to); at++ {
			a.scanFrom(at, temperature)
		}
		steps := a.steps * 3 / 2 // they take longer than those of the other annealers
		if a.steps = 0; !a.run.Spend(steps) {
			return false
		}
	}
	return true
}

// scanFrom draws a block that begins at a position, and scans for a place to carry it to or a block to swap it with.
func (a *softAnnealer) scanFrom(at int, temperature float64) {
	const carries = 84 // of 256 scans, half of them backward
	bits := a.random.next()
	own, kind := block{at, a.blockEnd(at, uint16(bits))}, uint8(bits>>16)
	if a.steps++; a.rates[own.from+1].markers != a.rates[own.to+1].markers {
		return
	}
	reach := a.reaches[uint8(bits>>24)]
	end := min(a.horizon, a.free.to)
	near, direction := 1+int(a.skip*float64(reach)), 1.0
	if kind < carries/2 {
		direction = -1
	}
	s := a.newScan(own, direction, temperature, uint8(bits>>32))
	switch {
	case direction < 0:
		a.carry(&s, own.from-near, max(a.free.from, own.from-reach)-1, -1)
	case kind < carries:
		a.carry(&s, own.to+near, min(end, own.to+reach)+1, 1)
	default:
		jobs := geometric(uint8(bits>>40), own.to-own.from)
		a.swap(&s, jobs, own.to+near, min(end-jobs, own.to+reach)+1)
	}
}

// blockEnd chooses where a block ends: after a few jobs, or at the first wide gap, such as the end of a run of one
// product.
func (a *softAnnealer) blockEnd(at int, bits uint16) int {
	const runs, longestRun = 70, 24 // runs is out of 256 blocks
	if uint8(bits) >= runs {
		return min(a.free.to, at+geometric(uint8(bits>>8), 1))
	}
	wide, end := a.meanGap*float64(bits>>8+32)/96, at+1
	for end < min(a.free.to, at+longestRun) && a.rates[end+1].gap < wide && a.slots[end].id >= 0 {
		end++
	}
	return end
}

// geometric turns a random byte into a number of jobs, which is mostly small. It is larger beside a longer block.
func geometric(bits uint8, beside int) int {
	return 1 + int(float64(tolerances[bits])/64*(0.45+0.17*float64(min(beside, 8))))
}

// try makes a move if it adds at most limit to the cost. It looks closer in stages, and gives up as soon as one is
// clearly above the limit.
func (a *softAnnealer) try(m move, limit float64) bool {
	const near, allowedError = 3, 0.3 // the error is a share of what the delay of later jobs is estimated to cost
	if a.estimate(m) > limit {
		return false
	}
	a.begin(m.from)
	a.walk(m.right, m.to, shop.Infinite)
	a.walk(m.left, m.right, shop.Infinite)
	a.walk(m.from, m.left, shop.Infinite)
	at := min(a.horizon, m.to+near)
	a.walk(m.to, at, shop.Infinite)
	a.steps += 4
	if delta, delay := a.beyond(at); a.slots[at].id >= 0 && float64(a.trial.delta)+delta-allowedError*math.Abs(delay)*a.rates[at+1].price > limit {
		return false
	}
	far := min(a.horizon, at+softAhead)
	if !a.walk(at, far, shop.Cost(min(limit, mostHeat))) {
		return false
	}
	if delta, _ := a.beyond(far); float64(a.trial.delta)+delta > limit {
		return false
	}
	a.apply(m)
	a.reprice(m.from, m.to)
	return true
}
