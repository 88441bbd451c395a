package sequence

import "example.com/tandem/engine/internal/shop"

// Delta is what the cost would rise by if jobs took the place of the positions in [from, to).
// Once that is sure to be above limit it gives up, and returns some value above limit.
func (s *Sequence) Delta(from, to int, jobs []int, limit shop.Cost) shop.Cost {
	all, transfer, marks := s.in.Jobs, s.in.Transfer, s.marks
	state, next := marks[from].State, marks[from].next
	clear1, clear2 := s.stops[0][next[0]].Start, s.stops[1][next[1]].Start
	var delta shop.Cost
	for i := from; i < to; i++ {
		delta -= marks[i].cost
	}
	for _, j := range jobs {
		job := &all[j]
		after := transfer.Step(state, job)
		if after.Free1 > clear1 || after.Free2 > clear2 {
			after = s.in.Step(state, job)
			next = s.advance(next, after)
			clear1, clear2 = s.stops[0][next[0]].Start, s.stops[1][next[1]].Start
			s.Steps += stopSteps
		}
		state = after
		delta += job.Cost(state.Free2)
	}
	s.Steps += len(jobs)
	whole := marks[len(marks)-1].weight + s.in.Makespan
	for i, j := range s.Order[to:] {
		old := &marks[to+i]
		if state == old.State {
			s.Steps += i
			return delta
		}
		// Later is never better, and without stops no job gains more than the lead that it starts with.
		if delta > limit {
			lead := max(old.Free1-state.Free1, old.Free2-state.Free2)
			if lead <= 0 || s.steady && delta-shop.Cost(lead)*(whole-old.weight) > limit {
				s.Steps += i
				return delta
			}
		}
		job := &all[j]
		after := transfer.Step(state, job)
		if after.Free1 > clear1 || after.Free2 > clear2 {
			after = s.in.Step(state, job)
			next = s.advance(next, after)
			clear1, clear2 = s.stops[0][next[0]].Start, s.stops[1][next[1]].Start
			s.Steps += stopSteps
		}
		state = after
		delta += job.Cost(state.Free2) - old.cost
	}
	s.Steps += len(s.Order) - to
	return delta + s.in.Makespan*shop.Cost(state.Free2) - marks[len(marks)-1].cost
}

// stopSteps is the extra work of timing a job that meets a stop.
const stopSteps = 4
