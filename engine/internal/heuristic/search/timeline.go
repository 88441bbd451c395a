package search

import "example.com/tandem/engine/internal/shop"

// timeline is a sequence that is timed only up to a horizon, so that the work of a move depends on its reach and
// not on the number of jobs. The cost of the jobs after the horizon is estimated from their slopes. With the
// horizon at the end, every evaluation is exact. Nothing allocates after newTimeline.
type timeline struct {
	trial   trial // evaluate's own; on the stack, its speed depends on the callers' frame sizes
	in      *shop.Instance
	clocks  [2]shop.WorkClock
	entries []entry     // one for each position, and one after the last
	slopes  []slope     // by position, as of the last evaluateAll
	weights []shop.Cost // by position: the cost of delaying every job from there on by one unit
	spare   []entry
	horizon int
	steps   int // work done since the caller last cleared it
}

// entry is the job at one position, with the state before it and its cost.
type entry struct {
	shop.Job
	id     int
	before clockedState
	cost   shop.Cost
}

// clockedState is a state with a cursor into each machine's WorkClock.
type clockedState struct {
	shop.State
	next [2]int32
}

// slope is, for each machine, the added cost of the jobs from a position on if it comes free one unit of working
// time later.
type slope [2]shop.Cost

func (s *slope) both() shop.Cost { return s[0] + s[1] }

// stopSteps is the extra work of timing a job that meets a stop.
const stopSteps = 5

func newTimeline(in *shop.Instance) *timeline {
	n := len(in.Jobs)
	t := &timeline{in: in, entries: make([]entry, n+1), slopes: make([]slope, n+1), weights: make([]shop.Cost, n+1), spare: make([]entry, n)}
	t.clocks = [2]shop.WorkClock{*shop.NewWorkClock(in.Calendar1), *shop.NewWorkClock(in.Calendar2)}
	t.entries[0].before = t.locate(in.Ready, [2]int32{})
	return t
}

func (t *timeline) size() int { return len(t.spare) }

// load replaces the sequence, and times none of it yet.
func (t *timeline) load(sequence []int) {
	for i, j := range sequence {
		t.entries[i].Job, t.entries[i].id = t.in.Jobs[j], j
	}
	t.horizon = 0
}

// store copies the sequence out.
func (t *timeline) store(sequence []int) {
	for i := range sequence {
		sequence[i] = t.entries[i].id
	}
}

func (t *timeline) locate(state shop.State, next [2]int32) clockedState {
	return clockedState{state, [2]int32{t.clocks[0].Seek(next[0], state.Free1), t.clocks[1].Seek(next[1], state.Free2)}}
}

// clearUntil is when each machine's next stop begins.
func (t *timeline) clearUntil(next [2]int32) (shop.Time, shop.Time) {
	return t.clocks[0].NextStop(next[0]), t.clocks[1].NextStop(next[1])
}

func (t *timeline) stepPastStop(m clockedState, job *shop.Job) clockedState {
	t.steps += stopSteps
	return t.locate(t.in.Step(m.State, job), m.next)
}

// extend moves the horizon later, and times the positions up to it.
func (t *timeline) extend(horizon int) {
	from := t.horizon
	t.horizon = horizon
	t.retime(from, horizon)
}

// retime times the positions in [from, to), and goes on until it rejoins the old timing or reaches the horizon.
func (t *timeline) retime(from, to int) {
	state, next, rules := t.entries[from].before.State, t.entries[from].before.next, t.in.Rules
	clear1, clear2 := t.clearUntil(next)
	i := from
	for ; i < t.horizon; i++ {
		e := &t.entries[i]
		if i >= to && e.before.State == state {
			t.steps += i - from
			return
		}
		e.before = clockedState{state, next}
		if state = rules.Step(state, &e.Job); state.Free1 > clear1 || state.Free2 > clear2 {
			m := t.stepPastStop(e.before, &e.Job)
			state, next = m.State, m.next
			clear1, clear2 = t.clearUntil(next)
		}
		e.cost = e.Cost(state.Free2)
	}
	t.entries[i].before = clockedState{state, next}
	t.steps += i - from
}

// evaluateAll times the whole sequence, computes the slopes, and returns the cost.
func (t *timeline) evaluateAll() shop.Cost {
	n := t.size()
	t.extend(n)
	cost, behind := t.in.Makespan*shop.Cost(t.entries[n].before.Free2), slope{0, t.in.Makespan}
	t.slopes[n] = behind
	for i := n - 1; i >= 0; i-- {
		e := &t.entries[i]
		cost += e.cost
		weight := e.Flow
		if t.entries[i+1].before.Free2 > e.Due {
			weight += e.Late
		}
		behind[1], t.weights[i] = behind[1]+weight, t.weights[i+1]+weight
		queues := e.before.Free2 > max(e.before.Free1, e.Release)+e.P1
		if !queues {
			behind = slope{behind.both(), 0}
		} else if !t.in.Rules.HasBuffer() {
			behind = slope{0, behind.both()}
		}
		if e.Release > e.before.Free1 {
			behind[0] = 0
		}
		t.slopes[i] = behind
	}
	t.steps += n
	return cost
}
