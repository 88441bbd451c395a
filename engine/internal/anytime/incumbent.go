// Package anytime lets methods share their best sequence and lower bound, and tells them when to stop.
package anytime

import (
	"slices"
	"sync"
	"sync/atomic"

	"example.com/tandem/engine/internal/shop"
)

// Incumbent holds the best sequence and the best lower bound of one instance. It is safe for concurrent use.
type Incumbent struct {
	cost, bound atomic.Int64

	mutex    sync.Mutex
	sequence []int
	method   string
}

// NewIncumbent makes an Incumbent with no sequence and a bound of zero.
func NewIncumbent() *Incumbent {
	b := &Incumbent{}
	b.cost.Store(int64(shop.Infinite))
	return b
}

// Offer keeps a copy of a complete sequence if it is cheaper than the best so far.
func (b *Incumbent) Offer(sequence []int, cost shop.Cost, method string) bool {
	if cost >= b.Cost() {
		return false
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if cost >= b.Cost() {
		return false
	}
	b.sequence, b.method = append(b.sequence[:0], sequence...), method
	b.cost.Store(int64(cost))
	return true
}

// Raise records a proof that no sequence costs less than bound.
func (b *Incumbent) Raise(bound shop.Cost) {
	for old := b.bound.Load(); int64(bound) > old; old = b.bound.Load() {
		b.bound.CompareAndSwap(old, int64(bound))
	}
}

// Cost is that of the best sequence, or shop.Infinite before the first.
func (b *Incumbent) Cost() shop.Cost { return shop.Cost(b.cost.Load()) }

// Bound is the best lower bound.
func (b *Incumbent) Bound() shop.Cost { return shop.Cost(b.bound.Load()) }

// Proven reports whether the best sequence is known to be optimal.
func (b *Incumbent) Proven() bool { return b.Bound() >= b.Cost() }

// Best is a copy of the best sequence, and the method that found it.
func (b *Incumbent) Best() (sequence []int, method string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.sequence), b.method
}
