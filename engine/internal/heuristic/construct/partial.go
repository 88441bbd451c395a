package construct

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// partial is an order of some of the jobs, with a mark before each position and one after the last.
type partial struct {
	in    *shop.Instance
	order []int
	marks []mark
	steps int // jobs timed in pricing since the caller last cleared it
}

type mark struct {
	shop.State
	cost shop.Cost // of the job that leaves this state behind
}

func newPartial(in *shop.Instance, order []int) *partial {
	n := len(in.Jobs)
	p := &partial{in: in, order: append(make([]int, 0, n), order...), marks: append(make([]mark, 0, n+1), mark{State: in.Ready})}
	p.retime(0)
	return p
}

func (p *partial) insert(at, j int) {
	p.order = slices.Insert(p.order, at, j)
	p.retime(at)
}

func (p *partial) retime(from int) {
	p.marks = p.marks[:from+1]
	state := p.marks[from].State
	for _, j := range p.order[from:] {
		job := &p.in.Jobs[j]
		state = p.in.Step(state, job)
		p.marks = append(p.marks, mark{state, job.Cost(state.Free2)})
	}
}

// price is what job adds at a position, or some value above limit if it is more than that.
// An insertion only ever delays the jobs behind it, so the sum can stop early.
func (p *partial) price(job *shop.Job, at int, limit shop.Cost) shop.Cost {
	state := p.in.Step(p.marks[at].State, job)
	added := job.Cost(state.Free2)
	if !p.in.InsertionOnlyDelays() {
		limit = shop.Infinite
	}
	for ; at < len(p.order); at++ {
		if p.steps++; added > limit || state == p.marks[at].State {
			return added
		}
		next := &p.in.Jobs[p.order[at]]
		state = p.in.Step(state, next)
		added += next.Cost(state.Free2) - p.marks[at+1].cost
	}
	return added + p.in.Makespan*shop.Cost(state.Free2-p.marks[at].Free2)
}
