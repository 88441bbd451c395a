package flowtime

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// linear is an instance relaxed to a buffer, no stops, and a cost that is linear in
// each job's end. Its time zero is the earliest start on machine 1.
type linear struct {
	jobs     []linearJob
	lag      shop.Time // machine 2 starts no sooner
	makespan shop.Cost
	constant shop.Cost
}

type linearJob struct {
	p1, p2, release shop.Time
	weight          shop.Cost
}

// linearise relaxes an instance. Stops only delay each job's release, and tardiness counts only for the jobs that
// are late even if they go first.
func linearise(in *shop.Instance) *linear {
	l := &linear{jobs: make([]linearJob, len(in.Jobs)), makespan: in.Makespan}
	start1, start2 := shop.Never, shop.Never
	for j := range in.Jobs {
		job := &in.Jobs[j]
		_, end1 := in.Calendar1.Run(max(in.Ready.Free1, job.Release), job.P1)
		_, end2 := in.Calendar2.Run(max(in.Ready.Free2, end1), job.P2)
		start1, start2 = min(start1, end1-job.P1), min(start2, end2-job.P2)
		l.jobs[j] = linearJob{job.P1, job.P2, end1 - job.P1, job.Flow}
		if end2 >= job.Due {
			l.jobs[j].weight += job.Late
		}
	}
	l.lag, l.constant = start2-start1, in.Makespan*shop.Cost(start1)
	for j, job := range in.Jobs {
		l.jobs[j].release -= start1
		l.constant += job.Flow*shop.Cost(start1-job.Release) + (l.jobs[j].weight-job.Flow)*shop.Cost(start1-job.Due)
	}
	return l
}

// A share is how much of a job's end counts by machine 1 and not by machine 2, in 64ths.
const (
	shareBits  = 6
	wholeShare = 1 << shareBits
)

// blend is a job's length on one machine that stands for both, times wholeShare.
func blend(p1, p2 shop.Time, share int) shop.Time {
	return shop.Time(share)*p1 + shop.Time(wholeShare-share)*p2
}

// VanDeVelde is a lower bound in O(n log n), or zero outside BoundScope. A job ends no sooner than either
// machine's work up to it allows, and so no sooner than any blend of the two. For a fixed blend, that is a
// one-machine problem, which sorting solves.
func VanDeVelde(in *shop.Instance) shop.Cost {
	if len(in.Jobs) == 0 || !BoundScope.Takes(in) {
		return 0
	}
	l := linearise(in)
	return max(0, l.constant+l.weightedEnds(0)+l.makespan*shop.Cost(l.lastEnd()))
}

// weightedEnds is a lower bound on the weighted sum of the jobs' ends, with less taken off each weight.
func (l *linear) weightedEnds(less shop.Cost) shop.Cost {
	var jobs []linearJob
	for _, job := range l.jobs {
		if job.weight -= less; job.weight > 0 {
			jobs = append(jobs, job)
		}
	}
	// The bound is concave in the share, so a climb with halving strides finds its top.
	share := wholeShare / 2
	best := l.blendedEnds(jobs, share)
	for stride := wholeShare / 2; stride > 0; stride /= 2 {
		for _, tried := range [2]int{share + stride, share - stride} {
			if tried < 0 || tried > wholeShare {
				continue
			}
			if value := l.blendedEnds(jobs, tried); value > best {
				share, best = tried, value
				break
			}
		}
	}
	return best
}

// blendedEnds is the bound for one share. It sorts the jobs by Smith's rule, and sums in 128 bits.
func (l *linear) blendedEnds(jobs []linearJob, share int) shop.Cost {
	slices.SortFunc(jobs, func(a, b linearJob) int {
		lengthA, lengthB := blend(a.p1, a.p2, share), blend(b.p1, b.p2, share)
		if a.weight == b.weight {
			return cmp.Compare(lengthA, lengthB)
		}
		return bound.Smith(lengthA, a.weight, lengthB, b.weight)
	})
	var high, low, carry uint64
	work := blend(0, l.lag, share)
	for _, job := range jobs {
		work += blend(job.p1, job.p2, share)
		termHigh, termLow := bits.Mul64(uint64(work+blend(job.p2, 0, share)), uint64(job.weight))
		low, carry = bits.Add64(low, termLow, 0)
		high += termHigh + carry
	}
	return shop.Cost(high<<(64-shareBits) | low>>shareBits)
}

// lastEnd bounds the makespan by each machine's load.
func (l *linear) lastEnd() shop.Time {
	load1, load2, shortest2 := shop.Time(0), l.lag, shop.Never
	for _, job := range l.jobs {
		load1, load2, shortest2 = load1+job.p1, load2+job.p2, min(shortest2, job.p2)
	}
	return max(load1+shortest2, load2)
}
