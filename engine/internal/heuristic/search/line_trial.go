package search

import "example.com/tandem/engine/internal/shop"

// lineTrial is a move being evaluated, up to a position.
type lineTrial struct {
	shop.LineState
	at   int
	cost shop.Cost // of the jobs before it
}

// begin times the positions that a move rearranges.
func (t *lineTimeline) begin(tr *lineTrial, m move) {
	tr.LineState, tr.at, tr.cost = t.entries[m.from].LineState, m.from, t.entries[m.from].cost
	for i := m.from; i < min(m.from+t.lag, t.size()); i++ {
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
	until = min(until, t.size())
	for t.timeUntil(until); !t.rejoined(tr); {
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
	first, left, right, last := &t.entries[m.from], &t.entries[m.left], &t.entries[m.right], &t.entries[m.to]
	// Times count both machines together, from the start of the move.
	old := t.oldChangeover(m.from)
	frontStart, old := old, old+left.work-first.work
	at := max(t.changeover(first.Mounted, m.right), shop.Time(2*float64(t.in.Jobs[t.sequence[m.right]].Release-first.Free1)/t.stretch))
	backStart, at, mounted := at, at+last.work-right.work, last.Mounted
	var delta float64
	if m.left < m.right {
		old, at = old+t.oldChangeover(m.left), at+t.changeover(mounted, m.left)
		delta = float64(at-old) * float64(right.weight-left.weight)
		old, at, mounted = old+right.work-left.work, at+right.work-left.work, right.Mounted
	}
	old, at = old+t.oldChangeover(m.right), at+t.changeover(mounted, m.from)
	delta += float64(backStart-old)*float64(last.weight-right.weight) + float64(at-frontStart)*float64(left.weight-first.weight)
	added := at + left.work - first.work - (old + last.work - right.work)
	if m.to < t.size() {
		added += t.changeover(left.Mounted, m.to) - t.oldChangeover(m.to)
	}
	return (t.stretch*delta + float64(added)*(t.slopes[m.to][0]+t.slopes[m.to][1])) / 2
}

func (t *lineTimeline) oldChangeover(at int) shop.Time {
	return t.changeover(t.entries[at].Mounted, at)
}

// changeover is the time that both machines together take to change over to the job at a position.
func (t *lineTimeline) changeover(mounted [2]shop.Product, at int) shop.Time {
	line := t.in.Line
	return line.Changeovers.Both(mounted, line.Jobs[t.sequence[at]].Kind)
}

func (t *lineTimeline) apply(m move) {
	old := t.spare[:m.to]
	copy(old[m.from:], t.sequence[m.from:])
	at := m.from + copy(t.sequence[m.from:], old[m.right:])
	at += copy(t.sequence[at:], old[m.left:m.right])
	copy(t.sequence[at:], old[m.from:m.left])
	t.changed(m.from, m.to)
}
