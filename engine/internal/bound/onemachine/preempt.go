package onemachine

import (
	"container/heap"

	"example.com/tandem/engine/internal/shop"
)

// waiting is a heap of positions in a list of operations.
type waiting struct {
	items  []int
	before func(a, b int) bool
}

func (w *waiting) Len() int           { return len(w.items) }
func (w *waiting) Less(a, b int) bool { return w.before(w.items[a], w.items[b]) }
func (w *waiting) Swap(a, b int)      { w.items[a], w.items[b] = w.items[b], w.items[a] }

// Push and Pop only keep the length right. add and take pass the item themselves, so that it is never boxed.
func (w *waiting) Push(any) {}
func (w *waiting) Pop() any {
	w.items = w.items[:len(w.items)-1]
	return nil
}

func (w *waiting) add(item int) {
	w.items = append(w.items, item)
	heap.Push(w, nil)
}

func (w *waiting) take() int {
	first := w.items[0]
	heap.Pop(w)
	return first
}

// preempt schedules operations with interruptions: it always works on the most urgent one that has arrived, pauses
// for every stop, and reports each end. ops must be sorted by head, and their lengths are used up.
func preempt(ops []operation, stops []shop.Stop, urgent func(a, b *operation) bool, ended func(op *operation, at shop.Time)) {
	ready := waiting{before: func(a, b int) bool { return urgent(&ops[a], &ops[b]) }}
	var now shop.Time
	for next := 0; next < len(ops) || ready.Len() > 0; {
		if ready.Len() == 0 {
			now = max(now, ops[next].head)
		}
		for ; len(stops) > 0 && stops[0].Start <= now; stops = stops[1:] {
			now = max(now, stops[0].End)
		}
		for ; next < len(ops) && ops[next].head <= now; next++ {
			ready.add(next)
		}
		op := &ops[ready.items[0]]
		until := now + op.length
		if next < len(ops) {
			until = min(until, ops[next].head)
		}
		if len(stops) > 0 {
			until = min(until, stops[0].Start)
		}
		op.length, now = op.length-(until-now), until
		if op.length == 0 {
			ready.take()
			ended(op, now)
		}
	}
}

func shorter(a, b *operation) bool    { return a.length < b.length }
func longerTail(a, b *operation) bool { return a.tail > b.tail }
