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

// Brancher lists the jobs worth trying next. One of them begins a best order of the jobs left.
type Brancher struct {
	in      *shop.Instance
	follows []int // by job: one that some best order runs before it, or -1
	jobs    []int
	moves   []Move
}

// twinsSearched limits how far back among equal products a job looks for one to follow.
const twinsSearched = 16

func NewBrancher(in *shop.Instance) *Brancher {
	b := &Brancher{in: in, follows: make([]int, len(in.Jobs))}
	release := func(job *shop.Job) shop.Time { return max(job.Release, in.Ready.Free1) }
	order := SortedJobs(in, func(x, y *shop.Job) int {
		return cmp.Or(cmp.Compare(x.P1, y.P1), cmp.Compare(x.P2, y.P2), cmp.Compare(release(x), release(y)),
			cmp.Compare(y.Flow, x.Flow), cmp.Compare(y.Late, x.Late), cmp.Compare(x.Due, y.Due))
	})
	for k, j := range order {
		b.follows[j] = -1
		for _, i := range order[max(0, k-twinsSearched):k] {
			if x, y := &in.Jobs[i], &in.Jobs[j]; in.Interchangeable(x, y) && x.Flow >= y.Flow && x.Late >= y.Late && x.Due <= y.Due {
				b.follows[j] = i
			}
		}
	}
	return b
}

// SortedJobs is the order by compare, with ties as given.
func SortedJobs(in *shop.Instance, compare func(a, b *shop.Job) int) []int {
	order := in.Identity()
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(compare(&in.Jobs[i], &in.Jobs[j]), i-j) })
	return order
}

func ByRelease(a, b *shop.Job) int { return cmp.Compare(a.Release, b.Release) }

// Next leaves out a job whose more urgent twin is left, and a job that another could
// precede without delaying it. Its result holds until the next call.
func (b *Brancher) Next(state shop.State, left JobSet) []Move {
	b.jobs, b.moves = left.appendTo(b.jobs[:0]), b.moves[:0]
	soonest := shop.State{Free2: shop.Never}
	for _, j := range b.jobs {
		if twin := b.follows[j]; twin < 0 || !left.Has(twin) {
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

// price is the cost of delaying all the jobs of the last call by one unit.
func (b *Brancher) price() delay {
	if !b.in.DelaysNeverGrow() {
		return noPrice
	}
	total := b.in.Makespan
	for _, j := range b.jobs {
		total += b.in.Jobs[j].Flow + b.in.Jobs[j].Late
	}
	return delay(total)
}

// Reversed is a Brancher for the same jobs in an instance whose time runs backwards.
// Each precedence between two jobs is turned round.
func (b *Brancher) Reversed(mirrored *shop.Instance) *Brancher {
	reversed := &Brancher{in: mirrored, follows: slices.Repeat([]int{-1}, len(b.follows))}
	for j, twin := range b.follows {
		if twin >= 0 {
			reversed.follows[twin] = j
		}
	}
	return reversed
}
