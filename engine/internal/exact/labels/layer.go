package labels

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// label is a prefix, reduced to its state and cost. Its set of jobs left is kept by the layer.
type label struct {
	state shop.State
	cost  shop.Cost
	bound shop.Cost // on any sequence with this prefix; shop.Infinite once the label is dominated
	step
}

// step leads back from a label to its parent in the layer before.
type step struct{ parent, job int32 }

// costRate is the most that a state which is one unit later can cost the jobs left. It is unbounded where delays
// can grow.
type costRate shop.Cost

const unbounded costRate = -1

// dominates reports whether a costs no more than b in the end, whatever sequence follows b.
func (a *label) dominates(b *label, rate costRate) bool {
	later := a.state.Behind(b.state)
	if later <= 0 {
		return a.cost <= b.cost
	}
	return rate != unbounded && shop.Cost(rate)*shop.Cost(later) <= b.cost-a.cost
}

// morePromising compares labels by bound, and then by how soon the machines come free.
func morePromising(a, b *label) int {
	if a.bound != b.bound {
		return cmp.Compare(a.bound, b.bound)
	}
	return cmp.Compare(a.state.Free1+a.state.Free2, b.state.Free1+b.state.Free2)
}

// layer holds undominated labels of prefixes of one length.
type layer struct {
	words    int // of each label's record: its set of jobs left, and more on a line
	keyWords int // the first words, which are equal in labels that are compared
	labels   []label
	sets     JobSet  // the jobs left, for one label after another
	buckets  []int32 // by hash of the set: its newest label, plus one
	older    []int32 // by label: the next one in its bucket, plus one
	ranking  []int32
}

// layerBytes is what a layer takes for each label, apart from its set.
const layerBytes = 40 + 4*4 + 4 + 4

func (l *layer) left(i int) JobSet { return l.sets[i*l.words : (i+1)*l.words] }

// reset empties the layer, and sizes its table for about so many labels.
func (l *layer) reset(expected int) {
	l.labels, l.sets = l.labels[:0], l.sets[:0]
	l.index(expected)
}

func (l *layer) index(expected int) {
	size := 2 << bits.Len(uint(expected))
	l.buckets = slices.Grow(l.buckets[:0], size)[:size]
	clear(l.buckets)
	l.older = l.older[:0]
	for i := range l.labels {
		l.link(i)
	}
}

func (l *layer) bucket(left JobSet) *int32 {
	return &l.buckets[left[:l.keyWords].Hash()&uint32(len(l.buckets)-1)]
}

func (l *layer) link(i int) {
	bucket := l.bucket(l.left(i))
	l.older = append(l.older, *bucket)
	*bucket = int32(i + 1)
}

// covers reports whether a label with record a may dominate one with record b.
func (l *layer) covers(a, b JobSet) bool {
	return slices.Equal(a[:l.keyWords], b[:l.keyWords]) && noGateLater(a[l.keyWords:], b[l.keyWords:])
}

// anyDominates reports whether a label of the layer dominates the candidate.
func (l *layer) anyDominates(candidate *label, left JobSet, rate costRate) bool {
	for i := *l.bucket(left) - 1; i >= 0; i = l.older[i] - 1 {
		if l.labels[i].dominates(candidate, rate) && l.covers(l.left(int(i)), left) {
			return true
		}
	}
	return false
}

// add takes a label that no other dominates, and retires those that it dominates.
func (l *layer) add(fresh *label, left JobSet, rate costRate) {
	for link := l.bucket(left); *link > 0; {
		i := *link - 1
		if fresh.dominates(&l.labels[i], rate) && l.covers(left, l.left(int(i))) {
			l.labels[i].bound, *link = shop.Infinite, l.older[i]
		} else {
			link = &l.older[i]
		}
	}
	l.labels, l.sets = append(l.labels, *fresh), append(l.sets, left...)
	l.link(len(l.labels) - 1)
}

// crowded reports whether the table should grow.
func (l *layer) crowded() bool { return len(l.labels) > len(l.buckets) }

// trim keeps at most width labels, the most promising. It returns the best label that it cut, or one with an
// infinite bound if it cut none. The hash table is stale until the next call of index.
func (l *layer) trim(width int) (firstCut label) {
	l.ranking = l.ranking[:0]
	for i := range l.labels {
		if l.labels[i].bound < shop.Infinite {
			l.ranking = append(l.ranking, int32(i))
		}
	}
	firstCut.bound = shop.Infinite
	if len(l.ranking) > width {
		slices.SortFunc(l.ranking, func(a, b int32) int {
			return cmp.Or(morePromising(&l.labels[a], &l.labels[b]), int(a-b))
		})
		firstCut, l.ranking = l.labels[l.ranking[width]], l.ranking[:width]
		slices.Sort(l.ranking)
	}
	for to, from := range l.ranking {
		l.labels[to] = l.labels[from]
		copy(l.left(to), l.left(int(from)))
	}
	l.labels, l.sets = l.labels[:len(l.ranking)], l.sets[:len(l.ranking)*l.words]
	return firstCut
}

func (l *layer) leastBound() shop.Cost {
	least := shop.Infinite
	for i := range l.labels {
		least = min(least, l.labels[i].bound)
	}
	return least
}
