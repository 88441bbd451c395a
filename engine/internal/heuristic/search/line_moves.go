package search

// groups says, by position, which product or family a job belongs to. A run is a stretch of one group. A move that
// cuts runs at random nearly always adds a changeover, so most moves on a line are drawn from the runs.
type groups []int32

// groupsOf is a job's product and its family. A job without a product is a group of its own, and so is a product
// without a family. So is every job if there are no changeovers.
func (t *lineTimeline) groupsOf(j int) (product, family int32) {
	own := &t.in.Line.Jobs[j]
	if product = int32(own.Product); product == 0 {
		product = int32(-1 - j)
	}
	if t.families[own.Product] == 0 {
		return product, product
	}
	return product, int32(len(t.families)) + t.families[own.Product]
}

// longestScan limits how far a move looks for the end of a run or for a group.
const longestScan = 48

// runStart is where the run around a position begins.
func (g groups) runStart(at int) int {
	for limit := max(0, at-longestScan); at > limit && g[at-1] == g[at]; {
		at--
	}
	return at
}

// runEnd is the position after the run around a position.
func (g groups) runEnd(at int) int {
	for limit := min(len(g)-1, at+longestScan); at < limit && g[at+1] == g[at]; {
		at++
	}
	return at + 1
}

// nearest is the first position from target on, in the direction of step, that has the group of at. It is target if
// there is none nearby.
func (g groups) nearest(at, target, step int) int {
	for i, left := target, longestScan; g[at] > 0 && left > 0 && i >= 0 && i < len(g); i, left = i+step, left-1 {
		if g[i] == g[at] {
			return i
		}
	}
	return target
}

// block is the positions in [from, to).
type block struct{ from, to int }

// The parts of a run around a job. Zero is the job alone.
const (
	head     = 1
	tail     = 2
	wholeRun = head | tail
)

func (g groups) part(at int, part uint8) block {
	b := block{at, at + 1}
	if part&head != 0 {
		b.from = g.runStart(at)
	}
	if part&tail != 0 {
		b.to = g.runEnd(at)
	}
	return b
}

// The kinds of move. Each takes the values of a random byte below its own, down to that of the kind before.
const (
	plainMove = 56             // swaps or shifts one job
	swapAlike = plainMove + 44 // swaps two jobs of one group
	joinJob   = swapAlike + 32 // takes one job to another run of its group
	joinRun   = joinJob + 26   // the same for a run, or its head or tail
	carryRuns = 256 - 24       // takes a run, a part of it or several runs, to between two others; the rest swap runs
)

// draw turns random bits into a move of the jobs at a position, about reach positions forward or back.
func (t *lineTimeline) draw(at, reach int, bits uint64) (m move, ok bool) {
	g, step := t.groups[bits&1], 1-int(bits&2)
	kind, ownBits, otherBits := uint8(bits>>8), uint8(bits>>16), uint8(bits>>24)
	own := g.ownBlock(at, kind, ownBits)
	target := own.to - 1 + reach
	if step < 0 {
		target = own.from - reach
	}
	if target < 0 || target >= len(g) {
		return m, false
	}
	other, before := block{target, target + 1}, step < 0
	switch {
	case kind < plainMove:
		if otherBits&1 == 0 {
			return swap(own, other)
		}
	case kind < swapAlike:
		return swap(own, g.part(g.nearest(at, target, step), 0))
	case kind < joinRun:
		other, before = g.part(g.nearest(at, target, step), otherBits), otherBits&4 == 0
	case kind < carryRuns:
		other = g.part(target, wholeRun)
	default:
		return swap(own, g.part(target, min(wholeRun, otherBits&7)))
	}
	if before {
		return carry(own, other.from)
	}
	return carry(own, other.to)
}

// ownBlock chooses the jobs around a position that a kind of move takes.
func (g groups) ownBlock(at int, kind, bits uint8) block {
	switch {
	case kind < joinJob:
		return g.part(at, 0)
	case kind < joinRun:
		return g.part(at, head+bits%3)
	}
	own := g.part(at, min(wholeRun, bits&7))
	if bits>>3&3 == 0 {
		for runs := 1 + bits>>5&3; runs > 0 && own.to < len(g); runs-- {
			own.to = g.runEnd(own.to)
		}
	}
	return own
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
