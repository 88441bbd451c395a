package search

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

const (
	// mostSoftJobs is the most jobs that the softAnnealer takes at once. In a longer sequence, an overrun takes too long
	// to reach the end.
	mostSoftJobs = 600
	// The least work for each job in a round. A rolling horizon needs more, since an overrun that is left spoils the
	// shifts after it.
	leastSoftRound, leastRollingRound = 6000, 20_000
	// finishShare is the part of a round, and of the run, that anneals the result on the instance itself.
	finishShare = 0.05
)

// hardAnnealer anneals the instance itself, and offers what it finds.
type hardAnnealer interface {
	annealRound(r round)
	// finish anneals a good sequence at the lowest temperature.
	finish(sequence []int, work int64)
}

// softSearch is the rounds of a softAnnealer.
type softSearch struct {
	pace pace
	*softAnnealer
	jobs       float64
	leastRound float64 // work for each job
	// current is the latest result that was near the incumbent. Going on from it lets the outline change in steps.
	current     []int
	currentCost shop.Cost
	hard        hardAnnealer
}

// improveSoftly searches with soft stops until the run is over. It returns at once if they do not suit the instance or
// the time left.
func improveSoftly(in *shop.Instance, p pace, hard hardAnnealer) {
	s := softSearch{pace: p, jobs: float64(len(in.Jobs)), leastRound: leastSoftRound, hard: hard}
	if s.jobs > mostSoftJobs {
		s.leastRound = leastRollingRound
	}
	if p.workLeft() < s.leastRound*s.jobs || p.run.Over() {
		return
	}
	if s.softAnnealer = newSoftAnnealer(in, p.run); s.softAnnealer == nil {
		return
	}
	if s.jobs > mostSoftJobs { // on some calendars the horizons gain less than this round, whose result then stands
		work := min(p.workLeft()/4, leastRollingRound*s.jobs)
		hard.annealRound(round{work: int64(work), expected: work})
	}
	for s.annealWhole(); !p.run.Over(); {
		if !s.annealSegment() {
			sequence, _ := p.run.Best()
			hard.finish(sequence, int64(min(p.workLeft(), leastSoftRound*s.jobs)))
		}
	}
}

// annealWhole runs growing rounds over the whole sequence, which settle its outline.
func (s *softSearch) annealWhole() {
	const (
		leastLastRound, longestRound = 25_000, 1_000_000 // work for each job
		// The outline of a longer sequence needs more of the time. From so many jobs it gets all.
		allTimeJobs = 450
	)
	run := s.run
	for each, last := s.leastRound, false; !last && !run.Over(); each *= roundGrowth {
		left := s.pace.workLeft() / s.jobs
		longest := min(left, longestRound, max(leastLastRound, s.jobs/allTimeJobs*left))
		if last = longest < roundGrowth/2*each; last {
			each = longest
		}
		c := newCooling(run, int64(each*s.jobs), 0, 0)
		if c.finish = 1 - finishShare; left < 1.4*each { // what would be left is too little for segments
			c.work, each = math.MaxInt64, left
		}
		sequence, _ := run.Best()
		if s.jobs > mostSoftJobs {
			annealRolling(s.in, sequence, c, each)
		} else {
			s.anneal(sequence, block{0, len(sequence)}, newSoftCooling(c, each, s.in.Line != nil, 1))
		}
		run.Offer(sequence, s.in.Cost(sequence), Name)
		s.hard.finish(sequence, int64(finishShare*each*s.jobs))
	}
}

// annealSegment anneals a random segment anew, and reports whether there was time for one. Luck decides how well each
// shift of a round ends up packed. A segment keeps what went well elsewhere, and all threads build on each gain.
func (s *softSearch) annealSegment() bool {
	const (
		leastJobs        = 30
		workPerPair      = 250       // a segment's work grows with the square of its size
		leastRounds      = 3         // of the longest segments must fit in the work left
		frontBias        = 1.4       // above 1, segments lie more often at the front, where a delay costs most
		coolest, hottest = 0.65, 2.6 // times the usual heat
	)
	run := s.run
	least, most := min(s.jobs, leastJobs), min(s.jobs, mostSoftJobs, math.Sqrt(s.pace.workLeft()/leastRounds/workPerPair))
	if run.Used() > 1-finishShare || 2*most < least {
		return false
	}
	size := 1 / (1/least + s.random.uniform()*(1/max(least, most)-1/least)) // each size gets the same time
	// A segment that would reach past an end is moved inside, so that the ends get their share.
	from := min(s.jobs-size, max(0, math.Pow(s.random.uniform(), frontBias)*(s.jobs-size/2)-size/4))
	hotter := coolest * math.Pow(hottest/coolest, s.random.uniform())
	c := newSoftCooling(newCooling(run, int64(workPerPair*size*size), 0, 0), workPerPair*size, s.in.Line != nil, hotter)
	sequence, _ := run.Best()
	if s.current != nil && s.nearIncumbent(s.currentCost) {
		copy(sequence, s.current)
	}
	cost := s.anneal(sequence, block{int(from), int(from + size + 0.5)}, c)
	if run.Offer(sequence, cost, Name); s.nearIncumbent(cost) {
		s.current, s.currentCost = sequence, cost
	}
	return true
}

// nearIncumbent reports whether a cost is above the incumbent's by less than that of a few jobs. The allowance falls to
// nothing as the run goes on.
func (s *softSearch) nearIncumbent(cost shop.Cost) bool {
	const jobs = 3
	run := s.run
	return float64(cost) < float64(run.Cost())*(1+jobs/s.jobs*(1-run.Used()))
}
