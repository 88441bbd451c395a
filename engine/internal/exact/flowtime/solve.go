// Package network solves the two-machine problem of least total completion time by the
// method of Detienne, Sadykov and Tanaka, and bounds every problem that relaxes to it.
package flowtime

import (
	"math"
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method's name on the board.
const Name = "network-bb"

var (
	// Scope is the features with which Solve can prove an optimum. Refuses adds conditions on the data.
	Scope = shop.Scope{Holds: shop.FeatureBuffer | shop.BasicCosts}
	// BoundScope is what the bounds of this package hold for. Stops are relaxed further by linearise.
	BoundScope = shop.Scope{Holds: shop.FeatureBuffer | shop.FeatureStops | shop.BasicCosts, Through: []shop.Relaxation{shop.UnlimitBuffer}}
)

// firstKicks are few, because the beam soon finds a better order than many more would.
const firstKicks = 4

// solver looks for an order of the model that is cheaper than its incumbent, until none can be.
type solver struct {
	*prices
	in  *shop.Instance
	run *anytime.Run

	incumbent []int
	best      int64     // its cost
	seen      shop.Cost // the cost on the board when last looked at

	graph  graph
	grain  int // the bits that a surplus loses to become a length
	tolls  tolls
	path   []int
	proven length // no order cheaper than the incumbent has less surplus
	stride length // how far a round of the search reaches past that
}

// Solve raises the bound of any instance, and offers the orders that it meets. Given the
// time, it proves the optimum unless Refuses objects. It runs on one thread, takes up better
// orders from the board, and returns early when it has no more to give.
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

// newSolver offers a first order and the quick bounds. It is nil if that is all to be done.
func newSolver(in *shop.Instance, run *anytime.Run) *solver {
	m := newModel(linearise(in))
	s := &solver{prices: &prices{model: m}, in: in, run: run, best: math.MaxInt64, seen: shop.Infinite}
	s.lookAtBoard()
	s.offer(slices.Sorted(slices.Values(m.kindOf)))
	run.Raise(VanDeVelde(in))
	if s.prices = raisePriced(m, run); s.prices == nil || m.positions() > mostJobs || m.instanceBound(s.best) <= run.Bound() {
		return nil
	}
	return s
}

// stage is one step of the method. It leaves the graph measured and filtered, and reports whether there is more to do.
type stage func() bool

// stages build ever finer networks. Each one's tolls start the next, and its filter keeps the next small.
// The probes between them end an easy problem early, at a cost in proportion to the work so far.
func (s *solver) stages() []stage {
	var longest int64
	for _, job := range s.kinds {
		longest = max(longest, job.p1, job.p2)
	}
	octave := bits.Len64(uint64(longest))
	split := func(digits int) stage {
		// Three digits more than the longest operation has tell all but the rarest lags apart.
		return func() bool { return digits > octave+3 || s.adopt(s.split(grid{1 << octave, digits})) }
	}
	expand := func() bool { return s.adopt(s.expand()) }
	glance := func() bool { return s.probe(s.run.Spent() / 4) }
	probe := func() bool { return s.probe(3 * s.run.Spent()) }
	return []stage{s.begin, split(3), split(5), glance, split(7), split(9), probe, expand, probe, s.tighten, s.ascend}
}

func (s *solver) begin() bool {
	for s.mostSurplus()>>s.grain > int64(s.mostToll()) {
		s.grain++
	}
	s.graph = s.seed()
	return s.graph != nil && s.settle()
}

// adopt moves on to a finer graph. The present one serves if that did not fit, or would
// crowd out the detours, which are worth more.
func (s *solver) adopt(finer graph) bool {
	if finer == nil || s.detoursFit(s.graph) && !s.detoursFit(finer) {
		return !s.run.Over()
	}
	s.graph = finer
	return s.ascend()
}

// probe looks for a better order, and then for a proof, with about the given work.
func (s *solver) probe(work int64) bool {
	const mostWidth = 1024
	x := s.newSearch()
	x.beam(int(min(s.run.Spent()/int64(s.positions())/(48*nodeWork)+1, mostWidth)))
	s.improve(0)
	return s.raise(s.graph.shortest()) && x.deepen(work) && s.settle()
}

func (s *solver) finish() { s.probe(math.MaxInt64) }

func (s *solver) spareBytes() int64 { return s.run.Memory - s.graph.bytes() }

// offer takes a whole sequence.
func (s *solver) offer(sequence []int) {
	if cost := s.cost(sequence); cost <= s.best {
		s.incumbent, s.best = append(s.incumbent[:0], sequence...), cost
		order := s.order(sequence)
		s.run.Offer(order, s.in.Cost(order), Name)
	}
}

func (s *solver) lookAtBoard() {
	if cost := s.run.Cost(); cost < s.seen {
		order, _ := s.run.Best()
		s.seen = cost
		s.offer(s.sequence(order))
	}
}

// mostSurplus is that of an order just cheaper than the incumbent.
func (s *solver) mostSurplus() int64 { return (s.best-1)<<fineBits - s.floor }

// mostToll also limits the length of a step.
func (s *solver) mostToll() length { return longestPath / length(s.positions()) }

// earnings are the tolls of a whole order.
func (s *solver) earnings() (sum length) {
	for _, kind := range s.kindOf {
		sum += s.tolls[kind]
	}
	return sum
}

// value is the Lagrangian bound on the surplus, from a measured graph.
func (s *solver) value() length { return s.graph.shortest() + s.earnings() }

// target is mostSurplus as a length.
func (s *solver) target() length { return length(max(-1, s.mostSurplus()>>s.grain)) }

// limit is the longest path that can be an order cheaper than the incumbent.
func (s *solver) limit() length { return s.target() - s.earnings() }

// raise records that no order cheaper than the incumbent has a path shorter than the given
// one. It reports whether there may still be such an order, and ruling it out would raise the board.
func (s *solver) raise(shortest length) bool {
	if s.proven = max(s.proven, shortest+s.earnings()); s.proven > s.target() {
		s.run.Raise(s.instanceBound(s.best))
		return false
	}
	s.run.Raise(s.instanceBound(s.bound(int64(s.proven) << s.grain)))
	return s.instanceBound(s.best) > s.run.Bound()
}

// settle measures the graph, raises its bound and filters it. It reports whether there is more to do.
func (s *solver) settle() bool {
	s.lookAtBoard()
	return s.graph.measure(&s.tolls, s.run) && s.raise(s.graph.shortest()) && s.graph.filter(&s.tolls, s.limit(), s.run)
}
