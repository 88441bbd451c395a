package literature

import (
	"slices"
	"sort"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// sequence is a partial order that jobs are inserted into where they cost least.
type sequence struct {
	in    *shop.Instance
	run   *anytime.Run
	order []int
	marks []mark // before each position, and after the last

	// Whether the instance is within shiftScope and backlogScope.
	shifts, backlogs bool
}

var (
	// shiftScope is where a delay of both machines reaches every later job, unless a wait for a release absorbs it.
	shiftScope = shop.Scope{Holds: shop.Basic &^ shop.FeatureStops}
	// backlogScope is where extra work on machine 2 does not hold up machine 1. costOfBacklog needs that.
	backlogScope = shop.Scope{Holds: shop.FeatureBuffer | shop.BasicCosts}
)

// mark sums up the jobs before a position.
type mark struct {
	shop.State
	flow, late shop.Cost // their weights
	starved    shop.Time // how long machine 1 waited for their releases
	idle       shop.Time // how long machine 2 waited for them
	flowIdle   shop.Cost // each one's flow weight times the idle time up to its start
}

func newSequence(in *shop.Instance, run *anytime.Run, start shop.State) *sequence {
	return &sequence{in: in, run: run, marks: []mark{{State: start}}, shifts: shiftScope.Takes(in), backlogs: backlogScope.Takes(in)}
}

func (s *sequence) end() shop.State { return s.marks[len(s.order)].State }

// insertAll is NEH: it inserts the jobs one by one.
func (s *sequence) insertAll(jobs []int) []int {
	for _, j := range jobs {
		s.insert(j)
	}
	return s.order
}

// insert takes the last of the cheapest positions. Once the run is over it only appends.
func (s *sequence) insert(j int) {
	best, least := len(s.order), shop.Infinite
	for at := len(s.order); at >= 0 && s.run.Spend(1); at-- {
		if added := s.addedCost(&s.in.Jobs[j], at, least); added < least {
			best, least = at, added
		}
	}
	s.place(j, best)
}

func (s *sequence) place(j, at int) {
	s.order, s.marks = slices.Insert(s.order, at, j), s.marks[:at+1]
	m := s.marks[at]
	for _, j := range s.order[at:] {
		job := &s.in.Jobs[j]
		next := s.in.Step(m.State, job)
		m.starved += max(0, job.Release-m.Free1)
		m.idle += next.Free2 - job.P2 - m.Free2
		m.State, m.flow, m.late, m.flowIdle = next, m.flow+job.Flow, m.late+job.Late, m.flowIdle+job.Flow*shop.Cost(m.idle)
		s.marks = append(s.marks, m)
	}
	s.run.Spend(len(s.order) - at)
}

// addedCost is what job costs at a position, or some value from toBeat up if it is no less than that.
// An insertion only ever delays the jobs behind it, so the sum can stop once it is too high.
func (s *sequence) addedCost(job *shop.Job, at int, toBeat shop.Cost) shop.Cost {
	in, last := s.in, &s.marks[len(s.order)]
	state := in.Step(s.marks[at].State, job)
	added, steady := job.Cost(state.Free2), s.shifts
	if !in.InsertionOnlyDelays() {
		toBeat = shop.Infinite
	}
	for i := at; i < len(s.order); i++ {
		old := &s.marks[i]
		certain, exact := shop.Cost(0), state == old.State
		if steady && !exact {
			// Without stops, only a wait for a release can absorb a delay of both machines.
			delay1, delay2, slack := state.Free1-old.Free1, state.Free2-old.Free2, last.starved-old.starved
			certain = shop.Cost(max(0, min(delay1, delay2)-slack)) * (last.flow - old.flow + in.Makespan)
			exact = slack == 0 && last.late == old.late && (delay2 == delay1 || delay2 > delay1 && s.backlogs)
			if exact && added+certain < toBeat {
				certain += s.costOfBacklog(i, delay2-delay1)
			}
		}
		if exact || added+certain >= toBeat {
			s.run.Spend(i - at)
			return added + certain
		}
		next := &in.Jobs[s.order[i]]
		if steady {
			state = in.Rules.Step(state, next)
		} else {
			state = in.Step(state, next)
		}
		added += next.Cost(state.Free2) - next.Cost(s.marks[i+1].Free2)
	}
	s.run.Spend(len(s.order) - at)
	return added + in.Makespan*shop.Cost(state.Free2-last.Free2)
}

// costOfBacklog prices extra work on machine 2 before a position. It delays
// each later job by what that machine's idle time has not yet absorbed.
func (s *sequence) costOfBacklog(at int, backlog shop.Time) shop.Cost {
	marks := s.marks[at:]
	absorbed := marks[0].idle + backlog
	first, last := &marks[0], &marks[sort.Search(len(marks)-1, func(i int) bool { return marks[i+1].idle >= absorbed })]
	cost := shop.Cost(absorbed)*(last.flow-first.flow) - (last.flowIdle - first.flowIdle)
	return cost + s.in.Makespan*shop.Cost(max(0, absorbed-marks[len(marks)-1].idle))
}
