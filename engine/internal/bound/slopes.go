package bound

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// The slopes of MeanBusy give a bound whatever they are, from 0 to 1. This file only looks for good ones.
//
// A task's density is its weight per length, and the machine works on ever lower densities. The best slope is 0 for
// a job that is early anyway, and 1 for one that is late anyway. Any other job should end at its due date, so it
// needs the density that the machine has reached by then.

// estimateSlopes gives a slope for each task.
func (m *machine) estimateSlopes(jobs []shop.Job) []float64 {
	slopes := make([]float64, len(m.tasks))
	// A busy period is tasks that keep the machine working without a gap.
	for from, to := 0, 0; from < len(m.tasks); from = to {
		start := m.worked(m.tasks[from].head)
		end := start + m.tasks[from].length
		for to++; to < len(m.tasks) && m.worked(m.tasks[to].head) < end; to++ {
			end += m.tasks[to].length
		}
		m.estimateBusyPeriod(m.tasks[from:to], jobs, start, end, slopes[from:to])
	}
	return slopes
}

func (m *machine) worked(t float64) float64 {
	return float64(m.clock.Worked(shop.Time(min(t, float64(shop.Never)))))
}

// mostSamples is the most moments in a busy period at which the density is estimated.
const mostSamples = 32

// demand is a task at the samples of a busy period.
type demand struct {
	head, due   float32 // in samples
	early, late int32   // its density levels before and after its due date
}

func (m *machine) estimateBusyPeriod(tasks []task, jobs []shop.Job, start, end float64, slopes []float64) {
	samples := min(len(tasks), mostSamples)
	step := max(end-start, 1) / float64(samples)
	demands, top, mayBeLate := make([]demand, len(tasks)), int32(0), false
	for k, t := range tasks {
		job, length := &jobs[t.job], max(t.length, 0.5)
		demands[k] = demand{
			head: float32((m.worked(t.head) + t.length/2 - start) / step), due: float32((m.worked(float64(job.Due)-t.tail) - start) / step),
			early: levelOf(float64(job.Flow) / length), late: levelOf(float64(job.Flow+job.Late) / length),
		}
		top, mayBeLate = max(top, demands[k].late), mayBeLate || demands[k].due < float32(samples)
	}
	if !mayBeLate {
		return
	}
	// At each sample, the densest work that has been released fills the time so far. Work may be done ahead of its
	// due date, so the density at an earlier sample is no lower.
	var densities [mostSamples + 1]float64
	for i := samples - 1; i >= 0; i-- {
		var work [levelsSearched + 1]float64
		now := float32(i) + 0.5
		for k, d := range demands {
			if level := d.early; d.head <= now {
				if d.due <= now {
					level = d.late
				}
				work[min(top-level, levelsSearched)] += tasks[k].length
			}
		}
		densities[i] = densities[i+1]
		for below, left := int32(0), float64(now)*step; below < levelsSearched; below++ {
			if left -= work[below]; left < 0 {
				densities[i] = max(densities[i], densityOf(top-below))
				break
			}
		}
	}
	for k, t := range tasks {
		job, at := &jobs[t.job], max(float64(demands[k].due)-0.5, 0)
		switch {
		case job.Late == 0 || at >= float64(samples):
		case demands[k].due < demands[k].head:
			slopes[k] = 1
		default:
			i := int(at)
			density := densities[i] + (at-float64(i))*(densities[i+1]-densities[i])
			density *= 1 - 1e-6*at // among equals, the earlier due date goes first
			slopes[k] = min(max((density*t.length-float64(job.Flow))/float64(job.Late), 0), 1)
		}
	}
}

// A level is about the logarithm of a density, in 16ths of a doubling: the leading bits of a float32.
const (
	levelShift     = 19
	levelsSearched = 16 * 24
)

func levelOf(density float64) int32 { return int32(math.Float32bits(float32(density)) >> levelShift) }

func densityOf(level int32) float64 {
	return float64(math.Float32frombits(uint32(max(level, 0))<<levelShift | 1<<(levelShift-1)))
}

// adjustSlope raises the weight of a job that ended late, and lowers that of any other, by less in each round.
func adjustSlope(slope float64, job *shop.Job, end float64, round int) float64 {
	const leastWeight = 0.02 // lets a weight of zero grow
	if job.Late == 0 {
		return 0
	}
	change := (float64(job.Flow)/float64(job.Late) + slope + leastWeight) / float64(round+4)
	if end <= float64(job.Due) {
		change = -change
	}
	return min(max(slope+change, 0), 1)
}
