package flowtime

import (
	"slices"
	"unsafe"

	"example.com/tandem/engine/internal/anytime"
)

// length measures paths: a surplus, rounded down to the network's grain, less the multipliers. The grain keeps
// every path's length within ±2·longestPath, so sums cannot overflow.
type length = int32

const (
	longestPath length = 1 << 27
	unreachable        = 4 * longestPath
)

// graph is the network. It has a layer for each position, and one for the end. Every sequence that may still be
// optimal is a path through it. Other paths repeat some jobs and omit others.
type graph []layer

type layer struct {
	states []state
	first  []int32 // the arcs of state s are arcs[first[s]:first[s+1]]
	arcs   []arc
	ahead  []length // by state: the shortest path to the end
}

// state stands for the prefixes whose lags lie in a range.
type state struct {
	lags  span
	clock int64
}

// span is the range [low, high].
type span struct{ low, high int64 }

// arc runs one job, and leads to a state of the next layer.
type arc struct {
	link    uint32
	surplus length
}

const (
	kindBits   = 10
	mostStates = 1 << (32 - kindBits) // in a layer
)

// multipliers are the Lagrange multipliers, by kind. Each arc's length is reduced by that of its kind.
type multipliers [1 << kindBits]length

func newArc(kind, to int, surplus length) arc {
	return arc{uint32(to)<<kindBits | uint32(kind), surplus}
}

func (s arc) kind() int { return int(s.link & (1<<kindBits - 1)) }
func (s arc) to() int   { return int(s.link >> kindBits) }

func (s arc) length(t *multipliers) length { return s.surplus - t[s.kind()] }

func (l *layer) from(state int) []arc { return l.arcs[l.first[state]:l.first[state+1]] }

// work is what a pass over the layer costs.
func (l *layer) work() int { return len(l.states) + len(l.arcs)/2 }

func (l *layer) bytes() int64 {
	const perState = unsafe.Sizeof(state{}) + unsafe.Sizeof(int32(0)) + unsafe.Sizeof(length(0))
	return int64(cap(l.states))*int64(perState) + int64(cap(l.arcs))*int64(unsafe.Sizeof(arc{}))
}

func (g graph) bytes() (sum int64) {
	for i := range g {
		sum += g[i].bytes()
	}
	return sum
}

// filled is buffer with the given size, every element set to value.
func filled[T length | int](buffer []T, size int, value T) []T {
	buffer = slices.Grow(buffer[:0], size)[:size]
	for i := range buffer {
		buffer[i] = value
	}
	return buffer
}

// measure finds the shortest path from every state to the end.
func (g graph) measure(t *multipliers, run *anytime.Run) bool {
	end := &g[len(g)-1]
	end.ahead = filled(end.ahead, len(end.states), 0)
	for position := len(g) - 2; position >= 0; position-- {
		here, next := &g[position], g[position+1].ahead
		here.ahead = slices.Grow(here.ahead[:0], len(here.states))[:len(here.states)]
		for s := range here.ahead {
			here.ahead[s] = shortestVia(here.from(s), t, next)
		}
		if !run.Spend(here.work()) {
			return false
		}
	}
	return true
}

// shortestVia is the hot loop. Inlined into measure, it would run out of registers.
//
//go:noinline
func shortestVia(arcs []arc, t *multipliers, ahead []length) length {
	best := unreachable
	for _, s := range arcs {
		best = min(best, s.length(t)+ahead[s.to()])
	}
	return best
}

// shortest is the length of the shortest path of a measured graph.
func (g graph) shortest() length { return g[0].ahead[0] }

// shortestPath appends the kinds along that path.
func (g graph) shortestPath(path []int, t *multipliers) []int {
	at := 0
	for position := range len(g) - 1 {
		here, next := &g[position], g[position+1].ahead
		for _, s := range here.from(at) {
			if s.length(t)+next[s.to()] == here.ahead[at] {
				path, at = append(path, s.kind()), s.to()
				break
			}
		}
	}
	return path
}

// filter removes from a measured graph the arcs and states that lie on no path within limit.
func (g graph) filter(t *multipliers, limit length, run *anytime.Run) bool {
	behind, reached, renumbered := []length{0}, []length(nil), []int(nil)
	for position := range len(g) - 1 {
		here, next := &g[position], &g[position+1]
		reached = filled(reached, len(next.states), unreachable)
		work := 4 * here.work()
		here.keep(behind, func(arcs, kept []arc, before length) []arc {
			for _, s := range arcs {
				if after := before + s.length(t); after+next.ahead[s.to()] <= limit {
					reached[s.to()] = min(reached[s.to()], after)
					kept = append(kept, s)
				}
			}
			return kept
		})
		renumbered = here.relink(reached, renumbered)
		behind, reached = reached, behind
		if !run.Spend(work) {
			return false
		}
	}
	g[len(g)-1].keep(behind, func(_, kept []arc, _ length) []arc { return kept })
	return true
}

// keep compacts the layer to the states that are reached, with the arcs that choose appends.
func (l *layer) keep(behind []length, choose func(arcs, kept []arc, before length) []arc) {
	kept, count, begin := l.arcs[:0], 0, l.first[0]
	for s, before := range behind {
		end := l.first[s+1]
		if before != unreachable {
			kept = choose(l.arcs[begin:end], kept, before)
			l.states[count], l.ahead[count], l.first[count+1] = l.states[s], l.ahead[s], int32(len(kept))
			count++
		}
		begin = end
	}
	l.states, l.ahead, l.first, l.arcs = l.states[:count], l.ahead[:count], l.first[:count+1], kept
	if len(kept) < cap(kept)/2 {
		l.states, l.ahead, l.first, l.arcs = slices.Clone(l.states), slices.Clone(l.ahead), slices.Clone(l.first), slices.Clone(kept)
	}
}

// relink points the arcs at the numbers that the next layer's states will have once it is compacted.
func (l *layer) relink(reached []length, numbers []int) []int {
	numbers, count := numbers[:0], 0
	for _, before := range reached {
		numbers = append(numbers, count)
		if before != unreachable {
			count++
		}
	}
	for i, s := range l.arcs {
		l.arcs[i] = newArc(s.kind(), numbers[s.to()], s.surplus)
	}
	return numbers
}
