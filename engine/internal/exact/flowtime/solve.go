// Package flowtime solves the two-machine problem of least total completion time by the network method of
// Detienne, Sadykov and Tanaka, and bounds every problem that relaxes to it. docs/internals/network.md describes
// the steps.
package flowtime

import (
	"math"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that Solve offers its sequences under.
const Name = "network-bb"

var (
	// Scope is the features with which Solve can prove an optimum. Refuses adds conditions on the data.
	Scope = shop.Scope{Holds: shop.FeatureBuffer | shop.BasicCosts}
	// BoundScope is what the bounds of this package hold for. Stops are relaxed further by linearise.
	BoundScope = shop.Scope{Holds: shop.FeatureBuffer | shop.FeatureStops | shop.BasicCosts, Through: []shop.Relaxation{shop.UnlimitBuffer}}
)

// firstKicks is the number of perturbations in the first local search. It is small, because the beam soon finds a
// better sequence than many more would.
const firstKicks = 4

// solver looks for a sequence of the model that is cheaper than its incumbent, until none can be.
type solver struct {
	*duals
	in  *shop.Instance
	run *anytime.Run

	incumbent []int
	best      int64     // its cost
	seen      shop.Cost // the run's cost when adoptIncumbent last looked

	graph       graph
	grain       int // how many low bits a surplus loses when it becomes a length
	multipliers multipliers
	path        []int
	proven      length // no sequence cheaper than the incumbent has less surplus
	stride      length // how far past proven the next round of the search reaches
}

// Solve raises the bound of any instance in BoundScope, and offers the sequences that it meets. Given the time, it
// proves the optimum unless Refuses objects. It runs on one thread, uses better sequences that other threads find,
// and returns early when it can do no more.
func Solve(in *shop.Instance, run *anytime.Run) {
	if !BoundScope.Takes(in) {
		return
	}
	s := newSolver(in, run)
	if s == nil {
		return
	}
	s.improve(firstKicks)
	for _, stage := range s.stages() {
		if !stage() {
			return
		}
	}
	s.finish()
}

// newSolver offers a first sequence and raises the quick bounds. It is nil if there is nothing more to do.
func newSolver(in *shop.Instance, run *anytime.Run) *solver {
	m := newModel(linearise(in))
	s := &solver{duals: &duals{model: m}, in: in, run: run, best: math.MaxInt64, seen: shop.Infinite}
	s.adoptIncumbent()
	s.offer(slices.Sorted(slices.Values(m.kindOf)))
	run.Raise(VanDeVelde(in))
	if s.duals = solveAssignmentDual(m, run); s.duals == nil || m.positions() > mostJobs || m.instanceBound(s.best) <= run.Bound() {
		return nil
	}
	return s
}

// stage is one step of the method. It leaves the graph measured and filtered, and reports whether there is more to do.
type stage func() bool

// stages lists the steps, which build ever finer networks. Each network starts from the multipliers of the one
// before, and is kept small by that one's filter. The probes between them end an easy problem early, at a cost in
// proportion to the work so far.
func (s *solver) stages() []stage {
	var longest int64
	for _, job := range s.kinds {
		longest = max(longest, job.p1, job.p2)
	}
	octave := bits.Len64(uint64(longest))
	split := func(digits int) stage {
		// Three binary digits more than the longest operation has are enough to tell nearly all lags apart.
		return func() bool { return digits > octave+3 || s.adopt(s.split(grid{1 << octave, digits})) }
	}
	expand := func() bool { return s.adopt(s.expand()) }
	shortProbe := func() bool { return s.probe(s.run.Spent() / 4) }
	probe := func() bool { return s.probe(3 * s.run.Spent()) }
	return []stage{s.begin, split(3), split(5), shortProbe, split(7), split(9), probe, expand, probe, s.tighten, s.optimiseMultipliers}
}

func (s *solver) begin() bool {
	for s.mostSurplus()>>s.grain > int64(s.mostMultiplier()) {
		s.grain++
	}
	s.graph = s.coarsest()
	return s.graph != nil && s.measureAndFilter()
}

// adopt moves on to a finer graph. It keeps the present one if the finer did not fit, or would leave no memory for
// the detours, which are worth more.
func (s *solver) adopt(finer graph) bool {
	if finer == nil || s.detoursFit(s.graph) && !s.detoursFit(finer) {
		return !s.run.Over()
	}
	s.graph = finer
	return s.optimiseMultipliers()
}

// probe looks for a better sequence, and then for a proof, with about the given work.
func (s *solver) probe(work int64) bool {
	const mostWidth = 1024
	x := s.newSearch()
	x.beam(int(min(s.run.Spent()/int64(s.positions())/(48*nodeWork)+1, mostWidth)))
	s.improve(0)
	return s.raise(s.graph.shortest()) && x.deepen(work) && s.measureAndFilter()
}

func (s *solver) finish() { s.probe(math.MaxInt64) }

func (s *solver) spareBytes() int64 { return s.run.Memory - s.graph.bytes() }

// offer makes a complete sequence of kinds the incumbent, unless it costs more.
func (s *solver) offer(sequence []int) {
	if cost := s.cost(sequence); cost <= s.best {
		s.incumbent, s.best = append(s.incumbent[:0], sequence...), cost
		jobs := s.jobsOf(sequence)
		s.run.Offer(jobs, s.in.Cost(jobs), Name)
	}
}

func (s *solver) adoptIncumbent() {
	if cost := s.run.Cost(); cost < s.seen {
		jobs, _ := s.run.Best()
		s.seen = cost
		s.offer(s.kindsOf(jobs))
	}
}

// mostSurplus is the surplus of a sequence that is just cheaper than the incumbent.
func (s *solver) mostSurplus() int64 { return (s.best-1)<<fineBits - s.floor }

// mostMultiplier limits the size of a multiplier, and the length of an arc.
func (s *solver) mostMultiplier() length { return longestPath / length(s.positions()) }

// multiplierSum is the sum of the multipliers of all jobs.
func (s *solver) multiplierSum() (sum length) {
	for _, kind := range s.kindOf {
		sum += s.multipliers[kind]
	}
	return sum
}

// value is the Lagrangian bound on the surplus, from a measured graph.
func (s *solver) value() length { return s.graph.shortest() + s.multiplierSum() }

// target is mostSurplus as a length.
func (s *solver) target() length { return length(max(-1, s.mostSurplus()>>s.grain)) }

// limit is the longest path that can be a sequence cheaper than the incumbent.
func (s *solver) limit() length { return s.target() - s.multiplierSum() }

// raise records that no sequence cheaper than the incumbent has a path shorter than the given length. It reports
// whether such a sequence may still exist, and ruling it out would raise the run's bound.
func (s *solver) raise(shortest length) bool {
	if s.proven = max(s.proven, shortest+s.multiplierSum()); s.proven > s.target() {
		s.run.Raise(s.instanceBound(s.best))
		return false
	}
	s.run.Raise(s.instanceBound(s.bound(int64(s.proven) << s.grain)))
	return s.instanceBound(s.best) > s.run.Bound()
}

// measureAndFilter measures the graph, raises its bound and filters it. It reports whether there is more to do.
func (s *solver) measureAndFilter() bool {
	s.adoptIncumbent()
	return s.graph.measure(&s.multipliers, s.run) && s.raise(s.graph.shortest()) && s.graph.filter(&s.multipliers, s.limit(), s.run)
}
