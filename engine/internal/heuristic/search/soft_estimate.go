package search

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// softEstimator keeps, beside a softTimeline, what it takes to estimate a move in constant time. It takes the cell for
// one machine, on which each job needs its length and the gap before it.
type softEstimator struct {
	softTimeline
	gaps gapTable
	// rates has an entry before the first position, so that of position i is rates[i+1], as in ends. The entries at
	// both ends are zero, but for the price of later jobs.
	rates []rate
}

// rate describes one position.
type rate struct {
	time, gap float64 // time is the job's length plus the gap before it
	// weight is the cost of delaying the job by one unit. price is the same for it and all later jobs, without
	// the penalty of stop.
	weight, price float64
	release, due  float64
	late          float64 // what weight gains at the due date
	stop          int32   // the next marker, unless the cell is idle before it
	markers       int32   // how many stand here or later
	leader        uint8
	follower      uint8
}

// reprice renews the rates of the positions in [from, to), which must be timed.
func (e *softEstimator) reprice(from, to int) {
	for i := to - 1; i >= from; i-- {
		slot, own, next := &e.slots[i], &e.rates[i+1], &e.rates[i+2]
		if slot.id < 0 {
			stop := &e.stops[-slot.id]
			stop.at, stop.passes = i, e.passes(i)
			*own = rate{stop: int32(-slot.id), markers: next.markers + 1, price: stop.passes * (next.price + e.stops[next.stop].slope), leader: e.leaderAt(i)}
			e.link(i + 1)
			continue
		}
		job := &e.jobs[slot.id]
		own.time, own.gap = e.gaps.share*float64(job.P1)+(1-e.gaps.share)*float64(job.P2), 0
		own.weight, own.release, own.due, own.late = float64(job.flow), float64(job.Release), float64(job.due), float64(job.late)
		own.stop, own.markers, own.leader, own.follower = next.stop, next.markers, e.gaps.leader[slot.id], e.gaps.follower[slot.id]
		if e.ends[i+1] > own.due {
			own.weight += own.late
		}
		e.link(i + 1)
		own.price = next.price + own.weight
		// A delay pushes work across a break. That work is mostly more urgent than the least.
		if i+2 <= e.horizon && e.slots[i+1].id >= 0 {
			if paused := e.paused[e.slots[i+2].before.pause] - e.paused[e.slots[i+1].before.pause]; paused > 0 {
				own.price += 1.3 * float64(paused) * e.density(i+1)
			}
		}
		if float64(job.Release-max(slot.before.Free1, slot.before.resume[0])) > e.operation {
			own.price, own.stop = 0, 0
		}
	}
	e.link(from)
	e.steps += (to - from) * 3 / 2
}

// leaderAt is the class as which the marker at a position leads. With changeovers, that is the class of the job before
// it, whose product is still mounted.
func (e *softEstimator) leaderAt(at int) uint8 {
	for ; at >= 0 && len(e.changeovers) > 1; at-- {
		if id := e.slots[at].id; id >= 0 {
			return e.gaps.leader[id]
		}
	}
	return 0
}

// passes is the share of a delay before the marker at a position that the later positions still feel, through a machine
// that it does not stop.
func (e *softEstimator) passes(at int) float64 {
	m, next := &e.stops[-e.slots[at].id].marker, &e.slots[at+1]
	other := slices.Index(m.start[:], shop.Never)
	switch {
	case other < 0 || at+1 == e.size():
		return 0
	case next.id < 0:
		if e.stops[-next.id].start[other] < shop.Never {
			return 1
		}
		return 0
	}
	job, delay := &e.jobs[next.id], shop.Time(e.operation)
	free := [2]shop.Time{next.before.Free1, next.before.Free2}
	free[other] += delay
	old, delayed := job.Step(next.before.State, 0), job.Step(shop.State{Free1: free[0], Free2: free[1]}, 0)
	return (e.gaps.share*float64(delayed.Free1-old.Free1) + (1-e.gaps.share)*float64(delayed.Free2-old.Free2)) / float64(delay)
}

