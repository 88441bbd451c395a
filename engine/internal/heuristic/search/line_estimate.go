package search

import "example.com/tandem/engine/internal/shop"

// dates are a job's release and due date in machine 2's working time.
type dates struct{ release, due shop.Time }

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
			job, dates := &t.in.Jobs[link.Job], &t.dates[link.Job]
			if i > b.from {
				change1, _ := link.Changeovers()
				idle := dates.release - t.worked[i].Free1 - change1
				left := max(later1, idle) - max(0, idle)
				later1, later2 = left, later2+left-later1
			}
			late := t.worked[i+1].Free2 - dates.due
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
	line, link := t.in.Line, t.links[at]
	job, own, release := &t.in.Jobs[link.Job], &line.Jobs[link.Job], t.dates[link.Job].release
	longestWait := own.MaxWait
	if line.Places == 0 {
		longestWait = 0
	}
	step := func(s shop.State, change1, change2 shop.Time) (leaves1, start2 shop.Time) {
		end1 := max(s.Free1+change1, release) + job.P1
		start2 = max(end1+own.MinWait, s.Free2+change2)
		return max(end1, start2-longestWait), start2
	}
	change1, change2 := link.Changeovers()
	old1, old2 := step(t.worked[at], change1, change2)
	change1, change2 = line.Changeovers.Lengths(mounted, own.Kind)
	new1, new2 := step(state, change1, change2)
	return new1 - old1, new2 - old2
}

// stretch is the real time for each unit of machine 2's working time, between two positions.
func (t *lineTimeline) stretch(from, to int) float64 {
	return float64(t.entries[to].Free2-t.entries[from].Free2+1) / float64(t.worked[to].Free2-t.worked[from].Free2+1)
}
