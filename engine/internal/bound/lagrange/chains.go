package lagrange

import (
	"math/bits"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/lbfgs"
	"example.com/tandem/engine/internal/shop"
)

// ChainScope is what the chain relaxation holds for. Without a buffer, the state after a job follows from that job
// and its start on machine 2. Of a line it sees the changeovers and min_wait.
var ChainScope = shop.Scope{Holds: (shop.Basic | shop.LineFeatures) &^ shop.FeatureBuffer}

// ChainsApply reports whether the instance is in scope, and some job has a cost of its own. The chain relaxation
// then sees the idle time between unlike neighbours, which the time-indexed one misses.
func ChainsApply(in *shop.Instance) bool {
	return ChainScope.Takes(in) && TimeIndexedApplies(in.WithoutLine())
}

// stage is some steps of the multipliers on a coarse grid, and then perhaps an exact evaluation on a fine grid. The
// cells of each grid are a mean operation long, halved so many times.
type stage struct {
	halvings      int
	reach         float64 // of the soft minima, as a share of the mean cost of a job
	evaluations   int
	proofHalvings int // zero: no proof
}

var stages = []stage{
	{2, 2, 7, 0}, {2, 1, 9, 0}, {2, 0.5, 12, 0}, {2, 0.25, 14, 7}, {3, 0.15, 18, 7}, {3, 0.08, 22, 8}, {4, 0.04, 40, 8}, {5, 0.02, 100, 9},
}

const (
	firstProof     = 3 // the first stage with one
	coarsestProof  = 6
	mostChainBytes = 256 << 20
	// The tables get only a part of the run's memory. With all of it, a daemon on a calendar passed 64 MB.
	chainMemoryDivisor = 6
	stepsKept          = 40
)

// Chains is the chain relaxation: the sum of all multipliers, plus the least net cost of any chain, is a lower bound.
type Chains struct {
	grid
	span        shop.Time // the working time of the incumbent, and a little more
	operation   int       // the number of bits in a mean operation's length
	memory      int64
	makespan    shop.Cost
	jobCost     float64 // the incumbent's mean
	rates       *delayRates
	multipliers []float64 // by member
	maximiser   lbfgs.Maximiser
	soft        *softChains
	stage       int // the next
}

// NewChains sets up the relaxation from the run's incumbent. It is nil unless ChainsApply, and the tables fit the
// run's memory.
func NewChains(in *shop.Instance, run *anytime.Run) *Chains {
	sequence, _ := run.Best()
	if !ChainsApply(in) || sequence == nil {
		return nil
	}
	start, end := spanOf(in, sequence)
	c := &Chains{
		grid: grid{clock: shop.NewWorkClock(bound.CommonStops(in))}, memory: min(run.Memory/chainMemoryDivisor, mostChainBytes),
		makespan: bound.MakespanCost(in.WithoutLine()), rates: newDelayRates(in, sequence), maximiser: lbfgs.Maximiser{Memory: stepsKept},
	}
	c.origin = c.clock.Worked(start.Free2)
	c.span = (c.clock.Worked(end)-c.origin)*21/20 + 1
	var work shop.Time
	for _, job := range in.Jobs {
		work += job.P1 + job.P2
	}
	c.operation = bits.Len64(uint64(work / shop.Time(2*len(in.Jobs))))
	c.network = newNetwork(in, 1<<c.gridOf(coarsestProof).shift)
	c.memory -= int64(2 * 8 * stepsKept * len(c.members))
	if !run.Spend(16*len(in.Jobs)+len(c.links)) || len(c.members) == 0 || !c.fits(stages[0].halvings) || c.gridOf(coarsestProof).cells == mostCells {
		return nil
	}
	c.jobCost = max(1, float64(run.Cost()-c.makespan)) / float64(len(in.Jobs))
	c.guessMultipliers(float64(c.span) / float64(max(work, 1)))
	return c
}

// RaiseChains raises run's bound by the chain relaxation, or by the time-indexed one if that does not fit the
// memory. It does nothing unless ChainsApply. The run must have an incumbent.
func RaiseChains(in *shop.Instance, run *anytime.Run) {
	if c := NewChains(in, run); c != nil {
		for c.Raise(run) {
		}
	} else if ChainsApply(in) {
		RaiseTimeIndexed(in.WithoutLine(), run)
	}
}

