package labels

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Move is a job that may go next, and the state that it leaves.
type Move struct {
	Job   int
	State shop.State
}

// Brancher lists the jobs worth trying next. Some optimal sequence of the jobs left begins with one of them.
type Brancher struct {
	in      *shop.Instance
	follows []int // by job: another job that some optimal sequence runs before it, or -1
	jobs    []int
	moves   []Move
}

// predecessorsSearched limits how many similar jobs are tried as a job's predecessor.
const predecessorsSearched = 16

// NewBrancher finds the precedences. Of two interchangeable jobs, one goes first if it is released no later, is
// due no later, and weighs no less.
func NewBrancher(in *shop.Instance) *Brancher {
	b := &Brancher{in: in, follows: make([]int, len(in.Jobs))}
	release := func(job *shop.Job) shop.Time { return max(job.Release, in.Ready.Free1) }
	sequence := SortedJobs(in, func(x, y *shop.Job) int {
		return cmp.Or(cmp.Compare(x.P1, y.P1), cmp.Compare(x.P2, y.P2), cmp.Compare(release(x), release(y)),
			cmp.Compare(y.Flow, x.Flow), cmp.Compare(y.Late, x.Late), cmp.Compare(x.Due, y.Due))
	})
	for k, j := range sequence {
		b.follows[j] = -1
		for _, i := range sequence[max(0, k-predecessorsSearched):k] {
			if x, y := &in.Jobs[i], &in.Jobs[j]; in.Interchangeable(i, j) && x.Flow >= y.Flow && x.Late >= y.Late && x.Due <= y.Due {
				b.follows[j] = i
			}
		}
	}
	return b
}

// SortedJobs sorts the job numbers by compare. Ties stay as given.
func SortedJobs(in *shop.Instance, compare func(a, b *shop.Job) int) []int {
	sequence := in.Identity()
	slices.SortFunc(sequence, func(i, j int) int { return cmp.Or(compare(&in.Jobs[i], &in.Jobs[j]), i-j) })
	return sequence
}

// ByRelease compares two jobs by release date.
func ByRelease(a, b *shop.Job) int { return cmp.Compare(a.Release, b.Release) }

// Next lists the moves worth trying. It leaves out a job whose predecessor is left, and a job that another could
// run before without delaying it. The result is valid until the next call.
func (b *Brancher) Next(state shop.State, left JobSet) []Move {
	b.jobs, b.moves = left.appendTo(b.jobs[:0]), b.moves[:0]
	soonest := shop.State{Free2: shop.Never}
	for _, j := range b.jobs {
		if predecessor := b.follows[j]; predecessor < 0 || !left.Has(predecessor) {
			after := b.in.Step(state, &b.in.Jobs[j])
			b.moves = append(b.moves, Move{j, after})
			if after.Free2 < soonest.Free2 {
				soonest = after
			}
		}
	}
	if !b.in.InsertionOnlyDelays() {
		return b.moves
	}
	b.moves = slices.DeleteFunc(b.moves, func(m Move) bool {
		job := &b.in.Jobs[m.Job]
		return soonest.Free2 < m.State.Free2 && soonest.Free1+job.P1 <= m.State.Free1 && b.in.Step(soonest, job) == m.State
	})
	return b.moves
}

// rate is the most that a delay of one unit can cost the jobs of the last call of Next.
func (b *Brancher) rate() costRate {
	if !b.in.DelaysNeverGrow() {
		return unbounded
	}
	total := b.in.Makespan
	for _, j := range b.jobs {
		total += b.in.Jobs[j].Flow + b.in.Jobs[j].Late
	}
	return costRate(total)
}

// Reversed is a Brancher for the same jobs in an instance whose time runs backwards.
// Each precedence between two jobs is turned round.
func (b *Brancher) Reversed(mirrored *shop.Instance) *Brancher {
	reversed := &Brancher{in: mirrored, follows: slices.Repeat([]int{-1}, len(b.follows))}
	for j, predecessor := range b.follows {
		if predecessor >= 0 {
			reversed.follows[predecessor] = j
		}
	}
	return reversed
}
