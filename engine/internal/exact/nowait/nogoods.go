package nowait

import (
	"slices"

	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
)

// gap is the time between a prefix and a suffix. back is in mirrored time, so a later state means less room at
// both ends.
type gap struct{ front, back shop.State }

func (g gap) within(other gap) bool {
	return other.front.Dominates(g.front) && other.back.Dominates(g.back)
}

// nogoodTable remembers sets of jobs that do not fit a gap. When it is full it overwrites old entries, which only
// costs time.
type nogoodTable struct {
	words, most int
	added       int
	gaps        []gap
	sets        labels.JobSet // Empty in a free slot
}

// ways is the table's associativity: the number of neighbouring slots in which a set may be stored.
const ways = 8

func newNogoodTable(jobs int, memory int64) *nogoodTable {
	t := &nogoodTable{words: labels.SetWords(jobs)}
	t.most = int(min(memory/int64(2*(32+4*t.words)), 1<<23)) // the table before the last may not be collected yet
	t.resize(ways)
	return t
}

func (t *nogoodTable) resize(slots int) {
	old := *t
	t.gaps, t.sets, t.added = make([]gap, slots), make(labels.JobSet, slots*t.words), 0
	for slot, g := range old.gaps {
		if !old.set(slot).Empty() {
			t.add(old.set(slot), g)
		}
	}
}

func (t *nogoodTable) set(slot int) labels.JobSet { return t.sets[slot*t.words : (slot+1)*t.words] }

func (t *nogoodTable) firstSlot(left labels.JobSet) int {
	return int(left.Hash()&uint32(len(t.gaps)-1)) &^ (ways - 1)
}

func (t *nogoodTable) has(left labels.JobSet, g gap) bool {
	first := t.firstSlot(left)
	for slot := first; slot < first+ways; slot++ {
		if slices.Equal(t.set(slot), left) && g.within(t.gaps[slot]) {
			return true
		}
	}
	return false
}

func (t *nogoodTable) add(left labels.JobSet, g gap) {
	if t.added++; 2*t.added > len(t.gaps) && 4*len(t.gaps) <= t.most {
		t.resize(4 * len(t.gaps))
	}
	first := t.firstSlot(left)
	chosen := first + t.added%ways
	for slot := first; slot < first+ways; slot++ {
		if t.set(slot).Empty() || slices.Equal(t.set(slot), left) && t.gaps[slot].within(g) {
			chosen = slot
			break
		}
	}
	copy(t.set(chosen), left)
	t.gaps[chosen] = g
}
