package network

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
)

// search walks, depth first, the paths of a measured graph that run each job once.
type search struct {
	*solver
	run        *anytime.Run
	detours    *detours // may be nil
	memo       *memo
	forerunner []int
	earnings   int64 // the tolls of a whole order
	depthLimit int64 // on the length of a path

	sequence []int
	prefixes []prefix
	choices  [][]choice // by position
	left     []int      // by kind
	needs    []uint16   // by kind: its column in detours
	done     []uint64   // the set of jobs in sequence
}

// choice is a job that may run next.
type choice struct {
	step
	behind, bound int64 // the length of the path so far, and at least that of the whole
}

func (s *solver) newSearch(d *detours, bytes int64) *search {
	n := s.positions()
	x := &search{
		solver: s, detours: d, forerunner: s.forerunners(), earnings: int64(s.earnings()),
		sequence: make([]int, n), prefixes: make([]prefix, n+1), choices: make([][]choice, n), done: make([]uint64, (n+63)/64),
	}
	x.memo, x.prefixes[0] = newMemo(len(x.done), bytes), s.start()
	for kind, job := range s.kinds {
		x.left, x.needs = append(x.left, len(job.jobs)), append(x.needs, uint16(2*kind+1))
	}
	return x
}

// deepen searches ever longer paths, each round with about three times the work of the one
// before. So the bound rises all the while, and a poor first order costs little.
// It reports whether there is more to do.
func (x *search) deepen(work int64) bool {
	x.run = x.solver.run.Part(x.solver.run.Board, work)
	defer x.run.Over() // hands the last of the work to the whole run
	limit := int64(x.graph.shortest())
	stride, before := max(1, (int64(x.limit())-limit)/16), int64(0)
	for {
		began := x.run.Spent()
		limit += stride
		if limit+stride/2 >= int64(x.limit()) {
			limit = int64(x.limit())
		}
		x.depthLimit = limit
		x.memo.forget()
		if !x.visit(0, 0, 0) {
			return !x.solver.run.Over()
		}
		if !x.raise(length(x.depthLimit + 1)) {
			return false
		}
		spent := x.run.Spent() - began
		if spent < 2*before {
			stride += stride/2 + 1
		} else if spent > 6*before && before > 1<<16 {
			stride = stride*2/3 + 1
		}
		before = spent
	}
}

// visit reports whether it searched all that follows the sequence so far.
func (x *search) visit(position, state int, behind int64) bool {
	if position == x.positions() {
		x.offer(x.sequence)
		x.depthLimit = min(x.depthLimit, x.target64()-x.earnings)
		return true
	}
	choices := x.choose(position, state, behind)
	if !x.run.Spend(len(x.graph[position].from(state)) + 100*len(choices)) {
		return false
	}
	for _, c := range choices {
		if c.bound > x.depthLimit {
			break
		}
		x.take(c.kind())
		complete := !x.admits(position, c) || x.visit(position+1, c.to(), c.behind)
		x.putBack(c.kind())
		if !complete {
			return false
		}
	}
	return true
}

// choose lists the steps that the true lag and the jobs left allow, the most promising first.
func (x *search) choose(position, state int, behind int64) []choice {
	choices, next, p, r := x.choices[position][:0], &x.graph[position+1], x.prefixes[position], x.rates(position)
	for _, s := range x.graph[position].from(state) {
		kind, ahead := s.kind(), int64(next.ahead[s.to()])
		if x.left[kind] == 0 || behind+int64(s.length(&x.tolls))+ahead > x.depthLimit {
			continue
		}
		if before := x.forerunner[kind]; before >= 0 && x.left[before] > 0 {
			continue
		}
		held, _ := x.hold(position, p.clock, &x.kinds[kind])
		lag, lags := max(p.lag-held, 0)+x.kinds[kind].p2, next.states[s.to()].lags
		if lags.low <= lag && lag <= lags.high {
			surplus := x.misplacement(&r, position, kind, held) + r.mismatch(p.lag, held)
			after := behind + surplus>>x.grain - int64(x.tolls[kind])
			choices = append(choices, choice{s, after, after + ahead})
		}
	}
	slices.SortFunc(choices, func(a, b choice) int { return cmp.Compare(a.bound, b.bound) })
	x.choices[position] = choices
	return choices
}

// admits puts the chosen job, which has been taken, at the position, and reports whether to search on.
func (x *search) admits(position int, c choice) bool {
	if x.detours != nil && c.bound+x.detours.longest(position+1, c.to(), x.needs) > x.depthLimit {
		return false
	}
	p := x.extend(x.prefixes[position], position, c.kind())
	x.sequence[position], x.prefixes[position+1] = c.kind(), p
	if !x.released(p.clock) {
		return true
	}
	return x.memo.enter(x.done, p, c.kind(), x.tail(position+1)) && !x.endIsDominated(x.sequence[:position+1], x.prefixes)
}

func (x *search) take(kind int) {
	x.left[kind]--
	x.mark(kind, x.left[kind])
}

func (x *search) putBack(kind int) {
	x.left[kind]++
	x.mark(kind, x.left[kind]-1)
}

// mark moves one job of a kind into or out of the set that is done.
func (x *search) mark(kind, index int) {
	job := x.kinds[kind].jobs[index]
	x.done[job/64] ^= 1 << (job % 64)
	x.needs[kind] = uint16(2*kind + min(x.left[kind], 1))
}
