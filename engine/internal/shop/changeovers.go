package shop

import (
	"math/bits"
	"sync/atomic"
)

// Product is the number of a product within an instance. Zero is an unknown product.
type Product int32

// Changeovers gives the lengths of changeovers. It asks the rules for a length when that is first needed, and keeps
// it in a cache of bounded size, so thousands of products need no matrix. It is safe for concurrent use.
type Changeovers struct {
	Products int  // every Product is below it
	Longest  Time // no changeover is longer
	rules    func(machine int, from Product, kind int32) Time
	stride   uint32
	mask     uint32
	cache    []atomic.Uint64 // a key in the upper half, and its length in the lower
}

// NewChangeovers wraps the rules for an instance of so many jobs. Machines count from 0, products and kinds must be
// below 2^15, and lengths below 2^32.
func NewChangeovers(jobs, products, kinds int, longest Time, rules func(machine int, from Product, kind int32) Time) *Changeovers {
	const entriesPerJob, mostEntries = 128, 1 << 17
	stride := 2*kinds + 1 // odd, so that the rows of a table that is too large spread over the cache
	size := 1 << bits.Len(uint(min(products*stride, entriesPerJob*max(jobs, 1), mostEntries-1)))
	return &Changeovers{products, longest, rules, uint32(stride), uint32(size - 1), make([]atomic.Uint64, size)}
}

// Length is how long machine 0 or 1 takes to change from a product to a kind of job.
func (c *Changeovers) Length(machine int, from Product, kind int32) Time {
	length, known := c.cached(machine, from, kind)
	if !known {
		key := c.key(machine, from, kind)
		length = c.rules(machine, from, kind)
		c.cache[key&c.mask].Store(uint64(key)<<32 | uint64(length))
	}
	return length
}

// Lengths is Length for both machines.
func (c *Changeovers) Lengths(from [2]Product, kind int32) (first, second Time) {
	first, known1 := c.cached(0, from[0], kind)
	second, known2 := c.cached(1, from[1], kind)
	if known1 && known2 {
		return first, second
	}
	return c.Length(0, from[0], kind), c.Length(1, from[1], kind)
}

// key is never zero, which marks an empty entry.
func (c *Changeovers) key(machine int, from Product, kind int32) uint32 {
	return uint32(from)*c.stride + 2*uint32(kind) + uint32(machine) + 1
}

func (c *Changeovers) cached(machine int, from Product, kind int32) (Time, bool) {
	key := c.key(machine, from, kind)
	entry := c.cache[key&c.mask].Load()
	return Time(uint32(entry)), uint32(entry>>32) == key
}
