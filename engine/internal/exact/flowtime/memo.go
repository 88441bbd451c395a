package flowtime

import "slices"

// memo remembers undominated prefixes by their sets of jobs. It stores whole sets, so a hash collision cannot
// prune wrongly. When it is full it overwrites old entries, which only costs time.
type memo struct {
	words   int // in a set
	most    int // entries
	filled  int
	entries []memoEntry
	sets    []uint64
}

type memoEntry struct {
	cost, lag int64
	hash      uint32
	last      int32 // the last job's kind plus one, or zero in a free entry
	tag       int32 // the caller's name for the prefix
}

const (
	memoEntryBytes = 32
	memoProbes     = 16
	leastMemoSize  = 64
)

func newMemo(words int, bytes int64) *memo {
	// While it doubles, the memo holds its old entries too.
	m := &memo{words: words, most: int(min(bytes/int64(memoEntryBytes+8*words)*2/3, 1<<24))}
	m.allocate(leastMemoSize)
	return m
}

func (m *memo) allocate(size int) {
	m.entries, m.sets, m.filled = make([]memoEntry, size), make([]uint64, size*m.words), 0
}

func (m *memo) set(i int) []uint64 { return m.sets[i*m.words:][:m.words] }

func (m *memo) slot(hash uint32, probe int) int {
	return int(hash>>1+uint32(probe)) & (len(m.entries) - 1)
}

func (m *memo) double() {
	old := *m
	m.allocate(2 * len(old.entries))
	for i, entry := range old.entries {
		for probe := 0; entry.last != 0 && probe < memoProbes; probe++ {
			if free := m.slot(entry.hash, probe); m.entries[free].last == 0 {
				m.entries[free] = entry
				copy(m.set(free), old.set(i))
				m.filled++
				break
			}
		}
	}
}

// forget empties the memo, and halves it if it was mostly empty.
func (m *memo) forget() {
	if size := len(m.entries); m.filled < size/8 && size > leastMemoSize {
		m.entries = m.entries[:size/2]
	}
	clear(m.entries)
	m.filled = 0
}

// enter reports whether p, which ends in the given kind, is undominated so far. If so, it remembers p by its tag,
// and calls dominated with the tags of the prefixes that p dominates.
func (m *memo) enter(set []uint64, p prefix, last int, tail int64, tag int32, dominated func(tag int32)) bool {
	if m.filled > len(m.entries)/2 && 2*len(m.entries) <= m.most {
		m.double()
	}
	entry, place := memoEntry{p.cost, p.lag, hashOf(set), int32(last + 1), tag}, -1
	for probe := range memoProbes {
		i := m.slot(entry.hash, probe)
		old := &m.entries[i]
		if old.last == 0 {
			if place < 0 {
				place = i
				m.filled++
			}
			break
		}
		if old.hash != entry.hash || !slices.Equal(set, m.set(i)) {
			continue
		}
		known := prefix{old.cost, old.lag, p.clock}
		if known.dominates(p, tail) || known == p && old.last >= entry.last {
			return false
		}
		if p.dominates(known, tail) || known == p {
			dominated(old.tag)
			place = i
		}
	}
	if place < 0 {
		place = m.slot(entry.hash, int(uint64(p.cost)%memoProbes))
	}
	m.entries[place] = entry
	copy(m.set(place), set)
	return true
}

func hashOf(set []uint64) uint32 {
	const golden = 0x9e3779b97f4a7c15
	var hash uint64
	for _, word := range set {
		hash = (hash ^ word) * golden
		hash ^= hash >> 29
	}
	return uint32(hash * golden >> 32)
}
