package labels

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// beam extends all prefixes together, one position at a time, and keeps the most promising labels of each layer. A
// pass that cuts no label with a bound below the best cost is a proof.
type beam struct {
	in   *shop.Instance
	run  *anytime.Run
	name string
	*Brancher
	Estimator

	current, following *layer
	history            [][]step // by layer and label
	left               JobSet

	width    int
	firstCut label     // the best label cut from the following layer; nothing less promising is admitted
	leastCut shop.Cost // the least bound cut in this pass
}

const (
	widening       = 4
	widest         = 1 << 22
	searchingWidth = 1 << 10
)

func newBeam(in *shop.Instance, run *anytime.Run, name string, rest Estimator) *beam {
	words, keyWords := recordWords(in)
	return &beam{
		in: in, run: run, name: name, Brancher: NewBrancher(in), Estimator: rest,
		current: &layer{words: words, keyWords: keyWords}, following: &layer{words: words, keyWords: keyWords},
		history: make([][]step, len(in.Jobs)), left: make(JobSet, words),
	}
}

// BeamStages is a search whose every stage is one pass of the beam, wider than the last, up to the widest that
// fits the memory.
func BeamStages(in *shop.Instance, memory int64, name string, rest Estimator) Stages {
	// Two layers hold twice the width each, and a slice that grows leaves garbage behind.
	words, _ := recordWords(in)
	perLabel := int64(2*2*(layerBytes+4*words)+8*len(in.Jobs)) * 3 / 2
	width, limit := 0, int(min(max(memory/perLabel, 1), widest))
	return func(run *anytime.Run) bool {
		if width == limit {
			return false
		}
		width = min(max(1, width*widening), limit)
		newBeam(in, run, name, rest).pass(width)
		return true
	}
}

func (b *beam) pass(width int) {
	b.width, b.leastCut = width, shop.Infinite
	b.current.reset(1)
	b.current.add(&label{state: b.in.Ready}, firstRecord(b.in), unbounded)
	for depth := range b.in.Jobs {
		if !b.extend(depth == len(b.in.Jobs)-1) {
			return
		}
		b.current, b.following = b.following, b.current
		b.history[depth] = slices.Grow(b.history[depth][:0], len(b.current.labels))
		for i := range b.current.labels {
			b.history[depth] = append(b.history[depth], b.current.labels[i].step)
		}
		// Any sequence cheaper than the incumbent runs through a label that is in this layer, or was cut.
		b.run.Raise(min(b.leastCut, b.current.leastBound(), b.run.Cost()))
		if len(b.current.labels) == 0 {
			return
		}
	}
	b.offer()
}

// extend fills the following layer. It reports false if the run ended first.
func (b *beam) extend(last bool) bool {
	b.following.reset(len(b.current.labels))
	b.firstCut.bound = shop.Infinite
	for i := range b.current.labels {
		if b.current.labels[i].bound < b.ceiling() && !b.expand(i, last) {
			return false
		}
	}
	b.trim()
	return true
}

func (b *beam) expand(parent int, last bool) bool {
	if b.in.Line != nil {
		return b.expandOnLine(parent, last)
	}
	copy(b.left, b.current.left(parent))
	moves := b.Next(b.current.labels[parent].state, b.left)
	rate := b.rate()
	b.Focus(b.left)
	for _, m := range moves {
		if !b.try(parent, m, rate, last) {
			return false
		}
	}
	return b.run.Spend(len(b.in.Jobs))
}

// try admits the label that a move leads to, unless it is dominated or too dear. It reports whether the run goes on.
func (b *beam) try(parent int, m Move, rate costRate, last bool) bool {
	job := &b.in.Jobs[m.Job]
	child := label{state: m.State, cost: b.current.labels[parent].cost + job.Cost(m.State.Free2), step: step{int32(parent), int32(m.Job)}}
	if rate != unbounded {
		rate -= costRate(job.Flow + job.Late)
	}
	b.left.Flip(m.Job)
	work := 0
	if !b.following.anyDominates(&child, b.left, rate) {
		if last {
			child.bound = b.in.Makespan * shop.Cost(m.State.Free2)
		} else {
			child.bound, work = b.After(m, b.enough()-child.cost)
		}
		child.bound += child.cost
		b.admit(&child, rate)
	}
	b.left.Flip(m.Job)
	return b.run.Spend(work + 4)
}

// ceiling is the bound from which a label is dropped. Once a label has been cut, those with higher bounds cannot
// help the pass's own bound. A wide pass on a line leaves better sequences to the narrow ones, and drops them too.
func (b *beam) ceiling() shop.Cost {
	if b.in.Line != nil && b.width > searchingWidth {
		return min(b.run.Cost(), b.leastCut)
	}
	return b.run.Cost()
}

// enough is the bound at which a label's estimate may stop. On a line that includes the bound of a label that
// will be cut anyway, since estimates are dearer there.
func (b *beam) enough() shop.Cost {
	if b.in.Line != nil {
		return min(b.ceiling(), b.firstCut.bound+1)
	}
	return b.run.Cost()
}

func (b *beam) admit(child *label, rate costRate) {
	if child.bound >= b.ceiling() || morePromising(child, &b.firstCut) >= 0 {
		return
	}
	b.following.add(child, b.left, rate)
	if len(b.following.labels) >= 2*b.width {
		b.trim()
		b.following.index(b.width)
	} else if b.following.crowded() {
		b.trim()
		b.following.index(len(b.following.labels))
	}
}

func (b *beam) trim() {
	if cut := b.following.trim(b.width); cut.bound < shop.Infinite {
		b.firstCut, b.leastCut = cut, min(b.leastCut, cut.bound)
	}
}

// offer traces the cheapest label of the last layer back to the start, and offers its sequence.
func (b *beam) offer() {
	cost := b.current.leastBound()
	at := int32(slices.IndexFunc(b.current.labels, func(l label) bool { return l.bound == cost }))
	sequence := make([]int, len(b.history))
	for depth, steps := range slices.Backward(b.history) {
		sequence[depth], at = int(steps[at].job), steps[at].parent
	}
	b.run.Offer(sequence, cost, b.name)
}
