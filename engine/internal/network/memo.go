package network

import "slices"

// memo remembers the prefixes that the search has entered, by their sets of jobs. It holds
// whole sets, not hashes of them, and forgets when it is full, which only costs time.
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
}

const (
	memoEntryBytes = 24
	memoProbes     = 8
	firstMemoSize  = 256
)

func newMemo(words int, bytes int64) *memo {
	// While it doubles, the memo holds its old entries too.
	m := &memo{words: words, most: int(min(bytes/int64(memoEntryBytes+8*words)*2/3, 1<<25))}
	m.resize(firstMemoSize)
	return m
}

func (m *memo) resize(size int) {
	entries, sets := m.entries, m.sets
	m.entries, m.sets, m.filled = make([]memoEntry, size), make([]uint64, size*m.words), 0
	for i, entry := range entries {
		if entry.last != 0 {
			m.admit(sets[i*m.words:][:m.words], entry, -1)
		}
	}
}

func (m *memo) forget() {
	clear(m.entries)
	m.filled = 0
}

// enter reports whether p, which ends in the given kind, is worth searching, and remembers it if so.
func (m *memo) enter(set []uint64, p prefix, last int, tail int64) bool {
	if size := 2 * len(m.entries); m.filled > len(m.entries)/2 && size <= m.most {
		m.resize(size)
	}
	var hash uint64
	for _, word := range set {
		hash = (hash ^ word) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return m.admit(set, memoEntry{p.cost, p.lag, uint32(hash * 0x9e3779b97f4a7c15 >> 32), int32(last + 1)}, tail)
}

// admit compares the entry with those of its set, unless tail is negative.
func (m *memo) admit(set []uint64, entry memoEntry, tail int64) bool {
	mask, given := uint32(len(m.entries)-1), prefix{cost: entry.cost, lag: entry.lag}
	place := int((entry.hash + entry.hash>>29) & mask) // the one to forget, if none is free or beaten
	for probe := range uint32(memoProbes) {
		i := int((entry.hash + probe) & mask)
		old := &m.entries[i]
		if old.last == 0 {
			place = i
			m.filled++
			break
		}
		if tail < 0 || old.hash != entry.hash || !slices.Equal(set, m.sets[i*m.words:][:m.words]) {
			continue
		}
		known := prefix{cost: old.cost, lag: old.lag}
		if known.beats(given, tail) || known == given && old.last >= entry.last {
			return false
		}
		if given.beats(known, tail) || known == given {
			place = i
			break
		}
	}
	m.entries[place] = entry
	copy(m.sets[place*m.words:], set)
	return true
}