// link renews the gap before a position.
func (e *softEstimator) link(at int) {
	own := &e.rates[at+1]
	gap := e.gaps.between(e.rates[at].leader, own.follower)
	own.time, own.gap = own.time-own.gap+gap, gap
}

// density is the weight for each unit of time of the jobs just before a position or of those just after it, whichever
// is less. It stands for the least urgent work there.
func (e *softEstimator) density(at int) float64 {
	const jobs = 4
	before, after := e.sum(max(0, at-jobs), at), e.sum(at, min(e.size(), at+jobs))
	return min(before.weight/(before.time+1), after.weight/(after.time+1))
}

// blockSum is the total time and weight of a block.
type blockSum struct{ time, weight float64 }

func (e *softEstimator) sum(from, to int) (s blockSum) {
	for i := from + 1; i <= to; i++ {
		s.time, s.weight = s.time+e.rates[i].time, s.weight+e.rates[i].weight
	}
	return s
}

// beyond estimates what the trial adds to the cost from a position on, and by how much it delays that position.
func (e *softEstimator) beyond(at int) (delta, delay float64) {
	old, own := &e.slots[at].before, &e.rates[at+1]
	delay = e.gaps.share*float64(e.trial.Free1-old.Free1) + (1-e.gaps.share)*float64(e.trial.Free2-old.Free2)
	return delay*own.price + e.stops[own.stop].change(delay), delay
}

// replaced is how much longer the sequence gets where one block takes the place of another. Either may be empty.
func (e *softEstimator) replaced(old, by block, oldTime, byTime float64) float64 {
	before, after := &e.rates[old.from], &e.rates[old.to+1]
	if by.from == by.to {
		return e.gaps.between(before.leader, after.follower) - oldTime - after.gap
	}
	first, last := &e.rates[by.from+1], &e.rates[by.to]
	return e.gaps.between(before.leader, first.follower) + byTime - first.gap + e.gaps.between(last.leader, after.follower) - oldTime - after.gap
}

// The errors allowed in estimates.
const (
	baseError  = 1.7  // in units of the cost of delaying a mean job by a mean operation
	scanError  = 0.03 // in a scan: a share of the cost of delaying the later jobs by an operation
	shiftError = 0.1  // a share of the cost of shifting the jobs that a move passes
)

// estimate approximates what a move adds to the cost, and errs on the low side. The move must pass at least one
// position.
func (e *softEstimator) estimate(m move) float64 {
	a, b := block{m.from, m.left}, block{m.right, m.to}
	sumA, sumB := e.sum(a.from, a.to), e.sum(b.from, b.to)
	front, back := e.replaced(a, b, sumA.time, sumB.time), e.replaced(b, a, sumB.time, sumA.time)
	between, behind := &e.rates[m.left+1], &e.rates[m.to+1]
	later, earlier := e.ends[m.to]-e.ends[m.left], e.ends[m.right]-e.ends[m.from]
	delta := front*between.price + back*behind.price + sumA.weight*(later+back) - sumB.weight*earlier
	if between.stop == behind.stop {
		delta += e.stops[behind.stop].change(front+back) + front*(sumA.weight-sumB.weight) - shiftError*math.Abs(front)*(between.price-e.rates[m.right+1].price)
	} else {
		delta += e.stops[between.stop].change(front) + e.stops[behind.stop].change(back) - shiftError*math.Abs(front)*between.price
	}
	for i := a.from + 1; i <= a.to; i++ {
		if slack := e.rates[i].due - e.ends[i]; slack >= 0 && later-e.operation/2 > slack {
			delta += e.rates[i].late * (later - e.operation/2 - slack)
		}
	}
	for i := b.from + 1; i <= b.to; i++ {
		if lateness := e.ends[i] - e.rates[i].due; lateness > 0 && earlier-e.operation/2 > lateness {
			delta += e.rates[i].late * (earlier - e.operation/2 - lateness)
		}
	}
	e.steps += 4 + (a.to-a.from+b.to-b.from)/2
	return delta - baseError*e.operation*e.weight
}
