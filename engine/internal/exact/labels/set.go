package labels

import (
	"math/bits"
	"slices"
)

// JobSet has one bit for each job. Its words have 32 bits, which suits ARM.
type JobSet []uint32

// SetWords is the length of a JobSet for so many jobs.
func SetWords(jobs int) int { return (jobs + 31) / 32 }

// FullSet is the set of all jobs.
func FullSet(jobs int) JobSet {
	s := make(JobSet, SetWords(jobs))
	for j := range jobs {
		s.Flip(j)
	}
	return s
}

// Has reports whether job j is in the set.
func (s JobSet) Has(j int) bool { return s[j>>5]&(1<<(j&31)) != 0 }

// Flip adds job j to the set, or removes it if it is there.
func (s JobSet) Flip(j int) { s[j>>5] ^= 1 << (j & 31) }

// Empty reports whether the set has no job.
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

// keep appends to kept those of the given jobs that are in s.
func (s JobSet) keep(kept, sequence []int) []int {
	for _, j := range sequence {
		if s.Has(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

// Hash mixes the set into 32 bits.
func (s JobSet) Hash() uint32 {
	var h uint32
	for _, word := range s {
		h = (h ^ word) * 0x9e3779b1
		h = (h ^ h>>15) * 0x85ebca6b
		h ^= h >> 13
	}
	return h
}
