package search

// A run is a stretch of jobs of one product. A move that cuts runs at random nearly always adds a changeover, so most
// moves on a line are drawn from the ends of runs and from jobs of the same product.

// longestScan limits how far a move looks for the end of a run or for a product.
const longestScan = 48

// runStart is where the run around a position begins.
func (t *lineTimeline) runStart(at int) int {
	product, limit := t.products[at], max(0, at-longestScan)
	for at > limit && t.products[at-1] == product {
		at--
	}
	return at
}

// runEnd is the position after the run around a position.
func (t *lineTimeline) runEnd(at int) int {
	product, limit := t.products[at], min(t.horizon, at+longestScan)
	for at++; at < limit && t.products[at] == product; {
		at++
	}
	return at
}

// sameProduct is the nearest position from target on, in the direction of step, that has the product of at. It is
// target if there is none nearby.
func (t *lineTimeline) sameProduct(at, target, step int) int {
	for i, left := target, longestScan; left > 0 && i >= 0 && i < t.horizon; i, left = i+step, left-1 {
		if t.products[i] == t.products[at] {
			return i
		}
	}
	return target
}

// block is the positions in [from, to).
type block struct{ from, to int }

// part chooses jobs around a position: the job alone, the head or the tail of its run, or the whole run.
func (t *lineTimeline) part(at int, bits uint8) block {
	b := block{at, at + 1}
	if bits&1 != 0 {
		b.from = t.runStart(at)
	}
	if bits&2 != 0 {
		b.to = t.runEnd(at)
	}
	return b
}

// draw turns random bits into a move of the jobs at a position, about reach positions forward or back.
func (a *lineAnnealer) draw(at, reach int, bits uint64) (m move, ok bool) {
	step := 1 - int(bits&2)
	kind, choice := int(uint8(bits>>8)), uint8(bits>>16)
	own := block{at, at + 1}
	switch {
	case kind < kPlain+kSame+kJoinOne:
	case kind < kPlain+kSame+kJoinOne+kJoin:
		own = a.part(at, 1+choice%3)
	default:
		if own = a.part(at, min(3, choice&7)); choice>>3&3 == 0 {
			for more := choice >> 5 & 3; own.to < a.horizon; more-- {
				if own.to = a.runEnd(own.to); more == 0 {
					break
				}
			}
		}
	}
	target := own.to - 1 + reach
	if step < 0 {
		target = own.from - reach
	}
	if target < 0 || target >= a.horizon {
		return m, false
	}
	other := block{target, target + 1}
	switch {
	case kind < kPlain:
		if choice&1 == 0 {
			return swap(own, other)
		}
	case kind < kPlain+kSame:
		target = a.sameProduct(at, target, step)
		return swap(own, block{target, target + 1})
	case kind < kPlain+kSame+kJoinOne+kJoin:
		target = a.sameProduct(at, target, step)
		other = a.part(target, uint8(bits>>24))
		if bits>>26&1 == 0 {
			return carry(own, other.from)
		}
		return carry(own, other.to)
	case kind < 256-kSwapRuns:
		other = a.part(target, 3)
	default:
		return swap(own, a.part(target, min(3, uint8(bits>>24)&7)))
	}
	if step < 0 {
		return carry(own, other.from)
	}
	return carry(own, other.to)
}

// carry moves a block to just before a position.
func carry(b block, before int) (move, bool) {
	if before < b.from {
		return move{before, b.from, b.from, b.to}, true
	}
	return move{b.from, b.to, b.to, before}, before > b.to
}

func swap(a, b block) (move, bool) {
	if b.from < a.from {
		a, b = b, a
	}
	return move{a.from, a.to, b.from, b.to}, a.to <= b.from
}
