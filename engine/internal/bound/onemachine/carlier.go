package onemachine

import (
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// carlierWork is how many operations one search may place. A usual search needs only a few nodes.
const carlierWork = 1 << 17

type carlierSearch struct {
	run      *anytime.Run
	workLeft int
	best     shop.Time
}

// carlier minimises the latest end plus tail on one machine, by Carlier's branch and bound. If the search is cut
// short, it returns the bound that allows interruptions.
func carlier(ops []operation, run *anytime.Run) shop.Time {
	search := carlierSearch{run: run, workLeft: carlierWork, best: shop.Never}
	slices.SortFunc(ops, byHead)
	bound := preemptiveEnd(ops)
	if len(ops) > 0 && search.explore(ops, bound) {
		return search.best
	}
	return bound
}

func preemptiveEnd(ops []operation) (end shop.Time) {
	preempt(slices.Clone(ops), nil, longerTail, func(op *operation, at shop.Time) { end = max(end, at+op.tail) })
	return end
}

// explore searches a node with the given bound, and reports whether it finished.
func (c *carlierSearch) explore(ops []operation, bound shop.Time) bool {
	if c.workLeft -= len(ops); c.workLeft < 0 || !c.run.Spend(8*len(ops)*bits.Len(uint(len(ops)))) {
		return false
	}
	sequence, last, end := schrage(ops)
	if c.best = min(c.best, end); c.best <= bound {
		return true
	}
	// The bound is not met. So in the busy stretch up to last, a critical operation with a shorter tail holds up a
	// block of others. A better sequence runs it before or after the whole block.
	block, critical := sequence[last], last-1
	for ; sequence[critical].tail >= block.tail; critical-- {
		block.head, block.length = min(block.head, sequence[critical].head), block.length+sequence[critical].length
	}
	first, behind := sequence[critical], sequence[critical]
	first.tail, behind.head = block.length+block.tail, max(behind.head, block.head+block.length)
	for _, moved := range []operation{behind, first} {
		sequence[critical] = moved
		child := slices.SortedFunc(slices.Values(sequence), byHead)
		if childBound := max(bound, preemptiveEnd(child)); childBound < c.best && !c.explore(child, childBound) {
			return false
		}
	}
	return true
}

// schrage starts the waiting operation with the longest tail whenever the machine comes
// free. The one at position last has the latest end plus tail. It takes ops sorted by head.
func schrage(ops []operation) (sequence []operation, last int, end shop.Time) {
	ready := waiting{before: func(a, b int) bool { return longerTail(&ops[a], &ops[b]) }}
	sequence = make([]operation, 0, len(ops))
	var now shop.Time
	for next := 0; len(sequence) < len(ops); {
		if ready.Len() == 0 {
			now = max(now, ops[next].head)
		}
		for ; next < len(ops) && ops[next].head <= now; next++ {
			ready.add(next)
		}
		op := ops[ready.take()]
		if now += op.length; now+op.tail >= end {
			last, end = len(sequence), now+op.tail
		}
		sequence = append(sequence, op)
	}
	return sequence, last, end
}
