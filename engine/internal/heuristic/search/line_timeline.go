package search

import "example.com/tandem/engine/internal/shop"

// lineTimeline is a sequence on a shop.Line, which is timed only as far as moves need it. Nothing allocates after newLineTimeline.
type lineTimeline struct {
	in       *shop.Instance
	clocks   [2]*shop.WorkClock
	sequence []int
	groups   [2]groups    // by product, and by family
	entries  []lineEntry  // one for each position, and one after the last
	slopes   [][2]float64 // as in timeline, but for delays as long as an operation
	// gates is by position. A buffer without a limit has a lag of zero, which keeps every gate at zero.
	gates, trialGates []shop.Time
	lag               int // how many positions ahead a job's start on machine 2 is the gate
	spare             []int
	timed             int // the entries up to it are current
	steps             int

	operation float64 // the scale of times: a mean operation with its wait, or half the longest changeover
	stretch   float64 // real time for each unit of working time, over the whole sequence
}

// lineEntry is the state before a position, and sums over the jobs before it.
type lineEntry struct {
	shop.LineState
	cost   shop.Cost
	weight shop.Cost // of a delay by one unit
	work   shop.Time // on both machines together, without changeovers
}

func newLineTimeline(in *shop.Instance) *lineTimeline {
	n, line := len(in.Jobs), in.Line
	t := &lineTimeline{
		in: in, clocks: [2]*shop.WorkClock{shop.NewWorkClock(line.Pausing[0]), shop.NewWorkClock(line.Pausing[1])},
		sequence: make([]int, n), groups: [2]groups{make(groups, n), make(groups, n)}, entries: make([]lineEntry, n+1), slopes: make([][2]float64, n+1), spare: make([]int, n),
	}
	if line.Limited() {
		t.lag = min(line.Places, n)
	}
	t.gates, t.trialGates = make([]shop.Time, n+t.lag), make([]shop.Time, n+t.lag)
	copy(t.gates, line.FirstGates)
	t.entries[0].LineState = in.Walk().LineState
	for j, job := range in.Jobs {
		t.operation += float64(job.P1+job.P2+line.Jobs[j].MinWait) / float64(2*n)
	}
	t.operation = max(t.operation, float64(line.Changeovers.Longest)/2)
	return t
}

func (t *lineTimeline) size() int { return len(t.sequence) }

// load replaces the sequence, and times none of it yet.
func (t *lineTimeline) load(sequence []int) {
	copy(t.sequence, sequence)
	t.changed(0, t.size())
}

// changed records that the positions in [from, to) hold other jobs.
func (t *lineTimeline) changed(from, to int) {
	for i := from; i < to; i++ {
		t.groups[0][i], t.groups[1][i] = groupsOf(t.in.Line, t.sequence[i])
	}
	t.timed = from
}

// timeUntil makes the entries current up to a position.
func (t *lineTimeline) timeUntil(until int) {
	if t.timed < until {
		t.retime(t.timed, until)
	}
}

func (t *lineTimeline) retime(from, until int) {
	e := t.entries[from]
	for i := from; i < until; i++ {
		j := t.sequence[i]
		if start2 := t.in.StepLine(&e.LineState, j, t.gates[i]); t.lag > 0 {
			t.gates[i+t.lag] = start2
		}
		job := &t.in.Jobs[j]
		e.cost, e.weight, e.work = e.cost+job.Cost(e.Free2), e.weight+job.Flow, e.work+job.P1+job.P2
		if e.Free2 > job.Due {
			e.weight += job.Late
		}
		t.entries[i+1] = e
	}
	t.timed = until
	t.steps += lineStep * (until - from)
}

// lineStep is the work of timing one job on a line.
const lineStep = 2

// cost is that of the whole sequence, once it is timed.
func (t *lineTimeline) cost() shop.Cost {
	last := &t.entries[t.size()]
	return last.cost + t.in.Makespan*shop.Cost(last.Free2)
}

// evaluateAll times the whole sequence and computes the slopes. A delay passes from one machine to the other, or
// ends at a release, in part if the slack there is less than an operation.
func (t *lineTimeline) evaluateAll() {
	const lasting = 0.7 // the share of a delay's cost that is left once later moves have adapted to it
	n, line := t.size(), t.in.Line
	t.timeUntil(n)
	from, until := t.entries[0].Free2, t.entries[n].Free2
	t.stretch = float64(until-from+1) / float64(t.clocks[1].Worked(until)-t.clocks[1].Worked(from)+1)
	share := func(lead shop.Time) float64 { return min(1, max(0, 0.5+float64(lead)/(2*t.operation))) }
	behind := [2]float64{0, t.stretch * float64(t.in.Makespan)}
	t.slopes[n] = behind
	for i := n - 1; i >= 0; i-- {
		j, before := t.sequence[i], &t.entries[i]
		job, own, changeovers := &t.in.Jobs[j], &line.Jobs[j], line.ChangeoversBefore(before.Mounted, j)
		behind[1] += t.stretch * float64(t.entries[i+1].weight-before.weight)
		end1, setUp2 := max(before.Free1+changeovers[0], job.Release)+job.P1, before.Free2+changeovers[1]
		starved := share(end1 + own.MinWait - setUp2)
		held := share(max(setUp2-own.MaxWait, t.gates[i]) - end1)
		switch {
		case line.Places == 0:
			held = 1 - starved
		case t.lag == 0 && own.MaxWait == shop.Never:
			held = 0
		}
		behind = [2]float64{behind[0]*(1-held) + behind[1]*starved, behind[0]*held + behind[1]*(1-starved)}
		if idle := job.Release - before.Free1 - changeovers[0]; idle > 0 {
			behind[0] *= max(0, 1-float64(idle)/t.operation)
		}
		t.slopes[i] = [2]float64{lasting * behind[0], lasting * behind[1]}
	}
	t.steps += 2 * lineStep * n
}
