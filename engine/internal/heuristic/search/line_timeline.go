package search

import "example.com/tandem/engine/internal/shop"

// lineTimeline is timeline for an instance with a shop.Line. Nothing allocates after newLineTimeline.
type lineTimeline struct {
	in       *shop.Instance
	clocks   [2]*shop.WorkClock
	sequence []int
	products []shop.Product // by position
	entries  []lineEntry    // one for each position, and one after the last
	slopes   [][2]float64   // as in timeline, but for delays as long as an operation
	// gates is by position. A buffer without a limit has a lag of zero, which keeps every gate at zero.
	gates, trialGates []shop.Time
	lag               int // how many positions ahead a job's start on machine 2 is the gate
	spare             []int
	horizon           int
	steps             int

	operation float64 // the mean length of an operation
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
		sequence: make([]int, n), products: make([]shop.Product, n), entries: make([]lineEntry, n+1), slopes: make([][2]float64, n+1), spare: make([]int, n),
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
	for i, j := range sequence {
		t.products[i] = t.in.Line.Jobs[j].Product
	}
	t.horizon = 0
}

// extend moves the horizon, and times the positions up to it.
func (t *lineTimeline) extend(horizon int) {
	from := t.horizon
	t.horizon = horizon
	t.retime(from)
}

// retime times the positions from the given one up to the horizon.
func (t *lineTimeline) retime(from int) {
	e := t.entries[from]
	for i := from; i < t.horizon; i++ {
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
	t.steps += lineStep * max(0, t.horizon-from)
}

// lineStep is the work of timing one job on a line.
const lineStep = 2

// cost is that of the whole sequence, if the horizon is at its end.
func (t *lineTimeline) cost() shop.Cost {
	last := &t.entries[t.size()]
	return last.cost + t.in.Makespan*shop.Cost(last.Free2)
}

// evaluateAll times the whole sequence and computes the slopes. A delay passes from one machine to the other, or
// ends at a release, in part if the slack there is less than an operation.
func (t *lineTimeline) evaluateAll() {
	n, line := t.size(), t.in.Line
	t.extend(n)
	from, until := t.entries[0].Free2, t.entries[n].Free2
	t.stretch = float64(until-from+1) / float64(t.clocks[1].Worked(until)-t.clocks[1].Worked(from)+1)
	share := func(lead shop.Time) float64 { return min(1, max(0, 0.5+float64(lead)/(2*pSoft*t.operation))) }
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
			behind[0] *= max(0, 1-float64(idle)/t.operation/pRel)
		}
		mixed := pMix * (behind[1] - behind[0]) / 2
		t.slopes[i] = [2]float64{pMul * (behind[0] + mixed), pMul * (behind[1] - mixed)}
	}
	t.steps += 2 * lineStep * n
}

// lineTrial is a move being evaluated, up to a position.
type lineTrial struct {
	shop.LineState
	at   int
	cost shop.Cost // of the jobs before it
}

// begin times the positions that a move rearranges.
func (t *lineTimeline) begin(tr *lineTrial, m move) {
	tr.LineState, tr.at, tr.cost = t.entries[m.from].LineState, m.from, t.entries[m.from].cost
	for i := m.from; i < m.from+t.lag && i < t.horizon; i++ {
		t.trialGates[i] = t.gates[i]
	}
	t.steps += t.lag / 8
	t.walk(tr, t.sequence[m.right:m.to])
	t.walk(tr, t.sequence[m.left:m.right])
	t.walk(tr, t.sequence[m.from:m.left])
}

func (t *lineTimeline) walk(tr *lineTrial, jobs []int) {
	for _, j := range jobs {
		if start2 := t.in.StepLine(&tr.LineState, j, t.trialGates[tr.at]); t.lag > 0 {
			t.trialGates[tr.at+t.lag] = start2
		}
		tr.cost += t.in.Jobs[j].Cost(tr.Free2)
		tr.at++
	}
	t.steps += lineStep * len(jobs)
}

