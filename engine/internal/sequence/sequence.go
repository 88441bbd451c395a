// Package sequence keeps a job order timed, and prices a change to it by timing only what the change reaches.
package sequence

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Sequence is an order of some or all jobs of an instance. Once it holds them, nothing allocates.
type Sequence struct {
	Order []int // read-only
	Cost  shop.Cost
	Steps int // jobs timed since the caller last cleared it

	in     *shop.Instance
	stops  [2][]shop.Stop // each ends with one at Never
	marks  []mark         // before each position, and after the last
	steady bool           // neither machine ever stops
}

type mark struct {
	shop.State
	next   [2]int32  // each machine's first stop that ends after it comes free
	cost   shop.Cost // of the job at this position; after the last, of the makespan
	weight shop.Cost // the flow and lateness weights of the jobs before it
}

// New times order, which may be empty.
func New(in *shop.Instance, order []int) *Sequence {
	n := len(in.Jobs)
	s := &Sequence{in: in, Order: make([]int, 0, n), marks: make([]mark, 1, n+1), steady: !in.HasStops()}
	never := []shop.Stop{{Start: shop.Never, End: shop.Never}}
	s.stops = [2][]shop.Stop{slices.Concat(in.Calendar1.Stops(), never), slices.Concat(in.Calendar2.Stops(), never)}
	s.marks[0] = mark{State: in.Ready, next: s.advance([2]int32{}, in.Ready)}
	s.Reset(order)
	return s
}

// Reset takes another order.
func (s *Sequence) Reset(order []int) {
	s.Order, s.marks = append(s.Order[:0], order...), s.marks[:len(order)+1]
	clear(s.marks[1:])
	s.marks[0].cost, s.Cost = 0, 0
	s.retime(0, len(order))
}

// Before is the state that the job at a position starts from.
func (s *Sequence) Before(at int) shop.State { return s.marks[at].State }

// WeightFrom is the most that the jobs from a position on can lose by one unit of delay.
func (s *Sequence) WeightFrom(at int) shop.Cost {
	return s.marks[len(s.Order)].weight - s.marks[at].weight + s.in.Makespan
}

// Insert adds a job before a position.
func (s *Sequence) Insert(at, job int) {
	s.Order, s.marks = slices.Insert(s.Order, at, job), slices.Insert(s.marks, at, s.marks[at])
	s.marks[at].cost = 0
	s.retime(at, len(s.Order))
}

// Rearrange puts the jobs from a position on into the given order, which is a permutation of as many of them.
func (s *Sequence) Rearrange(from int, jobs []int) {
	s.retime(from, from+copy(s.Order[from:], jobs))
}

// retime goes on past to until it meets the old timing.
func (s *Sequence) retime(from, to int) {
	for i := from; i < len(s.Order); i++ {
		job, m, after := &s.in.Jobs[s.Order[i]], &s.marks[i], &s.marks[i+1]
		state, next := s.in.Transfer.Step(m.State, job), m.next
		if state.Free1 > s.stops[0][next[0]].Start || state.Free2 > s.stops[1][next[1]].Start {
			state = s.in.Step(m.State, job)
			next = s.advance(next, state)
		}
		cost, met := job.Cost(state.Free2), state == after.State
		s.Cost, m.cost = s.Cost+cost-m.cost, cost
		after.State, after.next, after.weight = state, next, m.weight+job.Flow+job.Late
		if s.Steps++; met && i+1 >= to {
			break
		}
	}
	if len(s.Order) > 0 {
		last := &s.marks[len(s.Order)]
		cost := s.in.Makespan * shop.Cost(last.Free2)
		s.Cost, last.cost = s.Cost+cost-last.cost, cost
	}
}

func (s *Sequence) advance(next [2]int32, state shop.State) [2]int32 {
	for s.stops[0][next[0]].End <= state.Free1 {
		next[0]++
	}
	for s.stops[1][next[1]].End <= state.Free2 {
		next[1]++
	}
	return next
}
