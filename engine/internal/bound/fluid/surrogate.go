package fluid

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// surrogate is one machine that stands for both. A job's position on it is a weighted mean of two working times: that
// of machine 1 when the job is done there, and that of machine 2 when the job starts there. Jobs run in the same
// sequence on both machines, so they do not overlap on the surrogate.
//
// Positions and lengths are in mean operations.
type surrogate struct {
	clocks    [2]*shop.WorkClock
	share     float64   // of machine 1
	operation float64   // the unit
	origin    float64   // the position before which nothing happens
	leastWait shop.Time // from any job's point on machine 1 to its start on machine 2
	latest    shop.Time // the last result of firstTime
}

// length is what so much work of each machine takes on the surrogate.
func (s *surrogate) length(first, second float64) float64 {
	return (s.share*first + (1-s.share)*second) / s.operation
}

func (s *surrogate) position(first, second shop.Time) float64 {
	return s.length(float64(s.clocks[0].Worked(first)), float64(s.clocks[1].Worked(second))) - s.origin
}

// earliestHandover is the earliest time at which a job at the position, or at a later one, can start on machine 2.
func (s *surrogate) earliestHandover(position float64) shop.Time {
	return s.firstTime(func(t shop.Time) bool { return s.position(t-s.leastWait, t) >= position-s.tolerance(position) })
}

// latestWork is the most that machine 1 can have worked when it has done a job at the position, or at an earlier one.
func (s *surrogate) latestWork(position float64) float64 {
	t := s.firstTime(func(t shop.Time) bool { return s.position(t, t+s.leastWait) > position+s.tolerance(position) })
	return float64(s.clocks[0].Worked(t)) / s.operation
}

// tolerance is more than the rounding error of a position.
func (s *surrogate) tolerance(position float64) float64 {
	return 1e-13 * (math.Abs(position) + s.origin + 1)
}

// firstTime finds the first time from zero at which a condition holds that then stays true. It searches outwards
// from its last result, since callers mostly go forward in small steps.
func (s *surrogate) firstTime(holds func(shop.Time) bool) shop.Time {
	fails, found := s.latest-1, s.latest
	for step := shop.Time(16); fails >= 0 && holds(fails); step *= 4 {
		fails, found = max(-1, fails-step), fails
	}
	for step := shop.Time(16); !holds(found); step *= 4 {
		fails, found = found, found+step
	}
	for found-fails > 1 {
		if middle := fails + (found-fails)/2; holds(middle) {
			found = middle
		} else {
			fails = middle
		}
	}
	s.latest = found
	return found
}
