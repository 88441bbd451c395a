package exact

import (
	"math/bits"
	"slices"
)

// jobSet has one bit for each job. Its words have 32 bits, which suits ARM.
type jobSet []uint32

func setWords(jobs int) int { return (jobs + 31) / 32 }

func fullSet(jobs int) jobSet {
	s := make(jobSet, setWords(jobs))
	for j := range jobs {
		s.flip(j)
	}
	return s
}

func (s jobSet) has(j int) bool { return s[j>>5]&(1<<(j&31)) != 0 }
func (s jobSet) flip(j int)     { s[j>>5] ^= 1 << (j & 31) }

func (s jobSet) empty() bool { return slices.Max(s) == 0 }

// appendTo lists the jobs, ascending.
func (s jobSet) appendTo(jobs []int) []int {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			jobs = append(jobs, w<<5+bits.TrailingZeros32(word))
		}
	}
	return jobs
}

// keep appends the jobs of order that are in s.
func (s jobSet) keep(kept, order []int) []int {
	for _, j := range order {
		if s.has(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

func (s jobSet) hash() uint32 {
	var h uint32
	for _, word := range s {
		h = (h ^ word) * 0x9e3779b1
		h = (h ^ h>>15) * 0x85ebca6b
		h ^= h >> 13
	}
	return h
}
