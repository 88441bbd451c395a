package planner

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/twosequence"
	"example.com/tandem/engine/internal/heuristic/overtake"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Sequences are job ids in the sequence of each machine.
type Sequences struct{ First, Second []string }

// OvertakingResult is the best that SolveOvertaking has found.
type OvertakingResult struct {
	Sequences
	// LowerBound holds for every pair of sequences that keeps the started and the leading jobs in their places on machine 1.
	LowerBound float64
	Exhausted  bool // searching on is of no use
	Method     string
}

// SolveOvertaking searches for the best pair of sequences for valid jobs, from the given starts, of which there must
// be one. They may lack jobs and name unknown ones.
func SolveOvertaking(ctx context.Context, p model.Overtaking, options Options, starts ...Sequences) (*OvertakingResult, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	b := newBudget(ctx, options, time.Now())
	c, _, err := fitOvertaking(p, starts[0])
	if err != nil {
		return nil, err
	}
	pairs := make([]shop.Sequences, len(starts))
	for i, start := range starts {
		pairs[i] = c.complete(start)
	}
	bounded := c.withoutMovable()
	least, found := bounded.bound(b, pairs[0].Second)
	run := anytime.Start(ctx, b.part(1))
	if bounded == c { // another problem's costs are in another unit
		run.Raise(least)
	}
	best, exhausted := overtake.Improve(&c.kernel, run, append(pairs, found...)...)
	plan, err := c.plan(best)
	if err != nil {
		return nil, err
	}
	result := &OvertakingResult{Sequences{c.ids(best.First), c.ids(best.Second)}, bounded.lowerBound(least), exhausted, overtake.Name}
	if result.LowerBound > plan.Cost+1e-9*math.Abs(plan.Cost)+1e-3 {
		return nil, fmt.Errorf("engine fault: a lower bound of %g is above a plan that costs %g", result.LowerBound, plan.Cost)
	}
	return result, nil
}

// bound is the best lower bound that a part of the budget gives. It also returns the relaxations' solutions, as starts for the search.
func (c *compiledOvertaking) bound(b *budget, second []int) (least shop.Cost, found []shop.Sequences) {
	in := &c.kernel
	least = twosequence.Alone(in)
	limits := b.part(3)
	if pairs := twosequence.Pairs(in); pairs > 0 && (limits.Work == 0 || limits.Work > int64(2*pairs*len(in.Jobs))) {
		run := anytime.Start(b.ctx, limits)
		cost, best, complete := twosequence.EveryPair(in, run)
		b.spent += run.Spent()
		if complete {
			least = cost
		}
		return least, []shop.Sequences{best}
	}
	// With changeovers the relaxation is far from the problem, and deserves little time.
	if in.Line.Changeovers.Longest > 0 {
		limits = b.part(8)
	}
	relaxed, jobs, offset := twosequence.OneSequence(in, second)
	if len(jobs) == 0 {
		return least, nil
	}
	run := anytime.Start(b.ctx, limits)
	run.Offer(relaxed.Identity(), relaxed.Cost(relaxed.Identity()), autoName)
	run.Raise(bound.Quick(&relaxed))
	solveAuto(&relaxed, run)
	b.spent += run.Spent()
	sequence, _ := run.Best()
	for i, j := range sequence {
		sequence[i] = jobs[j]
	}
	return max(least, run.Bound()+offset), []shop.Sequences{overtake.Complete(in, shop.Sequences{First: c.onFirst(sequence), Second: sequence})}
}

// onFirst is machine 1's sequence with the jobs that may move in the given sequence. A job that it lacks keeps its position.
func (c *compiledOvertaking) onFirst(sequence []int) []int {
	first, fixed := c.Identity(), c.kernel.Started+c.kernel.Leading
	sequence = slices.DeleteFunc(slices.Clone(sequence), func(j int) bool { return j < fixed })
	for i, position := range slices.Sorted(slices.Values(sequence)) {
		first[position] = sequence[i]
	}
	return first
}

func (c *compiledOvertaking) ids(sequence []int) []string {
	ids := make([]string, len(sequence))
	for i, j := range sequence {
		ids[i] = c.given.Jobs[j].ID
	}
	return ids
}
