package construct

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// partial is a sequence of some of the jobs, with a checkpoint before each position and one after the last.
type partial struct {
	in          *shop.Instance
	sequence    []int
	checkpoints []checkpoint
	steps       int // jobs timed by addedCost since the caller last cleared it
}

type checkpoint struct {
	shop.State
	cost shop.Cost // of the job that leaves this state behind
}

func newPartial(in *shop.Instance, sequence []int) *partial {
	n := len(in.Jobs)
	p := &partial{in: in, sequence: append(make([]int, 0, n), sequence...), checkpoints: append(make([]checkpoint, 0, n+1), checkpoint{State: in.Ready})}
	p.retime(0)
	return p
}

func (p *partial) insert(at, j int) {
	p.sequence = slices.Insert(p.sequence, at, j)
	p.retime(at)
}

func (p *partial) retime(from int) {
	p.checkpoints = p.checkpoints[:from+1]
	state := p.checkpoints[from].State
	for _, j := range p.sequence[from:] {
		job := &p.in.Jobs[j]
		state = p.in.Step(state, job)
		p.checkpoints = append(p.checkpoints, checkpoint{state, job.Cost(state.Free2)})
	}
}

// addedCost is what inserting job at a position adds to the cost. If that is above limit, it may return any value
// above limit: where an insertion only delays other jobs, the sum only grows and can stop early.
func (p *partial) addedCost(job *shop.Job, at int, limit shop.Cost) shop.Cost {
	state := p.in.Step(p.checkpoints[at].State, job)
	added := job.Cost(state.Free2)
	if !p.in.InsertionOnlyDelays() {
		limit = shop.Infinite
	}
	for ; at < len(p.sequence); at++ {
		if p.steps++; added > limit || state == p.checkpoints[at].State {
			return added
		}
		next := &p.in.Jobs[p.sequence[at]]
		state = p.in.Step(state, next)
		added += next.Cost(state.Free2) - p.checkpoints[at+1].cost
	}
	return added + p.in.Makespan*shop.Cost(state.Free2-p.checkpoints[at].Free2)
}
