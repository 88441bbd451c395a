package fluid

import (
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// samples are the moments at which the multipliers are chosen. Between two samples, a price is linear in real time,
// as the jobs' costs are. The last sample is the horizon, where all multipliers are zero.
type samples struct {
	positions, times []float64
	// Each sample's price counts for so much of the surrogate before and after it, and for so much of machine 1.
	before, after, first []float64
}

// newSamples spreads about count samples evenly up to a position. A long stop of both machines gets one at each end,
// since prices drop there.
func newSamples(m *model, span float64, count int) (s samples) {
	period, latest := span/float64(count), 0.0
	add := func(position float64, time shop.Time) {
		latest = max(latest, float64(time))
		s.positions, s.times = append(s.positions, position), append(s.times, latest)
	}
	fill := func(from, to float64) {
		for k, steps := 1, int((to-from)/period+0.5); k < steps; k++ {
			position := from + (to-from)*float64(k)/float64(steps)
			add(position, m.earliestHandover(position))
		}
	}
	from := 0.0
	add(0, m.earliestHandover(1e-6)) // after any stop at the very start
	for _, stop := range bound.CommonStops(m.in).Stops() {
		if at := m.position(stop.Start, stop.Start); float64(stop.End-stop.Start) > 2*period*m.operation && at > from+period/2 && at < span-period/2 {
			fill(from, at)
			add(at, stop.Start)
			add(at, stop.End)
			from = at
		}
	}
	fill(from, span)
	add(span, m.earliestHandover(span))
	s.weigh(m)
	return s
}

// weigh divides the time between two samples among them.
func (s *samples) weigh(m *model) {
	const parts = 8
	s.before, s.after, s.first = make([]float64, s.count()), make([]float64, s.count()), make([]float64, s.count())
	work := m.readyWork()
	for k := range s.count() - 1 {
		step := (s.positions[k+1] - s.positions[k]) / parts
		for part := 0.0; part < parts && step > 0; part++ {
			later := (float64(m.earliestHandover(s.positions[k]+(part+0.5)*step)) - s.times[k]) / max(1, s.times[k+1]-s.times[k])
			until := m.latestWork(s.positions[k] + (part+1)*step)
			s.after[k], s.before[k+1] = s.after[k]+step*(1-later), s.before[k+1]+step*later
			s.first[k], s.first[k+1] = s.first[k]+(until-work)*(1-later), s.first[k+1]+(until-work)*later
			work = until
		}
	}
}

func (s *samples) count() int { return len(s.times) }

// place is a point between a sample and the next.
type place struct {
	sample int
	later  float64
}

// locate finds a value among the samples' times or positions.
func locate(among []float64, value float64) place {
	next, _ := slices.BinarySearch(among, value)
	next = min(max(next, 1), len(among)-1)
	return place{next - 1, min(1, max(0, (value-among[next-1])/max(1e-9, among[next]-among[next-1])))}
}

// in reads a series that has a value for each sample.
func (p place) in(series []float64) float64 {
	return series[p.sample] + p.later*(series[p.sample+1]-series[p.sample])
}
