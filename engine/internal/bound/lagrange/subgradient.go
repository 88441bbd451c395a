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

// ChainsApply reports whether unlike neighbours make the machines wait, which a Market cannot see.
func ChainsApply(in *shop.Instance) bool { return ChainScope.Takes(in) && PricesApply(in) }

// lesson is a spell of learning the rewards, and then a proof. Each halves an operation's length so many times for its cells.
type lesson struct {
	halvings, proofHalvings int
	rounds                  int
	firstPace, lastPace     float64
}

var lessons = []lesson{{2, 7, 60, 0.03, 0.008}, {3, 7, 50, 0.012, 0.003}, {4, 8, 150, 0.012, 0.002}, {5, 9, 300, 0.008, 0.001}}

const mostChainBytes = 256 << 20

// school moves the rewards towards a best chain that has each job once.
type school struct {
	lattice
	span      shop.Time // of a plan, and a little more
	operation int       // the bits of a mean one's length
	memory    int64
	outside   bound.Sum // the cost of the jobs that take no part
	makespan  shop.Cost
	pupils    []pupil
	rewards   []float64
}

type pupil struct {
	most     float64 // its cost after the lattice, where chains do not reach
	scale    float64 // about the price of its time
	momentum float64
}

// RaiseChains raises run's bound by chains on ever finer lattices, or by time prices if none
// fits the memory. The chains must apply, and the run must have an order.
func RaiseChains(in *shop.Instance, run *anytime.Run) {
	if !ChainsApply(in) {
		return
	}
	s := newSchool(in, run)
	if !s.fits(lessons[0], len(in.Jobs)) {
		RaiseTimePrices(in, run)
		return
	}
	market := raiseMarkets(in, run, min(finest, max(coarsest, len(in.Jobs))))
	if market == nil || run.Over() {
		return
	}
	s.enrol(market, run.Cost())
	for _, l := range lessons {
		if len(s.pupils) == 0 || !s.fits(l, len(s.pupils)) || run.Over() {
			return
		}
		s.learn(l, run)
		s.prove(s.cut(l.proofHalvings), run)
	}
}

func newSchool(in *shop.Instance, run *anytime.Run) *school {
	order, _ := run.Best()
	start, end := spanOf(in, order)
	s := &school{lattice: lattice{in: in, clock: eitherWorks(in)}, memory: min(run.Memory, mostChainBytes)}
	s.origin = s.clock.Worked(start.Free2)
	s.span = (s.clock.Worked(end)-s.origin)*21/20 + 1
	var work shop.Time
	for _, job := range in.Jobs {
		work += job.P1 + job.P2
	}
	s.operation = bits.Len64(uint64(work / shop.Time(2*len(in.Jobs))))
	return s
}

func (s *school) cut(halvings int) lattice {
	l := s.lattice
	l.shift = uint8(max(0, s.operation-halvings))
	l.cells = int(min(s.span>>l.shift+1, mostCells))
	return l
}

// fits leaves room for the lesson before, whose tables live on for a while.
func (s *school) fits(l lesson, jobs int) bool {
	return s.cut(l.proofHalvings).cells < mostCells && int64(s.cut(l.halvings).cells+2)*int64(jobs+1)*tutorBytes*3/2 <= s.memory
}

// enrol starts each job's reward at its bill in the market. A job that is too short on machine 2 for the cells pays as if it ran first.
func (s *school) enrol(m *Market, cost shop.Cost) {
	const leastScale = 0.1 // of a mean job's cost
	jobs, rest := m.in.Identity(), *m.in
	slices.SortStableFunc(jobs, func(a, b int) int { return cmp.Compare(m.in.Jobs[a].P1, m.in.Jobs[b].P1) })
	s.in, rest.Jobs, s.makespan = &rest, nil, m.makespan
	for _, j := range jobs {
		job := &m.in.Jobs[j]
		if job.P2>>s.cut(lessons[0].proofHalvings).shift == 0 {
			s.outside.Add(float64(job.Cost(m.in.Step(m.in.Ready, job).Free2)))
			continue
		}
		bought, _ := m.buy(m.options[j], nil)
		p := pupil{
			most:  float64(job.Cost(s.clock.First(s.origin+s.span) + job.P2)),
			scale: bought.paid - m.options[j][bought.second].cost + leastScale*float64(cost)/float64(len(jobs)),
		}
		rest.Jobs, s.pupils, s.rewards = append(rest.Jobs, *job), append(s.pupils, p), append(s.rewards, min(bought.paid, p.most))
	}
}

// learn is a subgradient method with momentum.
func (s *school) learn(l lesson, run *anytime.Run) {
	const recency = 0.2
	t := newTutor(s.cut(l.halvings), run)
	for round := 0; round < l.rounds && !run.Over(); round++ {
		pace := l.firstPace * math.Pow(l.lastPace/l.firstPace, float64(round)/float64(l.rounds))
		for j, runs := range t.bestChain(s.rewards, run) {
			p := &s.pupils[j]
			p.momentum += recency * (1 - float64(runs) - p.momentum)
			s.rewards[j] = min(p.most, s.rewards[j]+pace*p.scale*p.momentum)
		}
	}
}

func (s *school) prove(l lattice, run *anytime.Run) {
	least, finished := leastChain(l, s.rewards, s.memory, run)
	if !finished {
		return
	}
	total := s.outside
	total.Add(least)
	for _, reward := range s.rewards {
		total.Add(reward)
	}
	total.Magnitude *= float64(1 + l.cells>>17) // a chain may round twice in every cell
	run.Raise(total.Bound() + s.makespan)
}
