package search

import "math"

// scan looks for a new place for one block. For each place it takes a few multiplications, which leave out all that is
// not linear but one due date on each side. Few places pass, so far more are looked at than random moves could reach.
type scan struct {
	own           block
	inner, weight float64 // the block's time without the gap before it, and its weight
	// base is the part of the estimate that does not depend on the place.
	base        float64
	temperature float64
	tolerances  *[256]float32
	// The block's cost bends by twice bend where its end passes due, in the direction of the scan.
	due, bend, direction float64
}

// positive is twice the part of x above zero. It needs no branch.
func positive(x float64) float64 { return x + math.Abs(x) }

func (a *softAnnealer) newScan(own block, direction, temperature float64, offset uint8) scan {
	sum, end := a.sum(own.from, own.to), a.ends[own.to]
	s := scan{own: own, inner: sum.time - a.rates[own.from+1].gap, weight: sum.weight, temperature: temperature, direction: direction}
	s.tolerances = (*[256]float32)(shuffledTolerances[offset:])
	nearest := math.Inf(1)
	for i := own.from + 1; i <= own.to; i++ {
		if slack := direction * (a.rates[i].due - a.ends[i]); slack >= 0 && slack < nearest {
			nearest, s.bend, s.due = slack, a.rates[i].late/2, end+direction*(slack+a.operation/2)
		}
	}
	price := a.priceAt(own.to)
	s.base = -sum.weight*end - baseError*a.operation*a.weight - scanError*a.operation*price - a.stops[a.rates[own.to+1].stop].relief()
	a.steps += 4
	return s
}

// priceAt is the cost of delaying a position by one unit, with the next stop's penalty.
func (a *softAnnealer) priceAt(at int) float64 {
	own := &a.rates[at+1]
	return own.price + a.stops[own.stop].slope
}

// carry tries to take a block to just before each position from one on, in the direction of step, until it has made
// a move or reaches end.
func (a *softAnnealer) carry(s *scan, at, end, step int) {
	first, last := &a.rates[s.own.from+1], &a.rates[s.own.to]
	into, outOf := a.gaps.leading(first.follower), a.gaps.following(last.leader)
	base := s.base + a.priceAt(s.own.to)*a.replaced(s.own, block{}, s.inner+first.gap, 0)
	if step < 0 {
		base += s.weight * s.inner
	}
	began, stop, slope, relief := at, int32(0), 0.0, 0.0
	for ; (end-at)*step > 0; at += step {
		before, after := &a.rates[at], &a.rates[at+1]
		if after.stop != stop {
			stop = after.stop
			slope, relief = a.stops[stop].slope, a.stops[stop].relief()
		}
		longer, then := float64(into[before.leader]+outOf[after.follower])+s.inner-after.gap, a.ends[at]
		price := after.price + slope
		if step < 0 {
			if price -= s.weight; first.release > float64(a.slots[at].before.Free2)+a.operation && a.slots[at].id >= 0 {
				break
			}
		}
		limit := s.temperature * float64(s.tolerances[uint8(at)])
		if longer*price+s.weight*then+s.bend*positive(s.direction*(then-s.due))+base-relief > limit {
			continue
		}
		m := move{s.own.from, s.own.to, at, at}
		if step < 0 {
			m = move{at, at, s.own.from, s.own.to}
		}
		if a.try(m, limit) {
			break
		}
	}
	a.steps += (at - began) * step / 2
}

// swap tries to swap a block with the so many jobs from each later position on, until it has made a move or reaches
// end.
func (a *softAnnealer) swap(s *scan, jobs, at, end int) {
	if at >= end {
		return
	}
	rates, ends := a.rates, a.ends
	first, last, before, after := &rates[s.own.from+1], &rates[s.own.to], &rates[s.own.from], &rates[s.own.to+1]
	into, outOf := a.gaps.leading(first.follower), a.gaps.following(last.leader)
	intoFront, outOfFront := a.gaps.following(before.leader), a.gaps.leading(after.follower)
	frontPrice, start := a.priceAt(s.own.to), ends[s.own.from]
	base, released := s.base-frontPrice*(s.inner+first.gap+after.gap), float64(a.slots[s.own.from].before.Free2)+a.operation
	other := a.sum(at, at+jobs-1)
	began, stop, slope, relief := at, int32(0), 0.0, 0.0
	for ; at < end; at++ {
		head, tail, behind := &rates[at+1], &rates[at+jobs], &rates[at+jobs+1]
		if behind.stop != stop {
			stop = behind.stop
			slope, relief = a.stops[stop].slope, a.stops[stop].relief()
		}
		time, weight := other.time+tail.time, other.weight+tail.weight
		other = blockSum{time - head.time, weight - head.weight}
		front := float64(intoFront[head.follower]+outOfFront[tail.leader]) + time - head.gap
		back := float64(into[rates[at].leader]+outOf[behind.follower]) + s.inner - time - behind.gap
		then, earlier, limit := ends[at+jobs], ends[at]-start, s.temperature*float64(s.tolerances[uint8(at)])
		delta := front*frontPrice + back*(behind.price+slope) + s.weight*then - weight*earlier + base - relief
		if delta > limit || head.release > released || head.markers != behind.markers {
			continue
		}
		if delta += s.bend * positive(then-s.due); ends[at+1] > head.due {
			delta += head.late / 2 * positive(head.due-ends[at+1]+earlier-a.operation/2)
		}
		if a.steps++; delta <= limit && a.try(move{s.own.from, s.own.to, at, at + jobs}, limit) {
			break
		}
	}
	a.steps += (at - began) * 3 / 4
}

// shuffledTolerances holds the tolerances twice, in a mixed order and as multiples of the temperature. A scan reads them
// from a random offset, which is cheaper than drawing one for each place.
var shuffledTolerances = func() (shuffled [512]float32) {
	const stride = 167
	for i := range shuffled {
		shuffled[i] = float32(tolerances[i*stride%len(tolerances)]) / 64
	}
	return shuffled
}()
