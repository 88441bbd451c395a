package labels

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// splitter solves blocks of jobs separately. Where an insertion only delays, no job costs less for having others
// around it, so the blocks' bounds add up. If no block delays the next, their optimal sequences together are
// optimal.
type splitter struct {
	in     *shop.Instance
	run    *anytime.Run
	name   string
	plan   Setup
	jobs   []int // by release
	blocks []*block
}

// block is the problem of jobs[from:to] on their own. Only the last block's cost includes the makespan.
type block struct {
	shop.Instance
	from, to  int
	incumbent *anytime.Incumbent
	stage     Stages
}

// Stages is a search in steps. Each call runs the next, longer stage, or reports false if there is none.
type Stages func(*anytime.Run) bool

// Setup sets up the search of one block.
type Setup func(in *shop.Instance, memory int64) Stages

// SolveInBlocks splits an instance at its idle gaps, and searches each block with the stages that plan sets up.
// Blocks that delay each other are merged. The caller must have checked its own scope.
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
		s.offerBestSequence()
		searched := s.searchBlocks()
		if merged := s.combine(); !searched && !merged || !run.Spend(4*len(s.jobs)) || run.Over() {
			return
		}
	}
	// The whole problem uses the run's own incumbent, which other threads improve.
	whole := &block{Instance: *in, incumbent: run.Incumbent}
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
	b := &block{Instance: *s.in, from: from, to: to, incumbent: anytime.NewIncumbent()}
	b.Jobs = make([]shop.Job, to-from)
	for k := range b.Jobs {
		b.Jobs[k] = s.in.Jobs[s.jobs[from+k]]
	}
	if to < len(s.jobs) {
		b.Makespan = 0
	}
	s.offer(b, b.Identity())
	if len(b.Jobs) == 1 {
		b.incumbent.Raise(b.incumbent.Cost())
	} else {
		b.incumbent.Raise(bound.Quick(&b.Instance))
	}
	return b
}

func (s *splitter) offer(b *block, sequence []int) {
	b.incumbent.Offer(sequence, b.Cost(sequence), s.name)
}

// offerBestSequence offers each block its jobs in the sequence that they have in the run's incumbent.
func (s *splitter) offerBestSequence() {
	best, _ := s.run.Best()
	position := make([]int, len(best))
	for k, j := range best {
		position[j] = k
	}
	for _, b := range s.blocks {
		if !b.incumbent.Proven() {
			sequence := b.Identity()
			slices.SortFunc(sequence, func(x, y int) int { return position[s.jobs[b.from+x]] - position[s.jobs[b.from+y]] })
			s.offer(b, sequence)
		}
	}
}

func (s *splitter) searchBlocks() (searched bool) {
	for _, b := range s.blocks {
		if searched = s.search(b) || searched; b.incumbent.Proven() {
			b.stage = nil // frees its tables
		}
	}
	return searched
}

// search runs the block's next stage, and reports false if it has none.
func (s *splitter) search(b *block) bool {
	if b.incumbent.Proven() || s.run.Over() {
		return false
	}
	if b.stage == nil {
		b.stage = s.plan(&b.Instance, s.run.Memory)
	}
	part := s.run.Part(b.incumbent, math.MaxInt64)
	defer part.Over() // passes the last of its work on to the run
	return b.stage(part)
}

// combine offers the blocks' joint sequence and raises the sum of their bounds. If a solved block costs more after
// the solved block before it, the two are merged.
func (s *splitter) combine() (merged bool) {
	var sequence []int
	var total shop.Cost
	var kept []*block
	state, mayMerge := s.in.Ready, false
	for _, b := range s.blocks {
		own, _ := b.incumbent.Best()
		var cost shop.Cost
		for _, k := range own {
			state = s.in.Step(state, &b.Jobs[k])
			cost += b.Jobs[k].Cost(state.Free2)
			sequence = append(sequence, s.jobs[b.from+k])
		}
		total += b.incumbent.Bound()
		solved, delayed := b.incumbent.Proven(), cost+b.Makespan*shop.Cost(state.Free2) > b.incumbent.Cost()
		if mayMerge && solved && delayed {
			kept[len(kept)-1] = s.merge(kept[len(kept)-1], b)
			merged, mayMerge = true, false
		} else {
			kept, mayMerge = append(kept, b), solved
		}
	}
	s.blocks = kept
	s.run.Offer(sequence, s.in.Cost(sequence), s.name)
	s.run.Raise(total)
	return merged
}

func (s *splitter) merge(first, second *block) *block {
	both := s.newBlock(first.from, second.to)
	sequence, _ := first.incumbent.Best()
	rest, _ := second.incumbent.Best()
	for _, k := range rest {
		sequence = append(sequence, len(first.Jobs)+k)
	}
	s.offer(both, sequence)
	both.incumbent.Raise(first.incumbent.Bound() + second.incumbent.Bound())
	return both
}
