package bound

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// levels is the number of equal steps into which a split cuts the longest operation.
const levels = 32

// split divides the time between two handovers, in a cell without a buffer. A handover is a job's start on machine 2.
// If job b follows job a, their handovers lie at least max(P2 of a, P1 of b) apart. Each level of that time counts
// for b with some share if P1 of b reaches it, and for a with the rest if P2 of a does. The two parts never add up to
// more than the maximum, so each job has a span around its handover that no other job's span overlaps.
type split struct {
	step   float64
	shares [levels + 1]float64
	sums   [levels + 1]float64 // by level: the shares below it, times step
}

func newSplit(jobs []shop.Job) *split {
	longest := shop.Time(1)
	for j := range jobs {
		longest = max(longest, jobs[j].P1, jobs[j].P2)
	}
	return &split{step: float64(longest) / levels}
}

// fit moves each level's share by pace towards the machine that has more work there. A job counts with its urgency.
func (s *split) fit(jobs []shop.Job, urgency func(job int) float64, pace float64) {
	var whole, part [levels + 1]float64 // by level: for the operations that end in it, machine 1 less machine 2
	for j := range jobs {
		weight := urgency(j)
		for _, length := range [2]shop.Time{jobs[j].P1, jobs[j].P2} {
			level, rest := math.Modf(float64(length) / s.step)
			whole[int(level)] += weight
			part[int(level)] += weight * rest
			weight = -weight
		}
	}
	for level, above := levels, 0.0; level >= 0; level, above = level-1, above+whole[level] {
		wanted := 0.0
		if above+part[level] > 0 {
			wanted = 1
		}
		s.shares[level] += pace * (wanted - s.shares[level])
	}
	for level := range levels {
		s.sums[level+1] = s.sums[level] + s.shares[level]*s.step
	}
}

// span is a job's time before and after its handover. Both are rounded down, by more than any rounding error.
func (s *split) span(job *shop.Job) (before, after float64) {
	counted := func(length shop.Time) float64 {
		level, rest := math.Modf(float64(length) / s.step)
		return s.sums[int(level)] + rest*s.step*s.shares[int(level)]
	}
	const tolerance = 1e-12
	margin := tolerance * s.step * levels
	return max(0, math.Floor(counted(job.P1)-margin)), max(0, math.Floor(float64(job.P2)-counted(job.P2)-margin))
}

// fitHandovers is fit on a machine whose tasks are the jobs' spans. Each round also fits the split, in which a job is
// as urgent as the weight of the jobs that end after it.
func (m *machine) fitHandovers(jobs []shop.Job, rounds int, first *machine) (best shop.Cost) {
	s, urgencies := newSplit(jobs), first.urgencies()
	var slopes []float64
	for round := range rounds {
		s.fit(jobs, func(j int) float64 { return urgencies[j] }, 1/float64(round+1))
		for k := range m.tasks {
			t := &m.tasks[k]
			before, after := s.span(&jobs[t.job])
			t.length, t.tail = before+after, float64(jobs[t.job].P2)-after
		}
		if round < 1+rounds/2 {
			slopes = m.estimateSlopes(jobs)
		}
		best = max(best, m.round(jobs, slopes, max(0, round-rounds/2)))
		urgencies = m.urgencies()
	}
	return best
}

// urgencies has for each job about the weight of the tasks that end after it, in the latest round.
func (m *machine) urgencies() []float64 {
	const buckets = 64
	first, last := m.tasks[0].head, m.tasks[0].head+1
	for k := range m.tasks {
		last = max(last, m.tasks[k].end())
	}
	var behind [buckets + 2]float64
	bucket := func(t *task) int { return int(max(0, t.end()-first) / (last - first) * buckets) }
	for k := range m.tasks {
		behind[bucket(&m.tasks[k])] += m.tasks[k].weight
	}
	for b := buckets; b >= 0; b-- {
		behind[b] += behind[b+1]
	}
	urgencies := make([]float64, len(m.tasks))
	for k := range m.tasks {
		urgencies[m.tasks[k].job] = behind[bucket(&m.tasks[k])]
	}
	return urgencies
}
