package flowtime

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
)

// search walks the paths of a measured graph that run each job once.
type search struct {
	*solver
	detours        *detours // may be nil
	memo           *memo
	mostCandidates int
	predecessor    []int
	depthLimit     int64 // on the length of a path

	sequence []int
	chains   []*chain   // by position, as far as the sequence was retraced
	prefixes []prefix   // by number of jobs
	choices  [][]choice // by position
	left     []int      // by kind
	needs    []uint16   // by kind: its column in detours
	done     []uint64   // the set of jobs in sequence
}

// choice is a job that may run next.
type choice struct {
	arc
	behind, bound int64 // the length of the path so far, and at least that of the whole
}

// nodeWork is about the work of checking a prefix for dominance.
const nodeWork = 150

// newSearch sets up a search, which may use all the spare memory.
func (s *solver) newSearch() *search {
	n, spare := s.positions(), s.spareBytes()
	x := &search{
		solver: s, predecessor: s.predecessors(),
		chains: make([]*chain, n), prefixes: make([]prefix, n+1), choices: make([][]choice, n), done: make([]uint64, (n+63)/64),
	}
	if s.detoursFit(s.graph) {
		x.detours, spare = s.findDetours(), spare-s.detourBytes(s.graph)
	}
	x.memo, x.mostCandidates = newMemo(len(x.done), spare/2), int(min(spare/2/candidateBytes, 1<<23))
	x.prefixes[0] = s.start()
	for kind, job := range s.kinds {
		x.left, x.needs = append(x.left, len(job.jobs)), append(x.needs, uint16(2*kind+1))
	}
	return x
}

// deepen is iterative deepening: it searches ever longer paths, each round with a few times the work of the one
// before. So the bound rises throughout, and a poor incumbent costs little. It begins no round that would overrun
// the given work, and reports whether there is more to do.
func (x *search) deepen(work int64) bool {
	const growth = 5
	part := x.run.Part(x.run.Incumbent, work)
	defer part.Over() // hands the last of the work to the whole run
	if x.stride == 0 {
		x.stride = (x.target()-x.proven)/16 + 1
	}
	for before := int64(0); before <= (work-part.Spent())/growth; {
		goal := x.proven + x.stride
		if goal+x.stride >= x.target() {
			goal = x.target()
		}
		x.depthLimit = int64(goal - x.multiplierSum())
		began := part.Spent()
		if !x.exhaust(part) {
			break
		}
		if !x.raise(length(x.depthLimit + 1)) {
			return false
		}
		spent := part.Spent() - began
		if spent < (growth-1)*before {
			x.stride += x.stride/4 + 1
		} else if spent > 2*growth*before && before > 0 {
			x.stride -= x.stride / 4
		}
		before = spent
	}
	return !x.run.Over()
}

// visit searches depth first, and reports whether it searched all that follows the sequence so far.
func (x *search) visit(state int, behind int64, run *anytime.Run) bool {
	if len(x.sequence) == x.positions() {
		x.offer(x.sequence)
		x.depthLimit = min(x.depthLimit, int64(x.limit()))
		return true
	}
	for _, c := range x.choose(state, behind) {
		if c.bound > x.depthLimit {
			break
		}
		x.take(c.kind())
		dominated := x.endIsDominated(x.sequence, x.prefixes) || !x.admits(0, func(int32) {})
		complete := run.Spend(nodeWork) && (dominated || x.visit(c.to(), c.behind, run))
		x.putBack()
		if !complete {
			return false
		}
	}
	return true
}

// choose lists the arcs that the true lag and the jobs left allow, the most promising first.
func (x *search) choose(state int, behind int64) []choice {
	position := len(x.sequence)
	choices, next, p, r := x.choices[position][:0], &x.graph[position+1], x.prefixes[position], x.rates(position)
	for _, s := range x.graph[position].from(state) {
		kind, ahead := s.kind(), int64(next.ahead[s.to()])
		if behind+int64(s.length(&x.multipliers))+ahead > x.depthLimit || x.left[kind] == 0 {
			continue
		}
		if before := x.predecessor[kind]; before >= 0 && x.left[before] > 0 {
			continue
		}
		held, _ := x.hold(position, p.clock, &x.kinds[kind])
		lag, lags := max(p.lag-held, 0)+x.kinds[kind].p2, next.states[s.to()].lags
		if lag < lags.low || lag > lags.high {
			continue
		}
		surplus := x.misplacement(&r, position, kind, held) + r.mismatch(p.lag, held)
		after := behind + surplus>>x.grain - int64(x.multipliers[kind])
		if bound := after + ahead + x.detour(position+1, s); bound <= x.depthLimit {
			choices = append(choices, choice{s, after, bound})
		}
	}
	slices.SortFunc(choices, func(a, b choice) int { return cmp.Compare(a.bound, b.bound) })
	x.choices[position] = choices
	return choices
}

// detour is what the jobs left after an arc add to the shortest path from its end.
func (x *search) detour(position int, s arc) int64 {
	if x.detours == nil {
		return 0
	}
	kind := s.kind()
	x.needs[kind] = uint16(2*kind + min(x.left[kind]-1, 1))
	longest := x.detours.longest(position, s.to(), x.needs)
	x.needs[kind] = uint16(2*kind + 1)
	return longest
}

// admits reports whether the sequence so far is undominated, and remembers it.
func (x *search) admits(tag int32, dominated func(tag int32)) bool {
	count := len(x.sequence)
	p := x.prefixes[count]
	return !x.released(p.clock) || x.memo.enter(x.done, p, x.sequence[count-1], x.tail(count), tag, dominated)
}

// take appends a job to the sequence.
func (x *search) take(kind int) {
	position := len(x.sequence)
	x.sequence, x.prefixes[position+1] = append(x.sequence, kind), x.extend(x.prefixes[position], position, kind)
	x.left[kind]--
	x.mark(kind, x.left[kind])
}

// putBack removes the last job.
func (x *search) putBack() {
	last := len(x.sequence) - 1
	kind := x.sequence[last]
	x.sequence = x.sequence[:last]
	x.left[kind]++
	x.mark(kind, x.left[kind]-1)
}

// mark moves one job of a kind into or out of the set that is done.
func (x *search) mark(kind, index int) {
	job := x.kinds[kind].jobs[index]
	x.done[job/64] ^= 1 << (job % 64)
	x.needs[kind] = uint16(2*kind + min(x.left[kind], 1))
}
