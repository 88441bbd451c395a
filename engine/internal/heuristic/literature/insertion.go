package literature

import (
	"slices"
	"sort"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// partial is a sequence of some of the jobs, into which more are inserted where they cost least.
type partial struct {
	in          *shop.Instance
	run         *anytime.Run
	sequence    []int
	checkpoints []checkpoint // before each position, and after the last

	// Whether the instance is within shiftScope and backlogScope.
	shifts, backlogs bool
}

var (
	// shiftScope is where a delay of both machines reaches every later job, unless a wait for a release absorbs it.
	shiftScope = shop.Scope{Holds: shop.Basic &^ shop.FeatureStops}
	// backlogScope is where extra work on machine 2 does not hold up machine 1. costOfBacklog needs that.
	backlogScope = shop.Scope{Holds: shop.FeatureBuffer | shop.BasicCosts}
)

// checkpoint is the state before a position, and sums over the jobs before it.
type checkpoint struct {
	shop.State
	flow, late shop.Cost // their weights
	starved    shop.Time // how long machine 1 waited for their releases
	idle       shop.Time // how long machine 2 waited for them
	flowIdle   shop.Cost // the sum of each one's flow weight times the idle time up to its start
}

func newPartial(in *shop.Instance, run *anytime.Run, start shop.State) *partial {
	return &partial{in: in, run: run, checkpoints: []checkpoint{{State: start}}, shifts: shiftScope.Takes(in), backlogs: backlogScope.Takes(in)}
}

// restart empties the sequence, which then begins at start.
func (s *partial) restart(start shop.State) {
	s.sequence, s.checkpoints = s.sequence[:0], append(s.checkpoints[:0], checkpoint{State: start})
}

func (s *partial) end() shop.State { return s.checkpoints[len(s.sequence)].State }

// insertAll is NEH: it inserts the jobs one by one.
func (s *partial) insertAll(jobs []int) []int {
	for _, j := range jobs {
		s.insert(j)
	}
	return s.sequence
}

// insert puts a job at the last of its cheapest positions. Once the run is over it only appends.
func (s *partial) insert(j int) {
	best, least, toBeat := len(s.sequence), shop.Infinite, shop.Infinite
	for at := len(s.sequence); at >= 0 && s.run.Spend(1); at-- {
		if added := s.addedCost(&s.in.Jobs[j], at, toBeat); added < least {
			if best, least = at, added; s.in.InsertionOnlyDelays() {
				toBeat = added
			}
		}
	}
	s.place(j, best)
}

func (s *partial) place(j, at int) {
	s.sequence, s.checkpoints = slices.Insert(s.sequence, at, j), s.checkpoints[:at+1]
	m := s.checkpoints[at]
	for _, j := range s.sequence[at:] {
		job := &s.in.Jobs[j]
		next := s.in.Step(m.State, job)
		m.starved += max(0, job.Release-m.Free1)
		m.idle += next.Free2 - job.P2 - m.Free2
		m.State, m.flow, m.late, m.flowIdle = next, m.flow+job.Flow, m.late+job.Late, m.flowIdle+job.Flow*shop.Cost(m.idle)
		s.checkpoints = append(s.checkpoints, m)
	}
	s.run.Spend(len(s.sequence) - at)
}

// addedCost is what inserting job at a position adds to the cost. The sum stops early once it reaches toBeat. That
// is only right where an insertion only delays other jobs, so elsewhere toBeat must be shop.Infinite.
func (s *partial) addedCost(job *shop.Job, at int, toBeat shop.Cost) shop.Cost {
	in, last := s.in, &s.checkpoints[len(s.sequence)]
	state := in.Step(s.checkpoints[at].State, job)
	added, steady := job.Cost(state.Free2), s.shifts
	for i := at; i < len(s.sequence); i++ {
		old := &s.checkpoints[i]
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
		next := &in.Jobs[s.sequence[i]]
		if steady {
			state = in.Rules.Step(state, next)
		} else {
			state = in.Step(state, next)
		}
		added += next.Cost(state.Free2) - next.Cost(s.checkpoints[i+1].Free2)
	}
	s.run.Spend(len(s.sequence) - at)
	return added + in.Makespan*shop.Cost(state.Free2-last.Free2)
}

// costOfBacklog is the cost of extra work on machine 2 before a position. That work delays each later job by the
// part of it that machine 2's idle time has not yet absorbed.
func (s *partial) costOfBacklog(at int, backlog shop.Time) shop.Cost {
	checkpoints := s.checkpoints[at:]
	absorbed := checkpoints[0].idle + backlog
	first, last := &checkpoints[0], &checkpoints[sort.Search(len(checkpoints)-1, func(i int) bool { return checkpoints[i+1].idle >= absorbed })]
	cost := shop.Cost(absorbed)*(last.flow-first.flow) - (last.flowIdle - first.flowIdle)
	return cost + s.in.Makespan*shop.Cost(max(0, absorbed-checkpoints[len(checkpoints)-1].idle))
}
