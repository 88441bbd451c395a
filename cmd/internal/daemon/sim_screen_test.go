package daemon

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// These are the judge's checks of the published plan and state.

func asJSON[T any](value T) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func (j *judge) checkJobs() {
	shown := map[string]cell.JobState{}
	show := func(id string, state cell.JobState) {
		j.require(shown[id] == "", promiseSound, "job %s is in the plan twice", id)
		shown[id] = state
	}
	second := inSequenceOf(j.plan, 2)
	for i, row := range second {
		show(row.ID, row.State)
		if row.State == cell.JobWaiting {
			j.require(j.plan.Start <= row.Start1 && row.Start1 <= row.End1 && row.End1 <= row.Start2 && row.Start2 <= row.End2, promiseSound, "%+v is out of sequence", row)
			j.require(i == 0 || second[i-1].End2 <= row.Start2, promiseSound, "%+v meets the job before it", row)
		}
	}
	for _, unplanned := range j.plan.Unplanned {
		show(unplanned.ID, unplanned.State)
		j.require(unplanned.Reason != "", promiseEnds, "job %s is unplanned for no reason", unplanned.ID)
	}
	j.open = slices.DeleteFunc(j.open, func(id string) bool {
		if shown[id] != "" {
			return false
		}
		book := j.jobs[id]
		j.require(j.hasEnded(book), promiseKept, "job %s is gone from the plan", id)
		book.ended = !j.stalled()
		j.require(!book.ended || book.told.over || book.told.unsure, promiseAgree, "job %s is gone from the plan with no event", id)
		return book.ended
	})
}

func (j *judge) hasEnded(book *jobBook) bool {
	last := book.orders[1]
	if !book.needs(2) {
		last = book.orders[0]
	}
	failed := func(order *orderBook) bool { return order != nil && order.failed }
	return book.mayEnd || last != nil && last.finished || slices.ContainsFunc(book.orders[:], failed)
}

func (j *judge) checkMachines() {
	if idle := j.state.Machines[1].Idle; j.state.Finishing && idle != nil {
		j.require(idle.Code != "paused", promiseEnds, "machine 2 is paused, though the jobs under way are to run through")
	}
	for _, m := range j.state.Machines {
		if m.Current == nil || m.Status == "down" {
			j.require(m.Idle != nil && m.Idle.Reason != "", promiseEnds, "machine %d stands for no reason", m.Machine)
		}
		if m.Current == nil && m.Next != nil && m.Next.Start <= j.state.Time {
			j.require(!slices.Contains([]string{"no_jobs", "release", "gap"}, m.Idle.Code), promiseEnds, "machine %d could start job %s, but: %s", m.Machine, m.Next.Job, m.Idle.Reason)
		}
	}
}

// checkProgress also holds the bound against the next search, since a wrong one would be undercut.
func (j *judge) checkProgress(before cell.Plan, events []cell.Event) {
	after := j.plan
	j.require(0 <= after.LowerBound && after.LowerBound <= after.Cost || j.clockWrong && after.LowerBound <= after.Cost, promiseSound, "bound %g, cost %g", after.LowerBound, after.Cost)
	j.require(after.Revision > before.Revision || after.Revision == before.Revision && (j.stalled() || slices.Equal(before.Jobs, after.Jobs)),
		promiseSound, "another plan has revision %d, after %d", after.Revision, before.Revision)
	onlySearched := len(events) > 0 && !slices.ContainsFunc(events, func(event cell.Event) bool {
		_, is := event.(*cell.Improvement)
		return !is
	})
	sameJobs := len(before.Jobs) == len(after.Jobs) && len(before.Unplanned) == len(after.Unplanned)
	if passed := after.Start.Sub(before.Start); onlySearched && sameJobs && 0 <= passed && passed < second && !j.clockWrong && !j.stalled() {
		floor := before.LowerBound - j.s.settings.Objective.Makespan*passed.Seconds()
		j.require(after.Cost >= floor-1e-3, promiseBound, "a search has found cost %g, below the bound %g", after.Cost, floor)
	}
}