// delta times a trial on to a position, and gives the change in cost. The later jobs are estimated from their slopes,
// unless there are none or the trial has rejoined the old timing. Then the result is exact.
func (t *lineTimeline) delta(tr *lineTrial, until int) (delta float64, exact bool) {
	const stride = 4
	for until = min(until, t.horizon); !t.rejoined(tr); {
		if tr.at >= until {
			return float64(tr.cost-t.entries[tr.at].cost) + t.beyond(tr), tr.at == t.size()
		}
		t.walk(tr, t.sequence[tr.at:min(until, tr.at+stride)])
	}
	return float64(tr.cost - t.entries[tr.at].cost), true
}

func (t *lineTimeline) rejoined(tr *lineTrial) bool {
	if old := &t.entries[tr.at]; tr.State != old.State || tr.Mounted != old.Mounted {
		return false
	}
	for i := tr.at + t.lag - 1; i >= tr.at; i-- {
		if max(t.trialGates[i], tr.Free1) != max(t.gates[i], tr.Free1) {
			return false
		}
	}
	return true
}

func (t *lineTimeline) beyond(tr *lineTrial) float64 {
	old, slope := &t.entries[tr.at], &t.slopes[tr.at]
	later := [2]shop.Time{tr.Free1 - old.Free1, tr.Free2 - old.Free2}
	if tr.at == t.size() {
		return float64(t.in.Makespan) * float64(later[1])
	}
	if !tr.BeforeTheSameStops(&old.LineState) {
		later = [2]shop.Time{t.clocks[0].Worked(tr.Free1) - t.clocks[0].Worked(old.Free1), t.clocks[1].Worked(tr.Free2) - t.clocks[1].Worked(old.Free2)}
	}
	return slope[0]*float64(later[0]) + slope[1]*float64(later[1])
}

// estimate approximates the change in cost of a move in constant time. It treats the line as one machine on which
// each block shifts as a whole, and each job costs its present weight.
func (t *lineTimeline) estimate(m move) float64 {
	mounted, at := t.entries[m.from].Mounted, float64(0) // at counts both machines' time from the move's start
	var delta, added float64
	oldStarts := [3]float64{}
	blocks := [3][2]int{{m.from, m.left}, {m.left, m.right}, {m.right, m.to}}
	var lengths [3]float64
	for k, b := range blocks {
		if b[0] < b[1] {
			oldStarts[k] = at + t.changeover(t.entries[b[0]].Mounted, b[0])
			lengths[k] = float64(t.entries[b[1]].work - t.entries[b[0]].work)
			at = oldStarts[k] + lengths[k]
		}
	}
	added, at = -at, 0
	for k := 2; k >= 0; k-- {
		if b := blocks[k]; b[0] < b[1] {
			at += t.changeover(mounted, b[0])
			if k == 2 {
				at = max(at, 2*float64(t.in.Jobs[t.sequence[b[0]]].Release-t.entries[m.from].Free1)/t.stretch)
			}
			delta += (at - oldStarts[k]) * float64(t.entries[b[1]].weight-t.entries[b[0]].weight)
			at, mounted = at+lengths[k], t.entries[b[1]].Mounted
		}
	}
	if added += at; m.to < t.size() {
		added += t.changeover(mounted, m.to) - t.changeover(t.entries[m.to].Mounted, m.to)
	}
	return (t.stretch*delta + added*(t.slopes[m.to][0]+t.slopes[m.to][1])) / 2
}

// changeover is the time that both machines together take to change over to the job at a position.
func (t *lineTimeline) changeover(mounted [2]shop.Product, at int) float64 {
	lengths := t.in.Line.ChangeoversBefore(mounted, t.sequence[at])
	return float64(lengths[0] + lengths[1])
}

func (t *lineTimeline) apply(m move) {
	old := t.spare[:m.to]
	copy(old[m.from:], t.sequence[m.from:])
	at := m.from + copy(t.sequence[m.from:], old[m.right:])
	at += copy(t.sequence[at:], old[m.left:m.right])
	copy(t.sequence[at:], old[m.from:m.left])
	for i := m.from; i < m.to; i++ {
		t.products[i] = t.in.Line.Jobs[t.sequence[i]].Product
	}
	t.retime(m.from)
}
