package search

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// softTimeline is a sequence of a softProblem's jobs and markers, which is timed up to a horizon.
type softTimeline struct {
	*softProblem
	slots   []softSlot // one for each position, and one after the last
	stops   []softStop // the markers in the sequence, from index 1; the first stands for none and costs nothing
	trial   softTrial
	starts  []shop.Time // in a limited buffer: the latest starts on machine 2 of the walk under way
	spare   []softSlot
	ends    []float64 // by position plus one: the real time at which its job or marker ends
	horizon int
	steps   int
	// ramp is the working time after a break over which a job's end takes on the break's length. While it is above
	// zero, a job that slips past a night costs only a little more at first.
	ramp  shop.Time
	later laterJobs
}

// laterJobs stands for jobs that follow those of the problem. A delay costs them price for each unit of clock's time.
type laterJobs struct {
	price float64
	clock *shop.WorkClock
}

// softSlot is one position, with the state before it and its cost.
type softSlot struct {
	before softState
	cost   shop.Cost
	start2 shop.Time
	id     int // a job, or the negated index of a stop
}

// softState is the state between two positions.
type softState struct {
	shop.State
	// resume is when each machine's last stop ends. The free time is earlier only by what a changeover can have done
	// before a break.
	resume     [2]shop.Time
	row, pause int32 // of the mounted product, and of Free2
}

func (s *softState) equals(other *softState) bool {
	return s.Free2 == other.Free2 && s.Free1 == other.Free1 && s.row == other.row && s.resume == other.resume
}

// softTrial is a move being evaluated.
type softTrial struct {
	softState
	delta shop.Cost
}

func (t *softTimeline) size() int { return len(t.slots) - 1 }

// load takes a sequence, and puts each marker where the instance's own timing passes it. It times nothing yet.
func (t *softTimeline) load(in *shop.Instance, sequence []int) {
	const beyond = 2 // markers after the last job
	t.slots, t.stops = t.slots[:0], append(t.stops[:0], softStop{})
	place := func(m marker) {
		t.slots, t.stops = append(t.slots, softSlot{id: -len(t.stops)}), append(t.stops, softStop{marker: m})
	}
	walk, pending := in.Walk(), slices.Clone(t.markers)
	for _, j := range sequence {
		walk.Step(j)
		free := t.worked(walk.State)
		for i := 0; i < len(pending) && pending[i].begins() < free.Free2; i++ {
			if m := pending[i]; free.Free1 > m.end[0] && m.start[0] < shop.Never || free.Free2 > m.end[1] && m.start[1] < shop.Never {
				place(m)
				copy(pending[1:], pending[:i])
				pending, i = pending[1:], i-1
			}
		}
		t.slots = append(t.slots, softSlot{id: j})
	}
	for _, m := range pending[:min(len(pending), beyond)] {
		place(m)
	}
	t.slots = append(t.slots, softSlot{})
	t.slots[0].before, t.ends, t.horizon = t.ready, resized(t.ends, len(t.slots)+1), 0
	t.ends[0] = float64(in.Ready.Free2)
	t.steps += lineStep * len(t.slots)
}

func resized[T any](list []T, size int) []T {
	list = slices.Grow(list[:0], size)[:size]
	clear(list)
	return list
}

// store copies the sequence of the jobs out.
func (t *softTimeline) store(sequence []int) {
	sequence = sequence[:0]
	for i := range t.size() {
		if id := t.slots[i].id; id >= 0 {
			sequence = append(sequence, id)
		}
	}
}

// positionsOf finds a segment of the jobs among the jobs and markers. It includes the markers on either side.
func (t *softTimeline) positionsOf(segment block) block {
	positions, jobs := block{0, t.size()}, 0
	for i, slot := range t.slots[:t.size()] {
		if slot.id < 0 {
			continue
		}
		if jobs++; jobs == segment.from {
			positions.from = i + 1
		} else if jobs == segment.to+1 {
			positions.to = i
		}
	}
	return positions
}

// seedStarts fills starts for a walk from a position.
func (t *softTimeline) seedStarts(at int) {
	places := len(t.firstGates)
	t.starts = append(t.starts[:0], t.firstGates...)
	missing := places
	for i := at - 1; i >= 0 && missing > 0; i-- {
		if slot := &t.slots[i]; slot.id >= 0 {
			missing--
			t.starts[missing] = slot.start2
		}
	}
	copy(t.starts[:missing], t.firstGates[places-missing:])
}