func (j *judge) checkWindows() {
	for _, w := range j.promised {
		if w.Latest != 0 {
			j.checkMovable(w)
		}
		// The cell counts no running time in a break, and a machine may work through one that it never knew of.
		if w.running > 0 && slices.ContainsFunc(j.plan.Windows, func(stop cell.Stop) bool {
			return stop.Kind == engine.Break && stop.Machine != 3-w.Machine && j.s.machines[w.Machine-1].working() &&
				stop.End > j.lastWork[w.Machine-1].sent && stop.Start < j.s.machines[w.Machine-1].ends
		}) {
			w.running = 0
		}
		// The disk tells of each stop by use, also of one that began and ended while the power was off.
		if _, stored := j.s.disk.records[fmt.Sprintf("window/%s#%d", w.ID, w.rounds+1)]; stored && !j.stalled() {
			w.rounds, w.jobs, w.running = w.rounds+1, 0, 0
		}
	}
}

func (j *judge) checkMovable(w *windowBook) {
	i := slices.IndexFunc(j.plan.Windows, func(stop cell.Stop) bool { return stop.ID == w.ID })
	if j.clockWrong && i < 0 || j.stalled() {
		return
	}
	if i < 0 {
		j.require(w.lost || w.fixedAt != 0 && w.fixedAt.Add(w.Duration) <= j.state.Time || j.s.everFaulty && w.Earliest < j.state.Time, promiseWindows, "%+v is not in the plan", *w)
		return
	}
	stop := j.plan.Windows[i]
	j.require(w.Earliest <= stop.Start && stop.End <= w.Latest && stop.End == stop.Start.Add(w.Duration), promiseWindows, "%+v is placed at %+v", *w, stop)
	switch {
	case w.fixedAt != 0:
		j.require(stop.Start == w.fixedAt && !stop.Provisional, promiseWindows, "%+v was fixed, and is now at %+v", *w, stop)
	case stop.Provisional:
		j.require(stop.Start >= j.plan.Start || j.clockWrong, promiseWindows, "%+v is past, and was never fixed", stop)
	default:
		j.require(stop.Start >= j.state.Time || w.lost || j.s.everFaulty || w.Latest.Add(-w.Duration) < j.state.Time, promiseWindows, "%+v is fixed in the past", stop)
		w.fixedAt = stop.Start
	}
}

// checkReopened opens a second cell from the disk, which must forecast what the running one does.
func (j *judge) checkReopened(effects cell.Effects) {
	clock := j.s.clock()
	if len(effects.Changes) == 0 || j.plan.Start != clock.Wall || j.s.planted != noFault || !j.s.oneIn(10) {
		return
	}
	snapshot := j.reopen()
	if want, got := essence(j.plan, j.state), essence(snapshot.Plan(), snapshot.State()); want != got {
		j.require(false, promiseKept, "the cell shows\n%s\nbut reopened it shows\n%s", want, got)
	}
}

func (j *judge) reopen() *cell.Snapshot {
	reopened, err := cell.Open(j.s.settings, j.s.disk.stored(), 0)
	j.require(err == nil, promiseKept, "the stored state does not open: %v", err)
	if j.s.settings.Manual != [2]bool{} { // such a machine waits for no link, and would get an order at once
		return reopened.Step(j.s.clock(), cell.StorageFault{Reason: "this cell is only looked at"}).Snapshot
	}
	return reopened.Step(j.s.clock()).Snapshot
}

// essence leaves out what a restart may lose: the links, what the searches have proven, and the latest of what the 90% dates rest on.
func essence(plan cell.Plan, state cell.State) string {
	for i := range state.Machines {
		m := &state.Machines[i]
		m.Idle, m.LinkUp, m.LinkReason = nil, false, ""
	}
	state.Warnings, plan.Jobs = nil, slices.Clone(plan.Jobs)
	for i := range plan.Jobs {
		plan.Jobs[i].End2P90, plan.Jobs[i].OnTime = 0, nil
	}
	unplanned := slices.SortedFunc(slices.Values(plan.Unplanned), func(a, b cell.Unplanned) int { return strings.Compare(a.ID, b.ID) })
	ahead := slices.DeleteFunc(slices.Clone(plan.Windows), func(stop cell.Stop) bool { return stop.End <= plan.Start })
	return asJSON(plan.Jobs) + asJSON(unplanned) + asJSON(ahead) + asJSON(plan.Changeovers) + asJSON(state)
}
