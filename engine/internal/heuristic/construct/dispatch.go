// Package construct builds a good sequence at once, with bounded work and no clock.
package construct

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Dispatch builds a sequence by always starting the job with the most weight per unit of machine time. Waiting for
// a release, a window or a changeover counts as machine time, and a job weighs more as it nears its due date.
func Dispatch(in *shop.Instance) []int { return merge(in, nil, byArrival(in, in.Identity())) }

func byArrival(in *shop.Instance, jobs []int) []int {
	slices.SortFunc(jobs, func(i, j int) int { return cmp.Or(cmp.Compare(in.Jobs[i].Release, in.Jobs[j].Release), i-j) })
	return jobs
}

type dispatcher struct {
	in             *shop.Instance
	walk           shop.Walk
	share          float64 // how much machine 1's time counts, from 0 to 1; the rest is machine 2's
	dueRange       float64 // this long before its due date, a job has a quarter of its lateness weight
	makespanWeight float64 // a weight for each unit of work, which stands in for the makespan
	// idlePenalty is how much more idle time counts than work, which has to be done anyway. It grows in a long backlog,
	// where every later job pays for it.
	idlePenalty float64
}

type candidate struct {
	place    int // among the free jobs
	priority float64
}

func newDispatcher(in *shop.Instance) *dispatcher {
	var work1, work2 float64
	for j := range in.Jobs {
		work1, work2 = work1+float64(in.Jobs[j].P1), work2+float64(in.Jobs[j].P2)
	}
	d := &dispatcher{in: in, walk: in.Walk(), share: min(0.9, max(0.1, 0.5+2*(work1-work2)/(work1+work2+1)))}
	work := d.share*work1 + (1-d.share)*work2 + 1
	n := float64(len(in.Jobs))
	d.dueRange, d.makespanWeight = (4+math.Sqrt(n))*work/n, (float64(in.Makespan)+0.01)/work
	d.idlePenalty = 2 * math.Sqrt(max(1, n/1000))
	return d
}

// merge dispatches the free jobs between the kept ones, which stay in their sequence. The free jobs must be sorted
// by arrival. To save time it chooses from a shortlist, which it renews every few jobs.
func merge(in *shop.Instance, kept, free []int) []int {
	if in.Line != nil {
		return mergeOnLine(in, kept, free)
	}
	d, sequence := newDispatcher(in), make([]int, 0, len(kept)+len(free))
	turns := 4 + len(in.Jobs)/300
	for shortlist := make([]candidate, 0, 2*turns+16); len(free) > 0; {
		shortlist = d.fillShortlist(shortlist[:0], free)
		for turn := 0; turn < turns && len(shortlist) > 0; turn++ {
			best, highest := -1, -1.0
			if len(kept) > 0 {
				highest = d.priority(kept[0])
			}
			for k, c := range shortlist {
				if priority := d.priority(free[c.place]); priority > highest {
					best, highest = k, priority
				}
			}
			if best < 0 {
				sequence, kept = append(sequence, kept[0]), kept[1:]
			} else {
				place := shortlist[best].place
				sequence, free[place] = append(sequence, free[place]), -1
				shortlist = slices.Delete(shortlist, best, best+1)
			}
			d.walk.Step(sequence[len(sequence)-1])
		}
		free = slices.DeleteFunc(free, func(j int) bool { return j < 0 })
	}
	return append(sequence, kept...)
}

// fillShortlist lists the free jobs with the highest priority when windows are ignored.
func (d *dispatcher) fillShortlist(shortlist []candidate, free []int) []candidate {
	for place, j := range free {
		job := &d.in.Jobs[j]
		priority := d.weight(job) / (d.work(job) + float64(max(0, job.Release-d.walk.Free1)))
		if len(shortlist) == cap(shortlist) {
			if priority <= shortlist[len(shortlist)-1].priority {
				continue
			}
			shortlist = shortlist[:len(shortlist)-1]
		}
		at := len(shortlist)
		for at > 0 && shortlist[at-1].priority < priority {
			at--
		}
		shortlist = slices.Insert(shortlist, at, candidate{place, priority})
	}
	return shortlist
}

func (d *dispatcher) work(job *shop.Job) float64 {
	return d.share*float64(job.P1) + (1-d.share)*float64(job.P2)
}

func (d *dispatcher) weight(job *shop.Job) float64 {
	weight := float64(job.Flow) + d.makespanWeight*d.work(job)
	if job.Late > 0 {
		slack := float64(max(0, job.Due-max(d.walk.Free2, d.walk.Free1+job.P1)-job.P2)) / d.dueRange
		weight += float64(job.Late) / ((1 + slack) * (1 + slack))
	}
	return weight
}

func (d *dispatcher) priority(j int) float64 {
	job := &d.in.Jobs[j]
	after := d.walk.Peek(j)
	taken := d.share*float64(after.Free1-d.walk.Free1) + (1-d.share)*float64(after.Free2-d.walk.Free2)
	return d.weight(job) / (taken + d.idlePenalty*(taken-d.work(job)))
}
