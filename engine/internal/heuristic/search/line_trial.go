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
	tr.LineState, tr.at, tr.cost = t.entries[m.from].LineState, m.from, t.entries[m.from].Cost
	for i := m.from; i < min(m.from+t.lag, t.size()); i++ {
		t.trialGates[i] = t.gates[i]
	}
	t.steps += t.lag / 8
	t.walk(tr, m.right, m.to)
	t.walk(tr, m.left, m.right)
	t.walk(tr, m.from, m.left)
}

// walk times the jobs at the positions in [from, to) next. They keep their links once the trial has mounted what
// the sequence has.
func (t *lineTimeline) walk(tr *lineTrial, from, to int) {
	for ; from < to && tr.Mounted != t.entries[from].Mounted; from++ {
		j := int(t.links[from].Job)
		t.trialStarts[tr.at] = t.in.StepLine(&tr.LineState, j, t.trialGates[tr.at])
		tr.at, tr.cost = tr.at+1, tr.cost+t.in.Jobs[j].Cost(tr.Free2)
		t.steps += lineStep
	}
	if from < to {
		tr.cost += t.in.StepLinks(&tr.LineState, t.links[from:to], t.trialGates[tr.at:], t.trialStarts[tr.at:], nil)
		tr.at, tr.Mounted = tr.at+to-from, t.entries[to].Mounted
		t.steps += walkSteps + to - from
	}
}

// delta times a trial on to a position, and gives the change in cost. The later jobs are estimated from their slopes,
// unless there are none or the trial has rejoined the old timing. Then the result is exact.
func (t *lineTimeline) delta(tr *lineTrial, until int) (delta float64, exact bool) {
	const stride = 12
	until = min(until, t.size())
	for t.timeUntil(until); !t.rejoined(tr); {
		if tr.at >= until {
			return float64(tr.cost-t.entries[tr.at].Cost) + t.beyond(tr), tr.at == t.size()
		}
		t.walk(tr, tr.at, min(until, tr.at+stride))
	}
	return float64(tr.cost - t.entries[tr.at].Cost), true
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
	return slope.cost(later[0], later[1])
}

func (t *lineTimeline) apply(m move) {
	t.spare = rearrange(t.links, m, t.spare)
	t.changed(m.from, m.to)
}
