package search

import (
	"iter"
	"math"

	"example.com/tandem/engine/internal/anytime"
)

// pace tells how much work a search has left.
type pace struct {
	run   *anytime.Run
	began float64 // the share of the run that was used when the search began
}

// workLeft estimates the work still to come from the pace so far.
func (p pace) workLeft() float64 {
	used := p.run.Used()
	if used <= p.began || p.run.Spent() == 0 {
		return math.Inf(1)
	}
	return max(1, float64(p.run.Spent())*(1-used)/(used-p.began))
}

// roundGrowth is the factor from one round's work to the next one's.
const roundGrowth = 8

// round is one annealing of the incumbent.
type round struct {
	work     int64
	expected float64 // the work that it will really get
	repeats  int     // how many rounds of the longest kind came before it; zero for the last round of a run
}

// rounds yields rounds until the run is over. They grow from first to longest, which are work for each job. So a run
// that is cut short has still gained something.
func (p pace) rounds(jobs, first, longest int64) iter.Seq[round] {
	return func(yield func(round) bool) {
		for each, repeats := first, 0; !p.run.Over(); each = min(roundGrowth*each, longest) {
			r, left := round{work: each * jobs, repeats: repeats}, p.workLeft()
			if each == longest {
				repeats++
			}
			if left < 3*float64(r.work) {
				r.work, r.repeats = 3*r.work, 0 // to the end of the run: two short rounds gain less than one long one
			}
			if r.expected = min(float64(r.work), left); !yield(r) {
				return
			}
		}
	}
}
