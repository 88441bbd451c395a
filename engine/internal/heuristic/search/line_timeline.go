package search

import "example.com/tandem/engine/internal/shop"

// lineTimeline is a sequence on a shop.Line, which is timed only as far as moves need it.
type lineTimeline struct {
	in         *shop.Instance
	clocks     [2]*shop.WorkClock
	families   []int32 // by product
	workedJobs []workedJob
	links      []shop.Link
	groups     [2]groups         // by product, and by family
	entries    []shop.LineTotals // one before each position, and one after the last; Mounted is always current
	worked     []shop.State      // the entries' times, both in machine 2's working time
	slopes     []lineSlope       // by position, as of the last evaluateAll
	// gates is by position, and so is starts, which holds the starts on machine 2. In a limited buffer, starts is the
	// part of gates from lag on. In any other, lag and every gate are zero.
	gates, trialGates   []shop.Time
	starts, trialStarts []shop.Time
	lag                 int
	spare               []shop.Link // as long as the longest move so far
	timed               int         // the entries up to it are current
	steps               int

	operation float64 // the scale of times: a mean operation with its wait, or half the longest changeover
	meanSlope float64
}

// lineSlope is slope for delays as long as an operation.
type lineSlope [2]float32

func (s *lineSlope) both() float64 { return float64(s[0] + s[1]) }

func (s *lineSlope) cost(later1, later2 shop.Time) float64 {
	return float64(s[0])*float64(later1) + float64(s[1])*float64(later2)
}

// The work of the search on a line. A job that a trial times by its link is one step.
const (
	drawSteps        = 7
	estimateSteps    = 7
	estimatedPerStep = 3 // how many of a move's jobs add a step to its estimate
	walkSteps        = 2 // for each stretch of links that a trial times
	lineStep         = 2 // for timing a job without its link, or for keeping its times
)

func newLineTimeline(in *shop.Instance) *lineTimeline {
	n, line := len(in.Jobs), in.Line
	t := &lineTimeline{
		in: in, clocks: [2]*shop.WorkClock{shop.NewWorkClock(line.Pausing[0]), shop.NewWorkClock(line.Pausing[1])},
		workedJobs: make([]workedJob, n), links: make([]shop.Link, n), groups: [2]groups{make(groups, n), make(groups, n)},
		entries: make([]shop.LineTotals, n+1), worked: make([]shop.State, n+1), slopes: make([]lineSlope, n+1),
	}
	t.families, t.steps = familiesOf(line)
	if line.Limited() {
		t.lag = min(line.Places, n)
		t.gates, t.trialGates = make([]shop.Time, n+t.lag), make([]shop.Time, n+t.lag)
		t.starts, t.trialStarts = t.gates[t.lag:], t.trialGates[t.lag:]
	} else {
		t.gates, t.starts = make([]shop.Time, n), make([]shop.Time, n)
		t.trialGates, t.trialStarts = t.gates, t.starts
	}
	copy(t.gates, line.FirstGates)
	t.entries[0].LineState, t.worked[0] = in.Walk().LineState, t.workedAt(in.Ready)
	for j, job := range in.Jobs {
		t.workedJobs[j] = workedJob{in.Passage(j), t.clocks[1].Worked(job.Due)}
		t.workedJobs[j].Release = t.clocks[1].Worked(job.Release)
		t.operation += float64(job.P1+job.P2+line.Jobs[j].MinWait) / float64(2*n)
	}
	t.operation = max(t.operation, float64(line.Changeovers.Longest)/2)
	return t
}

func (t *lineTimeline) size() int { return len(t.links) }

func (t *lineTimeline) workedAt(s shop.State) shop.State {
	return shop.State{Free1: t.clocks[1].Worked(s.Free1), Free2: t.clocks[1].Worked(s.Free2)}
}

// store copies the sequence out.
func (t *lineTimeline) store(sequence []int) {
	for i, link := range t.links {
		sequence[i] = int(link.Job)
	}
}

// load replaces the sequence, and times none of it yet.
func (t *lineTimeline) load(sequence []int) {
	for i, j := range sequence {
		t.links[i].Job = int32(j)
	}
	t.changed(0, t.size())
}

// changed records that the positions in [from, to) hold other jobs. It renews the links as far as other products
// are mounted.
func (t *lineTimeline) changed(from, to int) {
	mounted := t.entries[from].Mounted
	for i := from; i < t.size(); i++ {
		j, after := int(t.links[i].Job), &t.entries[i+1]
		t.groups[0][i], t.groups[1][i] = t.groupsOf(j)
		t.links[i], mounted = t.in.Line.Link(mounted, j), t.in.MountedAfter(mounted, j)
		if t.steps++; i+1 >= to && after.Mounted == mounted {
			break
		}
		after.Mounted = mounted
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
	state := t.entries[from].LineState
	t.in.StepLinks(&state, t.links[from:until], t.gates[from:], t.starts[from:], t.entries[from:])
	for i := from + 1; i <= until; i++ {
		t.worked[i] = t.workedAt(t.entries[i].State)
	}
	t.timed = until
	t.steps += lineStep * (until - from)
}

// cost is that of the whole sequence, once it is timed.
func (t *lineTimeline) cost() shop.Cost {
	last := &t.entries[t.size()]
	return last.Cost + t.in.Makespan*shop.Cost(last.Free2)
}

// evaluateAll times the whole sequence and computes the slopes. A delay passes from one machine to the other, or
// ends at a release, in part if the slack there is less than an operation.
func (t *lineTimeline) evaluateAll() {
	const lasting = 0.6 // the share of a delay's cost that is left once later moves have adapted to it
	n, line := t.size(), t.in.Line
	t.timeUntil(n)
	stretch := t.stretch(0, n)
	share := func(lead shop.Time) float64 { return min(1, max(0, 0.5+float64(lead)/(2*t.operation))) }
	behind := [2]float64{0, stretch * float64(t.in.Makespan)}
	t.slopes[n], t.meanSlope = lineSlope{0, float32(behind[1])}, 0
	for i := n - 1; i >= 0; i-- {
		link, before := t.links[i], &t.entries[i]
		job, own := &t.in.Jobs[link.Job], &line.Jobs[link.Job]
		change1, change2 := link.Changeovers()
		behind[1] += stretch * float64(t.entries[i+1].Weight-before.Weight)
		end1, setUp2 := max(before.Free1+change1, job.Release)+job.P1, before.Free2+change2
		starved := share(end1 + own.MinWait - setUp2)
		held := share(max(setUp2-own.MaxWait, t.gates[i]) - end1)
		switch {
		case line.Places == 0:
			held = 1 - starved
		case t.lag == 0 && own.MaxWait == shop.Never:
			held = 0
		}
		behind = [2]float64{behind[0]*(1-held) + behind[1]*starved, behind[0]*held + behind[1]*(1-starved)}
		if idle := job.Release - before.Free1 - change1; idle > 0 {
			behind[0] *= max(0, 1-float64(idle)/t.operation)
		}
		t.slopes[i] = lineSlope{float32(lasting * behind[0]), float32(lasting * behind[1])}
		t.meanSlope += t.slopes[i].both() / float64(n)
	}
	t.steps += lineStep * n
}
