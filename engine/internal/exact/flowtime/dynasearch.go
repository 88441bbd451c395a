package flowtime

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/anytime"
)

// move rearranges a run of jobs.
type move uint8

const (
	swapEnds move = iota
	firstToLast
	lastToFirst
	moveCount
)

func (mv move) apply(run []int) {
	last := len(run) - 1
	first, final := run[0], run[last]
	switch mv {
	case swapEnds:
		run[0], run[last] = final, first
	case firstToLast:
		copy(run, run[1:])
		run[last] = first
	default:
		copy(run[1:], run)
		run[0] = final
	}
}

// label is one way to rearrange the jobs before a position. Its last move begins at position from, and extends
// label number parent of that position.
type label struct {
	prefix
	from, parent int
	move         move
}

const (
	longestMove = 16
	mostLabels  = 4
)

// dynasearch finds the best set of moves on runs that do not overlap, by dynamic programming.
type dynasearch struct {
	*model
	labels [][]label // by position, cheapest first
}

func newDynasearch(m *model) *dynasearch {
	return &dynasearch{m, make([][]label, m.positions()+1)}
}

// descend improves sequence in place until no set of moves does, and returns its cost.
func (d *dynasearch) descend(sequence []int, run *anytime.Run) int64 {
	cost := d.cost(sequence)
	for d.label(sequence, run) && d.labels[len(sequence)][0].cost < cost {
		cost = d.labels[len(sequence)][0].cost
		for end, index := len(sequence), 0; end > 0; {
			l := d.labels[end][index]
			l.move.apply(sequence[l.from:end])
			end, index = l.from, l.parent
		}
	}
	return cost
}

func (d *dynasearch) label(sequence []int, run *anytime.Run) bool {
	for position := range d.labels {
		d.labels[position] = d.labels[position][:0]
	}
	d.labels[0] = append(d.labels[0], label{prefix: d.start()})
	for from, first := range sequence {
		for parent, l := range d.labels[from] {
			d.add(from+1, label{d.extend(l.prefix, from, first), from, parent, swapEnds})
			skipped := l.prefix
			for last := from + 1; last < min(from+longestMove, len(sequence)); last++ {
				skipped = d.extend(skipped, last-1, sequence[last])
				led := d.extend(l.prefix, from, sequence[last])
				d.add(last+1, label{d.extend(skipped, last, first), from, parent, firstToLast})
				d.add(last+1, label{d.follow(led, from+1, sequence[from:last]), from, parent, lastToFirst})
				d.add(last+1, label{d.extend(d.follow(led, from+1, sequence[from+1:last]), last, first), from, parent, swapEnds})
			}
		}
		if !run.Spend(len(d.labels[from]) * longestMove * longestMove) {
			return false
		}
	}
	return true
}

// add inserts a label unless it is dominated, and keeps only the cheapest few.
func (d *dynasearch) add(position int, l label) {
	labels, tail := d.labels[position], d.tail(position)
	for _, old := range labels {
		if old.prefix == l.prefix || old.dominates(l.prefix, tail) {
			return
		}
	}
	labels = slices.DeleteFunc(labels, func(old label) bool { return l.dominates(old.prefix, tail) })
	place := 0
	for place < len(labels) && labels[place].cost < l.cost {
		place++
	}
	labels = slices.Insert(labels, place, l)
	d.labels[position] = labels[:min(len(labels), mostLabels)]
}

// improve descends from the best sequence, and again after each of some random kicks.
func (s *solver) improve(kicks int) {
	const movesInKick = 3
	d, random := newDynasearch(s.model), rand.New(rand.NewPCG(s.run.Seed, 0))
	for kick := 0; kick <= kicks && !s.run.Over(); kick++ {
		sequence := slices.Clone(s.incumbent)
		for range min(kick, 1) * movesInKick {
			from := random.IntN(len(sequence))
			move(random.IntN(int(moveCount))).apply(sequence[from:min(from+2+random.IntN(longestMove), len(sequence))])
		}
		d.descend(sequence, s.run)
		s.offer(sequence)
	}
}
