// Package anytime lets methods share their best order and bound, and tells them when to stop.
package anytime

import (
	"slices"
	"sync"
	"sync/atomic"

	"example.com/tandem/engine/internal/shop"
)

// Board holds the best order and the best lower bound of one instance. It is safe for concurrent use.
type Board struct {
	cost, bound atomic.Int64

	mutex  sync.Mutex
	order  []int
	method string
}

// NewBoard has no order yet, and a bound of zero.
func NewBoard() *Board {
	b := &Board{}
	b.cost.Store(int64(shop.Infinite))
	return b
}

// Offer keeps a copy of a complete order if it is cheaper than the best so far.
func (b *Board) Offer(order []int, cost shop.Cost, method string) bool {
	if cost >= b.Cost() {
		return false
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if cost >= b.Cost() {
		return false
	}
	b.order, b.method = append(b.order[:0], order...), method
	b.cost.Store(int64(cost))
	return true
}

// Raise records a proof that no order costs less than bound.
func (b *Board) Raise(bound shop.Cost) {
	for old := b.bound.Load(); int64(bound) > old; old = b.bound.Load() {
		b.bound.CompareAndSwap(old, int64(bound))
	}
}

// Cost is that of the best order, or shop.Infinite before the first.
func (b *Board) Cost() shop.Cost { return shop.Cost(b.cost.Load()) }

// Bound is the best lower bound.
func (b *Board) Bound() shop.Cost { return shop.Cost(b.bound.Load()) }

// Proven reports whether the best order is known to be optimal.
func (b *Board) Proven() bool { return b.Bound() >= b.Cost() }

// Best is a copy of the best order, and the method that found it.
func (b *Board) Best() (order []int, method string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.order), b.method
}
