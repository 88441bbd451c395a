package nowait

import (
	"slices"

	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// gap is the room between a prefix and a suffix. The back is in mirrored time, so that later is less room for both.
type gap struct{ front, back shop.State }

func (g gap) within(other gap) bool {
	return other.front.Dominates(g.front) && other.back.Dominates(g.back)
}

// deadEnds remembers sets of jobs that do not fit a gap. It forgets when it is full, which costs only time.
type deadEnds struct {
	words, most int
	added       int
	gaps        []gap
	sets        labels.JobSet // Empty in a free slot
}

// ways is how many neighbouring slots a set may take.
const ways = 8

func newDeadEnds(jobs int, memory int64) *deadEnds {
	d := &deadEnds{words: labels.SetWords(jobs)}
	d.most = int(min(memory/int64(2*(32+4*d.words)), 1<<23)) // the table before the last may not be collected yet
	d.resize(ways)
	return d
}

func (d *deadEnds) resize(slots int) {
	old := *d
	d.gaps, d.sets, d.added = make([]gap, slots), make(labels.JobSet, slots*d.words), 0
	for slot, g := range old.gaps {
		if !old.set(slot).Empty() {
			d.add(old.set(slot), g)
		}
	}
}

func (d *deadEnds) set(slot int) labels.JobSet { return d.sets[slot*d.words : (slot+1)*d.words] }

func (d *deadEnds) firstSlot(left labels.JobSet) int {
	return int(left.Hash()&uint32(len(d.gaps)-1)) &^ (ways - 1)
}

func (d *deadEnds) has(left labels.JobSet, g gap) bool {
	first := d.firstSlot(left)
	for slot := first; slot < first+ways; slot++ {
		if slices.Equal(d.set(slot), left) && g.within(d.gaps[slot]) {
			return true
		}
	}
	return false
}

func (d *deadEnds) add(left labels.JobSet, g gap) {
	if d.added++; 2*d.added > len(d.gaps) && 4*len(d.gaps) <= d.most {
		d.resize(4 * len(d.gaps))
	}
	first := d.firstSlot(left)
	chosen := first + d.added%ways
	for slot := first; slot < first+ways; slot++ {
		if d.set(slot).Empty() || slices.Equal(d.set(slot), left) && d.gaps[slot].within(g) {
			chosen = slot
			break
		}
	}
	copy(d.set(chosen), left)
	d.gaps[chosen] = g
}
