package search

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// softStop is a marker in the sequence, with the penalty for overrunning it. The penalty is that of an augmented
// Lagrangian: about the multiplier for each unit of time, and the same as a credit for time left unused. So a move
// that saves time before a stop gains, although no other job fits there yet.
type softStop struct {
	marker
	at      int     // its position
	overrun float64 // as last timed
	passes  float64 // see softEstimator.passes
	// multiplier estimates what one more unit of time before the stop would save.
	multiplier float64
	// The penalty has the slopes credit and charge on either side of zero, grows with curve, and is flat below
	// -mostUnused. Any overrun also costs fixed.
	credit, charge, curve, mostUnused, fixed float64
	slope                                    float64 // the one slope that screening assumes
}

func (s *softStop) penalty(overrun float64) float64 {
	if overrun > 0 {
		return s.fixed + overrun*(s.charge+s.curve*overrun)
	}
	if overrun < -s.mostUnused {
		overrun = -s.mostUnused
	}
	return overrun * (s.credit + s.curve*overrun)
}

func (s *softStop) cost(overrun float64) shop.Cost {
	const most = 1 << 54 // so that sums cannot overflow
	penalty := s.penalty(overrun)
	if math.Abs(penalty) > most {
		penalty = math.Copysign(most, penalty)
	}
	return shop.Cost(penalty)
}

// change is what a delay of the jobs before the stop adds to the penalty.
func (s *softStop) change(delay float64) float64 {
	return s.penalty(s.overrun+delay) - s.penalty(s.overrun)
}

// relief is about the most by which change can be below what slope gives. That is where a move brings the overrun to
// zero.
func (s *softStop) relief() float64 { return 0.8 * (s.penalty(s.overrun) - s.slope*s.overrun) }

// The phases of a round, which go from 0 to 1. Until repairFrom the multipliers are learned. Then the overruns that are
// left are charged ever more. From noCreditFrom, unused time is worth nothing, as on the instance.
const repairFrom, noCreditFrom = 0.7, 0.93

// estimateMultipliers starts each stop's multiplier at the weight of the work that waits behind it.
func (e *softEstimator) estimateMultipliers() {
	const leastShare = 0.05 // for a stop that seems to hold nothing up
	price, firstRelease := e.later.price, math.Inf(1)
	if price > 0 {
		firstRelease = 0
	}
	for i := e.size() - 1; i >= 0; i-- {
		if id, own := e.slots[i].id, &e.rates[i+1]; id >= 0 {
			price, firstRelease = price+max(own.weight, own.price-e.rates[i+2].price), min(firstRelease, own.release)
		} else if stop := &e.stops[-id]; firstRelease < float64(stop.begins()) {
			price += float64(stop.ends()-stop.begins()) * e.density(i)
			stop.multiplier = price * max(leastShare, 1-stop.passes)
		}
		if firstRelease > float64(e.slots[i].before.Free2)+e.operation {
			price = 0
		}
	}
}

// adaptPenalties sets the penalties for the next sweep. done is the round's phase, and elapsed the part of it that the
// last sweep took. After the first sweep, it sets only those among the timed positions. Repair closes the stops from
// the front, so that an overrun can still move back through the later ones, to where there is room.
func (e *softEstimator) adaptPenalties(done, elapsed float64, timed block) {
	const (
		repairRate = 70  // at which the charge grows, over a whole round
		mostCharge = 1e4 // times the multiplier
		barrier    = 10  // the cost of overrunning a closed stop, in operations
	)
	closed := done > repairFrom
	for i := 1; i < len(e.stops); i++ {
		s := &e.stops[i]
		if done > 0 && (s.at < timed.from || s.at >= timed.to) {
			continue
		}
		scale := s.multiplier + e.weight
		if done <= repairFrom {
			e.learnMultiplier(i, done, elapsed)
		} else if s.overrun > 0 {
			s.charge = min(mostCharge*scale, max(s.charge, scale)*(1+min(1, repairRate*elapsed)))
		}
		s.shape(done, e.operation)
		if closed = closed && s.overrun <= 0; closed {
			s.fixed += barrier * scale * e.operation
		}
	}
}

// learnMultiplier raises a stop's multiplier if it is overrun, and lowers it if time is left. It sets the charge ever
// further above the multiplier.
func (e *softEstimator) learnMultiplier(i int, done, elapsed float64) {
	const (
		rate, mostRate          = 18, 0.15 // over a whole round, and in one sweep
		margin                  = 0.07     // the time to leave unused by the end, in operations
		halfRate                = 0.45     // the overrun that gives half the rate, likewise
		least                   = 0.05     // times the mean weight
		firstExcess, lastExcess = 0.08, 0.9
	)
	s := &e.stops[i]
	overrun, stride := s.overrun/e.operation+margin*done, s.multiplier
	if overrun > 1 { // the multiplier may be far too low
		stride = max(stride, e.stops[min(i+1, len(e.stops)-1)].multiplier/2, e.weight)
	}
	s.multiplier = max(least*e.weight, s.multiplier+stride*min(mostRate, rate*elapsed)*overrun/(math.Abs(overrun)+halfRate))
	s.charge = s.multiplier + (s.multiplier+e.weight)*firstExcess*math.Pow(lastExcess/firstExcess, done/repairFrom)
}

// shape sets the rest of the penalty from the multiplier and the charge.
func (s *softStop) shape(done, operation float64) {
	const (
		firstCredit, lastCredit = 0.92, 0.7 // times the multiplier
		mostUnused, fixed       = 6, 0.05   // in operations
	)
	s.credit, s.slope, s.mostUnused = (firstCredit+(lastCredit-firstCredit)*done)*s.multiplier, s.multiplier, mostUnused*operation
	if done > noCreditFrom {
		s.credit = 0
	}
	if s.curve = s.credit / (2 * s.mostUnused); s.credit == 0 || s.overrun < -s.mostUnused/2 {
		s.slope = 0
	}
	s.fixed = max(0, s.charge-s.multiplier) * fixed * operation
}
