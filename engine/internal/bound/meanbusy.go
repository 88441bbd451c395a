package bound

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// MeanBusyScope is what MeanBusy holds for. It needs each job to end no earlier than if it ran first.
var MeanBusyScope = shop.Scope{Holds: shop.Basic}

// MeanBusy is a lower bound from one machine that may interrupt jobs. A job's mean busy time is the mean of the
// moments at which it is worked on, and the job ends at least half its length after that. Always working on the
// most weight per length minimises the weighted sum of those means. Tardiness is replaced by a straight line below
// it. The first round estimates the slopes, and each later one fits them to the ends of the round before.
//
// It is zero outside MeanBusyScope.
func MeanBusy(in *shop.Instance, rounds int) shop.Cost {
	if !MeanBusyScope.Takes(in) {
		return 0
	}
	best := aloneCosts(in)
	if !in.Uses(shop.FeatureTardiness) {
		rounds = 1
		if !in.Uses(shop.FeatureFlowTime) {
			rounds = 0
		}
	}
	if rounds > 0 {
		machines := machinesOf(in)
		for _, m := range machines {
			best = max(best, m.fit(in.Jobs, rounds))
		}
		if !in.Rules.HasBuffer() {
			// A job's span begins no sooner than its first operation, in the time in which either machine works.
			spans := machine{machines[0].tasks, machines[2].stops, machines[2].clock}
			best = max(best, spans.fitHandovers(in.Jobs, max(rounds, 2), &machines[2]))
		}
	}
	return best + MakespanCost(in)
}

// task is a job on one machine.
type task struct {
	job                int
	head, length, tail float64
	weight             float64
	left, moment       float64 // work to do; the integral of time over the work done
}

type machine struct {
	tasks []task // by head
	stops []shop.Stop
	clock *shop.WorkClock
}

func newMachine(calendar *shop.Calendar, jobs int) machine {
	return machine{make([]task, 0, jobs), calendar.Stops(), shop.NewWorkClock(calendar)}
}

// machinesOf gives both machines, and a third whose times are the means of theirs. Jobs run in the same sequence
// on both, so they do not overlap on the third either. Its means are of the time in which either machine works.
func machinesOf(in *shop.Instance) [3]machine {
	machines := [3]machine{newMachine(in.Calendar1, len(in.Jobs)), newMachine(in.Calendar2, len(in.Jobs)), newMachine(CommonStops(in), len(in.Jobs))}
	either := machines[2].clock
	for j := range in.Jobs {
		job := &in.Jobs[j]
		slot := in.Place(in.Ready, job)
		head1, head2, p1, p2 := float64(slot.Start1), float64(slot.Start2), float64(job.P1), float64(job.P2)
		machines[0].tasks = append(machines[0].tasks, task{job: j, head: head1, length: p1, tail: p2})
		machines[1].tasks = append(machines[1].tasks, task{job: j, head: head2, length: p2})
		sum := either.Worked(slot.Start1) + either.Worked(slot.Start2)
		machines[2].tasks = append(machines[2].tasks, task{job: j, head: float64(either.Last(sum/2)) + float64(sum%2)/2, length: (p1 + p2) / 2, tail: p2 / 2})
	}
	for _, m := range machines {
		slices.SortFunc(m.tasks, func(a, b task) int { return cmp.Compare(a.head, b.head) })
	}
	return machines
}

// fit is the best bound on the jobs' costs that this machine gives in so many rounds.
func (m *machine) fit(jobs []shop.Job, rounds int) (best shop.Cost) {
	slopes := m.estimateSlopes(jobs) // as a share of Late
	for round := range rounds {
		best = max(best, m.round(jobs, slopes, round))
	}
	return best
}

// round is the bound for some slopes, which it then adjusts.
func (m *machine) round(jobs []shop.Job, slopes []float64, round int) shop.Cost {
	for k := range m.tasks {
		job := &jobs[m.tasks[k].job]
		m.tasks[k].weight = float64(job.Flow) + slopes[k]*float64(job.Late)
	}
	m.work()
	var total Sum
	for k := range m.tasks {
		t := &m.tasks[k]
		job, end := &jobs[t.job], t.end()
		total.Add(t.weight * end)
		total.Add(-float64(job.Flow) * float64(job.Release))
		total.Add(-slopes[k] * float64(job.Late) * float64(job.Due))
		slopes[k] = adjustSlope(slopes[k], job, end, round)
	}
	return total.Bound()
}

func (t *task) end() float64 {
	if t.length == 0 {
		return t.head + t.tail
	}
	return t.moment/t.length + t.length/2 + t.tail
}

// work schedules the tasks with interruptions: it always runs the released task with the most weight per length.
// All times are multiples of one half, so floating point holds them exactly.
func (m *machine) work() {
	byDensity, rank := m.rank()
	ready := newRankSet(len(m.tasks))
	now, stops, next := 0.0, m.stops, 0
	for next < len(m.tasks) || ready.size > 0 {
		if ready.size == 0 {
			now = max(now, m.tasks[next].head)
		}
		for ; len(stops) > 0 && float64(stops[0].Start) <= now; stops = stops[1:] {
			now = max(now, float64(stops[0].End))
		}
		for ; next < len(m.tasks) && m.tasks[next].head <= now; next++ {
			m.tasks[next].left, m.tasks[next].moment = m.tasks[next].length, 0
			ready.add(rank[next])
		}
		t := &m.tasks[byDensity[ready.first()]]
		span := t.left
		if next < len(m.tasks) {
			span = min(span, m.tasks[next].head-now)
		}
		if len(stops) > 0 {
			span = min(span, float64(stops[0].Start)-now)
		}
		t.moment += span * (now + span/2)
		now += span
		if t.left -= span; t.left == 0 {
			ready.removeFirst()
		}
	}
}

func (m *machine) rank() (byDensity, rank []int) {
	density := make([]float64, len(m.tasks))
	byDensity, rank = make([]int, len(m.tasks)), make([]int, len(m.tasks))
	for k, t := range m.tasks {
		byDensity[k] = k
		if t.length > 0 {
			density[k] = t.weight / t.length
		}
	}
	slices.SortFunc(byDensity, func(a, b int) int { return cmp.Compare(density[b], density[a]) })
	for r, k := range byDensity {
		rank[k] = r
	}
	return byDensity, rank
}

// rankSet is a priority queue of distinct small numbers.
type rankSet struct {
	words []uint32
	from  int // the words before it are empty
	size  int
}

func newRankSet(limit int) *rankSet { return &rankSet{words: make([]uint32, limit/32+1)} }

func (s *rankSet) add(rank int) {
	s.words[rank/32] |= 1 << (rank % 32)
	s.from = min(s.from, rank/32)
	s.size++
}

func (s *rankSet) first() int {
	for s.words[s.from] == 0 {
		s.from++
	}
	return s.from*32 + bits.TrailingZeros32(s.words[s.from])
}

func (s *rankSet) removeFirst() {
	rank := s.first()
	s.words[rank/32] &^= 1 << (rank % 32)
	s.size--
}
