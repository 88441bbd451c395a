package lagrange

import (
	"sort"

	"example.com/tandem/engine/internal/shop"
)

// grid cuts the time in which at least one machine works into cells of equal length.
type grid struct {
	*network
	clock  *shop.WorkClock
	origin shop.Time
	shift  uint8 // a cell lasts 1<<shift
	cells  int
}

// point is a time on a grid, in 256ths of a cell.
type point int32

const (
	pointShift = 8
	mostCells  = 1 << 21
)

// unreachable is the net cost of what no chain can do. Unlike infinity, it can be interpolated.
const unreachable = 1e100

// handover is the earliest moment in a cell at which a class can start on machine 2, and what follows from it.
type handover struct {
	end     float64 // on machine 2, or zero if the cell has no such moment
	ends    point   // the same on the grid
	follows point   // the class's earliest handover if machine 1 is set up for it in the cell
}

// move is a link on a grid.
type move struct {
	changeovers [2]point
	split       int32
}

func (l *grid) begins(cell int) shop.Time {
	return l.clock.Last(l.origin + shop.Time(cell)<<l.shift)
}

// locate converts a time to a point, rounding down. All time after the grid lies at its end.
func (l *grid) locate(t shop.Time) point { return l.point(l.clock.Worked(t) - l.origin) }

func (l *grid) point(since shop.Time) point {
	return point(min(since, shop.Time(l.cells)<<l.shift) << pointShift >> l.shift)
}

func (l *grid) moves() []move {
	moves := make([]move, len(l.links))
	for i, k := range l.links {
		moves[i] = move{[2]point{l.point(k.changeovers[0]), l.point(k.changeovers[1])}, int32(k.split)}
	}
	return moves
}

// starts has each class's earliest handover as the first of a chain.
func (l *grid) starts() []point {
	starts := make([]point, len(l.classes))
	for k, c := range l.classes {
		starts[k] = l.locate(max(c.first.Free1+c.reach(), c.first.Free2, l.begins(0)))
	}
	return starts
}

// blockCells is the number of cells in a block.
const blockCells = 32

// block is some consecutive cells, with the members that are worth trying in them.
type block struct {
	first, cells int
	until        []shop.Time // by cell: when the next one begins
	handovers    []handover  // by cell and class
	contenders   []int32     // members, class by class
	offsets      []int32     // by class: where its contenders begin
}

// fill makes b the block that begins at a cell, without contenders.
func (l *grid) fill(b *block, first int) (work int) {
	b.first, b.cells = first, min(blockCells, l.cells-first)
	if b.handovers == nil {
		b.until, b.handovers = make([]shop.Time, blockCells), make([]handover, blockCells*len(l.classes))
	}
	from := l.begins(first)
	for i := range b.cells {
		b.until[i] = l.begins(first + i + 1)
		work += l.handovers(first+i, from, b.until[i], b.handovers[i*len(l.classes):][:len(l.classes)])
		from = b.until[i]
	}
	return work
}

// handovers fills in each class's handover in a cell, which lasts from from to until.
func (l *grid) handovers(cell int, from, until shop.Time, each []handover) (work int) {
	const nearStopWork = 3
	in, since := l.in, shop.Time(cell)<<l.shift
	behind, ahead1 := clearAround(in.Calendar1, from)
	_, ahead2 := clearAround(in.Calendar2, from)
	behind, ahead := min(behind, from-in.Ready.Free1), min(ahead1, ahead2)
	for k := range each {
		c, h := &l.classes[k], &each[k]
		job := &c.job
		if c.reach() <= ahead1 {
			h.follows = l.point(since + c.reach())
		} else {
			_, end := in.Calendar1.Run(from, job.P1)
			h.follows = l.locate(end + c.wait)
		}
		switch h.end = 0; {
		case job.Release+job.P1 >= until:
		case job.P2 <= ahead && job.P1 <= behind && job.Release+job.P1 <= from:
			h.end, h.ends = float64(from+job.P2), l.point(since+job.P2)
		default:
			work += nearStopWork
			if slot := in.Place(shop.State{Free1: in.Ready.Free1, Free2: from}, job); slot.Start2 < until {
				h.end, h.ends = float64(slot.End2), l.locate(slot.End2)
			}
		}
	}
	return work + 4 + len(each)/2
}

// shortlist sets the contenders of a block. It leaves out a member if another of its class has a net cost that is
// lower by more than margin throughout the block.
func (l *grid) shortlist(b *block, multipliers []float64, margin float64) (work int) {
	b.contenders, b.offsets = b.contenders[:0], append(b.offsets[:0], 0)
	for k := range l.classes {
		c, first, last := &l.classes[k], 0, b.cells-1
		for first <= last && b.handovers[first*len(l.classes)+k].end == 0 {
			first++
		}
		for first <= last && b.handovers[last*len(l.classes)+k].end == 0 {
			last--
		}
		if first <= last {
			soonest, latest, enough := b.handovers[first*len(l.classes)+k].end, b.handovers[last*len(l.classes)+k].end, unreachable
			for j := c.from; j < c.to; j++ {
				if m := &l.members[j]; m.handover < b.until[first] {
					enough = lesser(enough, m.cost(latest)-multipliers[j]+margin)
				}
			}
			for j := c.from; j < c.to; j++ {
				if m := &l.members[j]; m.handover < b.until[last] && m.cost(soonest)-multipliers[j] <= enough {
					b.contenders = append(b.contenders, int32(j))
				}
			}
		}
		b.offsets = append(b.offsets, int32(len(b.contenders)))
	}
	return len(l.classes) + len(l.members)/2
}

// of lists the contenders of a class.
func (b *block) of(class int) []int32 { return b.contenders[b.offsets[class]:b.offsets[class+1]] }

// clearAround is how long a machine has worked without a stop at t, and how long it will.
func clearAround(calendar *shop.Calendar, t shop.Time) (behind, ahead shop.Time) {
	stops := calendar.Stops()
	next := sort.Search(len(stops), func(i int) bool { return stops[i].End > t })
	behind, ahead = shop.Never, shop.Never
	if next > 0 {
		behind = t - stops[next-1].End
	}
	if next < len(stops) {
		if ahead = stops[next].Start - t; ahead < 0 {
			return 0, 0
		}
	}
	return behind, ahead
}