// StartFrom replaces the first multipliers by better ones, which are by job. The stages before the first proof are then
// left out. It does nothing if there are none.
func (c *Chains) StartFrom(multipliers []float64) {
	if multipliers == nil {
		return
	}
	for j, m := range c.members {
		c.multipliers[j] = multipliers[m.job]
	}
	c.stage = firstProof
}

// FirstWork is about the work that passes before the first bound.
func (c *Chains) FirstWork() int64 { return 5 * c.proofWork(stages[firstProof].proofHalvings) }

func (c *Chains) proofWork(halvings int) int64 {
	return int64(c.gridOf(halvings).cells) * int64(len(c.links)/2+3*len(c.classes)+len(c.members)/16)
}

// Raise improves the multipliers up to the next proof, and raises the run's bound. It reports whether to go on.
// Near the end of the run, it breaks off in time for a last proof.
func (c *Chains) Raise(run *anytime.Run) bool {
	used, spent := run.Used(), run.Spent()
	for c.stage < len(stages) {
		st := stages[c.stage]
		halvings := max(st.proofHalvings, coarsestProof)
		inTime := func() bool {
			const caution = 1.5
			now := run.Used()
			return now+(now-used)*caution*float64(c.proofWork(halvings))/float64(run.Spent()-spent+c.proofWork(coarsestProof)) < 1
		}
		c.stage++
		if finished := c.optimise(st, run, inTime); !finished || st.proofHalvings > 0 {
			return !run.Over() && c.prove(c.proofGrid(halvings), run, nil) && finished && c.stage < len(stages)
		}
	}
	return false
}

func (c *Chains) gridOf(halvings int) grid {
	l := c.grid
	l.shift = uint8(max(0, c.operation-halvings))
	l.cells = int(min(c.span>>l.shift+1, mostCells))
	return l
}

// fits reports whether the smooth form's tables fit the memory, beside those of the stage before, which stay for a
// while.
func (c *Chains) fits(halvings int) bool {
	const contenderBytes = 8 // for each member and block, since all may contend
	cells := int64(c.gridOf(halvings).cells + blockCells)
	return (cells*int64(c.columns())*softChainBytes+cells/blockCells*int64(len(c.members))*contenderBytes)*3/2 <= c.memory
}

// optimise takes a stage's steps, on the grid of the stage before if its own does not fit.
func (c *Chains) optimise(st stage, run *anytime.Run, inTime func() bool) (finished bool) {
	before := c.soft
	if l := c.gridOf(st.halvings); before == nil || l.shift != before.shift && c.fits(st.halvings) {
		if c.soft = newSoftChains(l, c.rates, run); c.soft == nil {
			return false
		}
	}
	if before != nil {
		c.soft.learnRefunds(before, 2<<c.operation)
	}
	if c.products > 1 {
		st.evaluations *= 2 // chains keep to a few products, so small steps move many jobs
	}
	c.soft.softness = newSoftness(st.reach * c.jobCost)
	return c.maximiser.Maximise(func(multipliers, gradient []float64) (float64, bool) {
		if !inTime() {
			return 0, false
		}
		return c.soft.dualValue(multipliers, gradient, run)
	}, c.multipliers, c.soft.reach/4, st.evaluations)
}

// prove evaluates the dual function exactly, and raises the run's bound. It passes rests on to leastChain.
func (c *Chains) prove(l grid, run *anytime.Run, rests []float64) (finished bool) {
	var total bound.Sum
	for _, job := range c.outside {
		total.Add(job.cost)
	}
	for j, m := range c.members {
		c.multipliers[j] = min(c.multipliers[j], m.most)
		total.Add(c.multipliers[j])
	}
	least, finished := leastChain(l, c.multipliers, c.memory/4, run, rests)
	if finished {
		total.Add(least)
		total.Magnitude *= float64(1 + l.cells>>17) // a chain may round twice in every cell
		run.Raise(total.Bound() + c.makespan)
	}
	return finished
}

// proofGrid is the finest grid, up to so many halvings, that covers the span.
func (c *Chains) proofGrid(halvings int) grid {
	for c.gridOf(halvings).cells == mostCells {
		halvings--
	}
	return c.gridOf(halvings)
}