// step moves a state past a job, and returns the job's real end.
func (t *softTimeline) step(s *softState, job *softJob) shop.Time {
	change := t.changeovers[s.row+job.kind]
	setUp := shop.State{Free1: max(s.Free1+shop.Time(change[0]), s.resume[0]), Free2: max(s.Free2+shop.Time(change[1]), s.resume[1])}
	if places := len(t.firstGates); places == 0 {
		s.State = job.Step(setUp, 0)
	} else {
		s.State = job.Step(setUp, t.starts[len(t.starts)-places])
		t.starts = append(t.starts, s.Free2-job.P2)
	}
	for s.row = job.row; s.Free2 > t.pauseAt[s.pause]; {
		s.pause++
	}
	if since := s.Free2 - t.pauseAt[s.pause-1]; since < t.ramp {
		return s.Free2 + t.paused[s.pause-1] + shop.Time(float64(t.paused[s.pause]-t.paused[s.pause-1])*float64(since)/float64(t.ramp))
	}
	return s.Free2 + t.paused[s.pause]
}

// cost leaves out the release, which no move changes.
func (j *softJob) cost(end shop.Time) shop.Cost {
	return j.flow*shop.Cost(end) + j.late*shop.Cost(max(0, end-j.due))
}

// pass moves a state past a marker, and returns by how much the jobs before it overrun it. That is negative if they
// leave time unused. A machine that it stops goes on at its end, whatever the overrun.
func (t *softTimeline) pass(s *softState, m *softStop) (overrun shop.Time) {
	free := [2]shop.Time{s.Free1, s.Free2}
	overrun = max(free[0]-m.start[0], free[1]-m.start[1])
	for machine, start := range m.start {
		if start == shop.Never {
			continue
		}
		unused := max(0, start-free[machine])
		if m.credit > 0 {
			unused += min(0, overrun) // time that is credited cannot serve a changeover too
		}
		if s.resume[machine], free[machine] = m.end[machine], m.end[machine]; m.isBreak {
			free[machine] -= unused
		}
	}
	s.Free1, s.Free2, s.pause = free[0], free[1], t.pauseOf(free[1], s.pause)
	return overrun
}

// extend moves the horizon later, and times the positions up to it.
func (t *softTimeline) extend(horizon int) {
	from := t.horizon
	t.horizon = horizon
	t.retime(from, horizon)
}

// retime times the positions in [from, to), and goes on until it rejoins the old timing or reaches the horizon.
func (t *softTimeline) retime(from, to int) {
	if t.firstGates != nil {
		t.seedStarts(from)
	}
	state, i := &t.trial.softState, from
	for *state = t.slots[from].before; i < t.horizon && (i < to || !state.equals(&t.slots[i].before)); i++ {
		slot := &t.slots[i]
		if slot.before = *state; slot.id < 0 {
			stop := &t.stops[-slot.id]
			stop.overrun = float64(t.pass(state, stop))
			slot.cost, t.ends[i+1] = stop.cost(stop.overrun), float64(max(state.Free2, stop.ends())+t.paused[state.pause])
			continue
		}
		job := &t.jobs[slot.id]
		end := t.step(state, job)
		slot.cost, slot.start2, t.ends[i+1] = job.cost(end), state.Free2-job.P2, float64(end)
	}
	t.slots[i].before = *state
	t.steps += 1 + i - from
}

// begin starts the trial before a position.
func (t *softTimeline) begin(at int) {
	if t.trial = (softTrial{softState: t.slots[at].before}); t.firstGates != nil {
		t.seedStarts(at)
	}
}

// walk extends the trial by the jobs and markers now at the positions in [from, to). It stops and reports false once
// the trial is above limit and behind the old timing.
func (t *softTimeline) walk(from, to int, limit shop.Cost) bool {
	tr, slots := &t.trial, t.slots[from:to]
	for i := range slots {
		slot := &slots[i]
		if tr.equals(&slot.before) {
			delta := tr.delta
			t.begin(to)
			tr.delta = delta
			t.steps += 1 + i*3/4
			return true
		}
		if tr.delta > limit && slot.before.Dominates(tr.State) {
			t.steps += i * 3 / 4
			return false
		}
		if slot.id < 0 {
			stop := &t.stops[-slot.id]
			tr.delta += stop.cost(float64(t.pass(&tr.softState, stop))) - slot.cost
		} else {
			job := &t.jobs[slot.id]
			tr.delta += job.cost(t.step(&tr.softState, job)) - slot.cost
		}
	}
	t.steps += 1 + len(slots)*3/4
	return true
}

func (t *softTimeline) apply(m move) {
	before := t.slots[m.from].before
	t.spare = rearrange(t.slots, m, t.spare)
	t.slots[m.from].before = before
	t.retime(m.from, m.to)
}
