package labels

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// splitter solves blocks of jobs apart. No job costs less for having others around it,
// so the blocks' bounds add up, and where no block delays the next their orders do too.
type splitter struct {
	in     *shop.Instance
	run    *anytime.Run
	name   string
	plan   Setup
	jobs   []int // by release
	blocks []*block
}

// block is the problem of jobs[from:to] on their own. Only the last one pays for the makespan.
type block struct {
	shop.Instance
	from, to int
	board    *anytime.Board
	stage    Stages
}

// Stages runs the next and longer stage of a search at each call, and reports false once it has none.
type Stages func(*anytime.Run) bool

// Setup sets up the search of one block.
type Setup func(in *shop.Instance, memory int64) Stages

func SolveInBlocks(in *shop.Instance, run *anytime.Run, name string, plan Setup) {
	s := &splitter{in: in, run: run, name: name, plan: plan, jobs: SortedJobs(in, ByRelease)}
	run.Offer(s.jobs, in.Cost(s.jobs), name)
	run.Raise(bound.Quick(in))
	if run.Over() {
		return
	}
	if in.InsertionOnlyDelays() {
		s.cutAtIdleGaps()
	}
	for len(s.blocks) > 1 {
		s.borrowBestOrder()
		searched := s.searchBlocks()
		if merged := s.combine(); !searched && !merged || !run.Spend(4*len(s.jobs)) || run.Over() {
			return
		}
	}
	// The whole problem works on the run's own board, where other threads lower the cost.
	whole := &block{Instance: *in, board: run.Board}
	for s.search(whole) {
	}
}

// cutAtIdleGaps begins a block at each job that does not wait when jobs run as they arrive.
func (s *splitter) cutAtIdleGaps() {
	state, from := s.in.Ready, 0
	for k, j := range s.jobs {
		job := &s.in.Jobs[j]
		after := s.in.Step(state, job)
		if k > 0 && job.Release >= state.Free1 && after == s.in.Step(s.in.Ready, job) {
			s.blocks, from = append(s.blocks, s.newBlock(from, k)), k
		}
		state = after
	}
	if from > 0 {
		s.blocks = append(s.blocks, s.newBlock(from, len(s.jobs)))
	}
}

func (s *splitter) newBlock(from, to int) *block {
	b := &block{Instance: *s.in, from: from, to: to, board: anytime.NewBoard()}
	b.Jobs = make([]shop.Job, to-from)
	for k := range b.Jobs {
		b.Jobs[k] = s.in.Jobs[s.jobs[from+k]]
	}
	if to < len(s.jobs) {
		b.Makespan = 0
	}
	s.offer(b, b.Identity())
	if len(b.Jobs) == 1 {
		b.board.Raise(b.board.Cost())
	} else {
		b.board.Raise(bound.Quick(&b.Instance))
	}
	return b
}

func (s *splitter) offer(b *block, order []int) { b.board.Offer(order, b.Cost(order), s.name) }

// borrowBestOrder offers each block its jobs as the run's best order has them.
func (s *splitter) borrowBestOrder() {
	best, _ := s.run.Best()
	position := make([]int, len(best))
	for k, j := range best {
		position[j] = k
	}
	for _, b := range s.blocks {
		if !b.board.Proven() {
			order := b.Identity()
			slices.SortFunc(order, func(x, y int) int { return position[s.jobs[b.from+x]] - position[s.jobs[b.from+y]] })
			s.offer(b, order)
		}
	}
}

func (s *splitter) searchBlocks() (searched bool) {
	for _, b := range s.blocks {
		if searched = s.search(b) || searched; b.board.Proven() {
			b.stage = nil // frees its tables
		}
	}
	return searched
}

// search runs the block's next stage, and reports false if it has none.
func (s *splitter) search(b *block) bool {
	if b.board.Proven() || s.run.Over() {
		return false
	}
	if b.stage == nil {
		b.stage = s.plan(&b.Instance, s.run.Memory)
	}
	part := s.run.Part(b.board, math.MaxInt64)
	defer part.Over() // passes the last of its work on to the run
	return b.stage(part)
}

// combine reports the blocks' joint order and bound, and merges each solved
// block with the one before it if that makes it cost more.
func (s *splitter) combine() (merged bool) {
	var order []int
	var total shop.Cost
	var kept []*block
	state, mayMerge := s.in.Ready, false
	for _, b := range s.blocks {
		own, _ := b.board.Best()
		var cost shop.Cost
		for _, k := range own {
			state = s.in.Step(state, &b.Jobs[k])
			cost += b.Jobs[k].Cost(state.Free2)
			order = append(order, s.jobs[b.from+k])
		}
		total += b.board.Bound()
		solved, delayed := b.board.Proven(), cost+b.Makespan*shop.Cost(state.Free2) > b.board.Cost()
		if mayMerge && solved && delayed {
			kept[len(kept)-1] = s.merge(kept[len(kept)-1], b)
			merged, mayMerge = true, false
		} else {
			kept, mayMerge = append(kept, b), solved
		}
	}
	s.blocks = kept
	s.run.Offer(order, s.in.Cost(order), s.name)
	s.run.Raise(total)
	return merged
}

func (s *splitter) merge(first, second *block) *block {
	both := s.newBlock(first.from, second.to)
	order, _ := first.board.Best()
	rest, _ := second.board.Best()
	for _, k := range rest {
		order = append(order, len(first.Jobs)+k)
	}
	s.offer(both, order)
	both.board.Raise(first.board.Bound() + second.board.Bound())
	return both
}
