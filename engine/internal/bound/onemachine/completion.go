package onemachine

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// ShortestFirst is Rakrouki and Ladhari's LB1 on total completion time: all
// jobs arrive with the first, and a machine runs the shortest first.
func (r *Relaxation) ShortestFirst() shop.Time {
	return r.shortestFirstOfPrefixes(r.in.Identity())[len(r.ends)]
}

// ShortestFirstSplit is their LB2: the best LB1 of the jobs from some release date
// on. The earlier jobs add their own LB1, or their ends if each ran first.
func (r *Relaxation) ShortestFirstSplit() shop.Time {
	sequence := r.in.Identity()
	slices.SortStableFunc(sequence, func(a, b int) int { return byHead(r.machines[0][a], r.machines[0][b]) })
	backwards := slices.Clone(sequence)
	slices.Reverse(backwards)
	early, late := r.shortestFirstOfPrefixes(sequence), r.shortestFirstOfPrefixes(backwards)
	var best, alone shop.Time
	for count, j := range sequence {
		best = max(best, max(early[count], alone)+late[len(sequence)-count])
		alone += r.ends[j]
	}
	return best
}

// shortestFirstOfPrefixes gives LB1 of the first k of the given jobs, for every k.
func (r *Relaxation) shortestFirstOfPrefixes(sequence []int) []shop.Time {
	bounds := make([]shop.Time, len(sequence)+1)
	for _, ops := range r.machines {
		lengths := newLengthSet(ops)
		first, total := shop.Never, shop.Time(0)
		for k, j := range sequence {
			// With the shortest first, each pair of jobs adds the shorter one's length to the total.
			first = min(first, ops[j].head)
			total += lengths.sumCappedAt(ops[j].length) + ops[j].length + ops[j].tail
			lengths.add(ops[j].length)
			bounds[k+1] = max(bounds[k+1], shop.Time(k+1)*first+total)
		}
	}
	return bounds
}

// ShortestRemaining is their LB3: a machine may interrupt a job, and always
// runs the one with the least work left.
func (r *Relaxation) ShortestRemaining() shop.Time {
	var best shop.Time
	for _, ops := range r.machines {
		var total shop.Time
		preempt(slices.SortedFunc(slices.Values(ops), byHead), nil, shorter, func(op *operation, at shop.Time) { total += at + op.tail })
		best = max(best, total)
	}
	return best
}

// lengthSet is a Fenwick tree over the lengths that may be added to it.
type lengthSet struct {
	possible     []shop.Time // ascending
	counts, sums []shop.Time
	size         shop.Time
}

func newLengthSet(ops []operation) *lengthSet {
	s := &lengthSet{counts: make([]shop.Time, len(ops)+1), sums: make([]shop.Time, len(ops)+1)}
	for _, op := range ops {
		s.possible = append(s.possible, op.length)
	}
	slices.Sort(s.possible)
	return s
}

func (s *lengthSet) add(length shop.Time) {
	rank, _ := slices.BinarySearch(s.possible, length)
	for i := rank + 1; i < len(s.sums); i += i & -i {
		s.counts[i]++
		s.sums[i] += length
	}
	s.size++
}

// sumCappedAt adds up the lengths, counting none as more than limit.
func (s *lengthSet) sumCappedAt(limit shop.Time) shop.Time {
	rank, _ := slices.BinarySearch(s.possible, limit)
	total := s.size * limit
	for i := rank; i > 0; i -= i & -i {
		total += s.sums[i] - s.counts[i]*limit
	}
	return total
}
