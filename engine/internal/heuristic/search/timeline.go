package search

import "example.com/tandem/engine/internal/shop"

// timeline is an order that is timed up to a horizon, so that a move takes work in proportion
// to its reach and not to the number of jobs. The jobs past the horizon are priced by their
// slopes. With the horizon at the end every price is exact. Nothing allocates after newTimeline.
type timeline struct {
	in      *shop.Instance
	clocks  [2]shop.WorkClock
	entries []entry     // one for each position, and one after the last
	slopes  []slope     // likewise, as of the last survey
	weights []shop.Cost // likewise: the cost of delaying every job from there on
	spare   []entry
	horizon int
	steps   int // work done since the caller last cleared it
}

// entry is a job with the moment before it.
type entry struct {
	shop.Job
	id     int
	before moment
	cost   shop.Cost
}

// moment is a state with each machine's first stop that ends after it comes free.
type moment struct {
	shop.State
	next [2]int32
}

// slope is what the jobs from a position on lose if a machine comes free one unit of working time later.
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

// load takes another order, and times none of it yet.
func (t *timeline) load(order []int) {
	for i, j := range order {
		t.entries[i].Job, t.entries[i].id = t.in.Jobs[j], j
	}
	t.horizon = 0
}

// store copies the order out.
func (t *timeline) store(order []int) {
	for i := range order {
		order[i] = t.entries[i].id
	}
}

func (t *timeline) locate(state shop.State, next [2]int32) moment {
	return moment{state, [2]int32{t.clocks[0].Seek(next[0], state.Free1), t.clocks[1].Seek(next[1], state.Free2)}}
}

// clearUntil is how long each machine can work on from a moment.
func (t *timeline) clearUntil(next [2]int32) (shop.Time, shop.Time) {
	return t.clocks[0].NextStop(next[0]), t.clocks[1].NextStop(next[1])
}

func (t *timeline) stepPastStop(m moment, job *shop.Job) moment {
	t.steps += stopSteps
	return t.locate(t.in.Step(m.State, job), m.next)
}

// extend moves the horizon on.
func (t *timeline) extend(horizon int) {
	from := t.horizon
	t.horizon = horizon
	t.retime(from, horizon)
}

// retime times the positions in [from, to), and then goes on until it meets the old timing or the horizon.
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
		e.before = moment{state, next}
		if state = rules.Step(state, &e.Job); state.Free1 > clear1 || state.Free2 > clear2 {
			m := t.stepPastStop(e.before, &e.Job)
			state, next = m.State, m.next
			clear1, clear2 = t.clearUntil(next)
		}
		e.cost = e.Cost(state.Free2)
	}
	t.entries[i].before = moment{state, next}
	t.steps += i - from
}

// survey times the whole order, works out the slopes, and returns the cost.
func (t *timeline) survey() shop.Cost {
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
