package lagrange

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// ChainScope is what the chain relaxation holds for. Without a buffer, the state after a job follows from
// that job and its start on machine 2.
var ChainScope = shop.Scope{Holds: shop.Basic &^ shop.FeatureBuffer}

// ChainsApply reports whether the instance is in scope, and some job has a cost of its own. The chain relaxation
// then sees the idle time between unlike neighbours, which the time-indexed one misses.
func ChainsApply(in *shop.Instance) bool { return ChainScope.Takes(in) && TimeIndexedApplies(in) }

// stage is a number of subgradient steps on a coarse grid, and then an exact evaluation on a fine grid. The cells
// of each grid are a mean operation long, halved so many times.
type stage struct {
	halvings, proofHalvings int
	rounds                  int
	firstStep, lastStep     float64
}

var stages = []stage{{2, 7, 60, 0.03, 0.008}, {3, 7, 50, 0.012, 0.003}, {4, 8, 150, 0.012, 0.002}, {5, 9, 300, 0.008, 0.001}}

const mostChainBytes = 256 << 20

// subgradient optimises the multipliers of the chain relaxation, so that the best chain comes closer to running
// each job once.
type subgradient struct {
	grid
	span        shop.Time // the working time of the incumbent, and a little more
	operation   int       // the number of bits in a mean operation's length
	memory      int64
	outside     bound.Sum // the cost of the jobs that take no part
	makespan    shop.Cost
	members     []member
	multipliers []float64
}

// member is a job that takes part in chains.
type member struct {
	most     float64 // the limit of its multiplier: its cost at the end of the grid
	scale    float64 // the scale of its steps: about the charge for its machine time
	momentum float64
}

// RaiseChains raises run's bound by the chain relaxation on ever finer grids, or by the time-indexed one if no
// grid fits the memory. It does nothing unless ChainsApply. The run must have an incumbent.
func RaiseChains(in *shop.Instance, run *anytime.Run) {
	if !ChainsApply(in) {
		return
	}
	s := newSubgradient(in, run)
	if !s.fits(stages[0], len(in.Jobs)) {
		RaiseTimeIndexed(in, run)
		return
	}
	relaxation := raiseTimeIndexed(in, run, min(finest, max(coarsest, len(in.Jobs))))
	if relaxation == nil || run.Over() {
		return
	}
	s.initialise(relaxation, run.Cost())
	for _, st := range stages {
		if len(s.members) == 0 || !s.fits(st, len(s.members)) || run.Over() {
			return
		}
		s.optimise(st, run)
		s.prove(s.gridOf(st.proofHalvings), run)
	}
}

func newSubgradient(in *shop.Instance, run *anytime.Run) *subgradient {
	sequence, _ := run.Best()
	start, end := spanOf(in, sequence)
	s := &subgradient{grid: grid{in: in, clock: eitherWorks(in)}, memory: min(run.Memory, mostChainBytes)}
	s.origin = s.clock.Worked(start.Free2)
	s.span = (s.clock.Worked(end)-s.origin)*21/20 + 1
	var work shop.Time
	for _, job := range in.Jobs {
		work += job.P1 + job.P2
	}
	s.operation = bits.Len64(uint64(work / shop.Time(2*len(in.Jobs))))
	return s
}

func (s *subgradient) gridOf(halvings int) grid {
	l := s.grid
	l.shift = uint8(max(0, s.operation-halvings))
	l.cells = int(min(s.span>>l.shift+1, mostCells))
	return l
}

// fits reports whether a stage's tables fit the memory, beside those of the stage before, which stay for a while.
func (s *subgradient) fits(st stage, jobs int) bool {
	return s.gridOf(st.proofHalvings).cells < mostCells && int64(s.gridOf(st.halvings).cells+2)*int64(jobs+1)*approximationBytes*3/2 <= s.memory
}

// initialise sets each job's multiplier to its reduced cost in the time-indexed relaxation. A job that is shorter
// than a cell on machine 2 takes no part, and is charged as if it ran first.
func (s *subgradient) initialise(m *TimeIndexed, cost shop.Cost) {
	const leastScale = 0.1 // of a mean job's cost
	jobs, rest := m.in.Identity(), *m.in
	slices.SortStableFunc(jobs, func(a, b int) int { return cmp.Compare(m.in.Jobs[a].P1, m.in.Jobs[b].P1) })
	s.in, rest.Jobs, s.makespan = &rest, nil, m.makespan
	for _, j := range jobs {
		job := &m.in.Jobs[j]
		if job.P2>>s.gridOf(stages[0].proofHalvings).shift == 0 {
			s.outside.Add(float64(job.Cost(m.in.Step(m.in.Ready, job).Free2)))
			continue
		}
		solved, _ := m.solveSubproblem(m.breakpoints[j], nil)
		p := member{
			most:  float64(job.Cost(s.clock.First(s.origin+s.span) + job.P2)),
			scale: solved.reduced - m.breakpoints[j][solved.second].cost + leastScale*float64(cost)/float64(len(jobs)),
		}
		rest.Jobs, s.members, s.multipliers = append(rest.Jobs, *job), append(s.members, p), append(s.multipliers, min(solved.reduced, p.most))
	}
}

// optimise takes a stage's subgradient steps, with momentum.
func (s *subgradient) optimise(st stage, run *anytime.Run) {
	const recency = 0.2
	t := newApproximation(s.gridOf(st.halvings), run)
	for round := 0; round < st.rounds && !run.Over(); round++ {
		step := st.firstStep * math.Pow(st.lastStep/st.firstStep, float64(round)/float64(st.rounds))
		for j, runs := range t.bestChain(s.multipliers, run) {
			p := &s.members[j]
			p.momentum += recency * (1 - float64(runs) - p.momentum)
			s.multipliers[j] = min(p.most, s.multipliers[j]+step*p.scale*p.momentum)
		}
	}
}

// prove evaluates the dual function exactly on a grid, and raises the run's bound.
func (s *subgradient) prove(l grid, run *anytime.Run) {
	least, finished := leastChain(l, s.multipliers, s.memory, run)
	if !finished {
		return
	}
	total := s.outside
	total.Add(least)
	for _, multiplier := range s.multipliers {
		total.Add(multiplier)
	}
	total.Magnitude *= float64(1 + l.cells>>17) // a chain may round twice in every cell
	run.Raise(total.Bound() + s.makespan)
}
