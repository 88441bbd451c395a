package search

import "example.com/tandem/engine/internal/shop"

// workedJob is a job with its release and due date in machine 2's working time.
type workedJob struct {
	shop.Passage
	due shop.Time
}

// estimate approximates the change in cost of a move, in a fraction of the time that timing it takes. It counts in
// working time, and so meets no stop. It times the first job of each block after its new neighbour, and shifts the
// others by as much, as far as their releases allow.
func (t *lineTimeline) estimate(m move) float64 {
	state, mounted := t.worked[m.from], t.entries[m.from].Mounted
	var cost shop.Cost
	for _, b := range [...]block{{m.right, m.to}, {m.left, m.right}, {m.from, m.left}} {
		if b.from == b.to {
			continue
		}
		later1, later2 := t.shiftOf(b.from, state, mounted)
		if b.to-b.from > 2 { // the machines come to share one delay, which is mostly that of the busier one
			slope := &t.slopes[b.from+1]
			later1 += shop.Time(float32(later2-later1) * slope[1] / (slope[0] + slope[1] + 1e-9))
			later2 = later1
		}
		for i := b.from; i < b.to; i++ {
			link := t.links[i]
			job, worked := &t.in.Jobs[link.Job], &t.workedJobs[link.Job]
			if i > b.from {
				change1, _ := link.Changeovers()
				idle := worked.Release - t.worked[i].Free1 - change1
				left := max(later1, idle) - max(0, idle)
				later1, later2 = left, later2+left-later1
			}
			late := t.worked[i+1].Free2 - worked.due
			cost += job.Flow*shop.Cost(later2) + job.Late*shop.Cost(max(0, late+later2)-max(0, late))
		}
		state, mounted = shop.State{Free1: t.worked[b.to].Free1 + later1, Free2: t.worked[b.to].Free2 + later2}, t.entries[b.to].Mounted
	}
	later1, later2 := state.Free1-t.worked[m.to].Free1, state.Free2-t.worked[m.to].Free2
	if m.to < t.size() {
		later1, later2 = t.shiftOf(m.to, state, mounted)
	}
	t.steps += estimateSteps + (m.to-m.from)/estimatedPerStep
	return t.stretch(m.from, m.to)*float64(cost) + t.slopes[m.to].cost(later1, later2)
}

// shiftOf is how much later the job at a position frees each machine if it follows another state, in working time.
func (t *lineTimeline) shiftOf(at int, state shop.State, mounted [2]shop.Product) (later1, later2 shop.Time) {
	line, link, before := t.in.Line, t.links[at], t.worked[at]
	job := &t.workedJobs[link.Job]
	change1, change2 := link.Changeovers()
	old := job.Step(shop.State{Free1: before.Free1 + change1, Free2: before.Free2 + change2}, 0)
	change1, change2 = line.Changeovers.Lengths(mounted, line.Jobs[link.Job].Kind)
	moved := job.Step(shop.State{Free1: state.Free1 + change1, Free2: state.Free2 + change2}, 0)
	return moved.Free1 - old.Free1, moved.Free2 - old.Free2
}

// stretch is the real time for each unit of machine 2's working time, between two positions.
func (t *lineTimeline) stretch(from, to int) float64 {
	return float64(t.entries[to].Free2-t.entries[from].Free2+1) / float64(t.worked[to].Free2-t.worked[from].Free2+1)
}
