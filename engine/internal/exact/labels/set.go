package labels

import (
	"math/bits"
	"slices"
)

// JobSet has one bit for each job. Its words have 32 bits, which suits ARM.
type JobSet []uint32

func SetWords(jobs int) int { return (jobs + 31) / 32 }

func FullSet(jobs int) JobSet {
	s := make(JobSet, SetWords(jobs))
	for j := range jobs {
		s.Flip(j)
	}
	return s
}

func (s JobSet) Has(j int) bool { return s[j>>5]&(1<<(j&31)) != 0 }
func (s JobSet) Flip(j int)     { s[j>>5] ^= 1 << (j & 31) }

func (s JobSet) Empty() bool { return slices.Max(s) == 0 }

// appendTo lists the jobs, ascending.
func (s JobSet) appendTo(jobs []int) []int {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			jobs = append(jobs, w<<5+bits.TrailingZeros32(word))
		}
	}
	return jobs
}

// keep appends the jobs of order that are in s.
func (s JobSet) keep(kept, order []int) []int {
	for _, j := range order {
		if s.Has(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

func (s JobSet) Hash() uint32 {
	var h uint32
	for _, word := range s {
		h = (h ^ word) * 0x9e3779b1
		h = (h ^ h>>15) * 0x85ebca6b
		h ^= h >> 13
	}
	return h
}
