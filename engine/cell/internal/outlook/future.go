package outlook

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// mostArrivals bounds the work of one future.
const mostArrivals = 120

// future plays a scene until its open jobs have ended.
type future struct {
	*scene
	random *rand.Rand // nil: everything goes as planned, and no job arrives

	pool     []job // the scene's jobs, and then those that have arrived
	waiting  [2][]int
	free     [2]shop.Time // when each machine's last operation ends
	mounted  [2]int
	uptime   [2]float64 // the work that each machine does before its next breakdown
	coming   job
	expected float64 // see arrivals.next

	ends  []shop.Time // by row
	left  int         // rows without an end
	steps int         // jobs ranked, over all plays
}

// play fills in the ends.
func (f *future) play(random *rand.Rand) {
	f.begin(random)
	for f.left > 0 {
		first, second := f.nextChoice(0), f.nextChoice(1)
		switch {
		case min(first, second) >= shop.Never:
			return // every open job is in a queue or on a machine, so this only guards the loop
		case f.blocked() || second <= first:
			f.run(1, second)
		default:
			f.admit(first)
			f.run(0, first)
		}
	}
}

func (f *future) begin(random *rand.Rand) {
	f.random, f.pool, f.left = random, append(f.pool[:0], f.jobs...), len(f.jobs)
	f.ends, f.coming = slices.Grow(f.ends[:0], f.left)[:f.left], job{known: shop.Never}
	if random != nil {
		f.expected = f.arrivals.start()
		f.coming = f.arrivals.next(&f.expected, random)
	}
	for i := range f.machines {
		f.waiting[i] = append(f.waiting[i][:0], f.queues[i]...)
	}
	for i := range f.machines {
		m := &f.machines[i]
		f.mounted[i], f.free[i], f.uptime[i] = m.mounted, m.back, f.drawUptime(i)
		if random != nil && len(m.repairsLeft) > 0 {
			f.free[i] = shop.Time(pick(m.repairsLeft, random))
		}
		if m.length > 0 {
			f.free[i] = workEnd(m.calendar, f.free[i], f.withBreakdowns(i, f.drawRest(m)))
		}
		if m.row >= 0 {
			f.finish(i, m.row)
		}
	}
}

// blocked reports whether machine 1 holds a job for which the buffer has no place.
func (f *future) blocked() bool { return len(f.waiting[1]) > f.places }

// nextChoice is when a machine is free and has a job to take.
func (f *future) nextChoice(i int) shop.Time {
	ready := shop.Never
	if i == 0 {
		ready = f.coming.known
	}
	for _, j := range f.candidates(i) {
		if ready = min(ready, f.pool[j].ready); ready <= f.free[i] {
			break
		}
	}
	return max(ready, f.free[i])
}

// candidates are the jobs that a machine may take next.
func (f *future) candidates(i int) []int {
	if i == 1 && !f.overtaking {
		return f.waiting[1][:min(1, len(f.waiting[1]))]
	}
	return f.waiting[i]
}

// admit lets the jobs arrive that come by a time.
func (f *future) admit(until shop.Time) {
	for f.coming.known <= until {
		f.waiting[0], f.pool = append(f.waiting[0], len(f.pool)), append(f.pool, f.coming)
		if f.coming = f.arrivals.next(&f.expected, f.random); len(f.pool) >= len(f.jobs)+mostArrivals {
			f.coming.known = shop.Never
		}
	}
}

// run gives a machine the job that it would choose at a time, if one is ready.
func (f *future) run(i int, at shop.Time) {
	chosen := f.choose(i, at)
	if chosen < 0 {
		return
	}
	j, m, wasBlocked := &f.pool[chosen], &f.machines[i], f.blocked()
	place := slices.Index(f.waiting[i], chosen)
	f.waiting[i] = slices.Delete(f.waiting[i], place, place+1)
	start := max(f.free[i], j.ready)
	if j.length[i] > 0 {
		// A machine is changed over before the job is ready for it, but not before the job is known.
		if setup := f.setup(i, j); setup > 0 {
			start, setup = m.calendar.Run(max(f.free[i], j.known), setup)
			start = max(j.ready, f.realEnd(i, start, f.setup(i, j), setup, m.Changeovers))
		}
		f.mounted[i] = j.kind
	}
	start, end := m.calendar.Run(start, j.length[i])
	f.free[i] = f.realEnd(i, start, j.length[i], end, m.Runs)
	if i == 1 && wasBlocked {
		f.free[0] = max(f.free[0], start)
	}
	f.finish(i, chosen)
}

func (f *future) setup(i int, j *job) shop.Time {
	if j.length[i] == 0 || j.row == f.machines[i].setUpFor {
		return 0
	}
	return f.changes.from(f.mounted[i])[j.kind][i]
}

// finish moves a job on from the machine whose last operation it is.
func (f *future) finish(i, index int) {
	switch j := &f.pool[index]; {
	case i == 0:
		j.ready, f.waiting[1] = f.free[0]+j.minWait, append(f.waiting[1], index)
	case j.row >= 0:
		f.ends[j.row], f.left = f.free[1], f.left-1
	}
}

// realEnd draws the end of work that was planned with a start, a length and an end.
func (f *future) realEnd(i int, start, length, end shop.Time, ratios []float32) shop.Time {
	if f.random == nil {
		return end
	}
	if len(ratios) > 0 {
		length = shop.Time(float64(length) * float64(pick(ratios, f.random)))
	}
	return workEnd(f.machines[i].calendar, start, f.withBreakdowns(i, length))
}

// drawRest draws what is left of the work under way, from the past runs that lasted longer than it has so far.
func (f *future) drawRest(m *machine) shop.Time {
	const tries = 8
	ratios := m.Runs
	if m.changing {
		ratios = m.Changeovers
	}
	for try := 0; try < tries && f.random != nil && len(ratios) > 0; try++ {
		if rest := shop.Time(float64(m.length)*float64(pick(ratios, f.random))) - m.worked; rest > 0 {
			return rest
		}
	}
	return max(0, m.length-m.worked)
}

// withBreakdowns adds to a machine's work the repairs that interrupt it.
func (f *future) withBreakdowns(i int, work shop.Time) shop.Time {
	const most = 100
	f.uptime[i] -= float64(work)
	for count := 0; f.uptime[i] < 0 && count < most; count++ {
		work += shop.Time(pick(f.machines[i].Repairs, f.random))
		f.uptime[i] += f.drawUptime(i)
	}
	return work
}

func (f *future) drawUptime(i int) float64 {
	m := &f.machines[i]
	if f.random == nil || m.Breakdowns == 0 || len(m.Repairs) == 0 {
		return float64(shop.Never)
	}
	return f.random.ExpFloat64() * float64(m.Worked) / m.Breakdowns
}

func pick[T ~float32 | ~int64](list []T, random *rand.Rand) T { return list[random.IntN(len(list))] }

// workEnd is when work ends that has begun. It pauses for breaks, and runs on through maintenance, as an overrun does.
func workEnd(calendar *shop.Calendar, start, work shop.Time) shop.Time {
	stops, end := calendar.Stops(), start+work
	first, _ := slices.BinarySearchFunc(stops, start, func(stop shop.Stop, at shop.Time) int { return int(min(max(stop.End-at-1, -1), 1)) })
	for _, stop := range stops[first:] {
		if stop.Start >= end {
			break
		}
		if stop.Break {
			end += stop.End - max(stop.Start, start)
		}
	}
	return end
}
