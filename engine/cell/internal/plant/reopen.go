package plant

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
)

// mayReopen is false for an ended job that its machines have reported as done.
func (j *Job) mayReopen() bool { return j.Stage != Done || j.ByHand != 0 }

// ReopenJob takes back the end of a job. See cell.ReopenJob for the machine and the data.
func (p *Plant) ReopenJob(id string, machine int, data *Data) (duplicate bool, refused *refusal.Error) {
	if refused := refusal.CheckMachine(cmp.Or(machine, 1)); refused != nil {
		return false, refused
	}
	if j := p.open[id]; j != nil {
		return p.takeBackFirstOperation(j, machine)
	}
	ended, known := p.Ended[id]
	old := p.Reopenable[id]
	switch {
	case !known:
		return false, refusal.Unknown("job", id)
	case old == nil && ended.Stage == Done:
		return false, refusal.New(refusal.CodeTooLate, "id", "job %q is done, since %s; to make it again, add it under a new id", id, p.Settings.Local(ended.At))
	case old == nil:
		return false, refusal.New(refusal.CodeTooLate, "id", "job %q is not among the last %d jobs that can be reopened; add it under a new id", id, mostReopenable)
	case machine == 2 && old.End1 == 0:
		return false, refusal.New(refusal.CodeInvalid, "machine", "job %q: machine: it never got through machine 1", id)
	case data == nil && old.DataLost:
		return false, refusal.New(refusal.CodeInvalid, "data", `job %q: data: an earlier release did not keep it when the job ended; give it again, or "none"`, id)
	}
	// It keeps its digest, so that a repeat of its first request stays a duplicate.
	j := &Job{JobSpec: old.JobSpec, Digest: old.Digest, Arrived: p.Now, Stage: Waiting}
	j.Data, j.ProductData = *cmp.Or(data, &j.Data), old.ProductData && data == nil
	if machine == 2 || machine == 0 && old.Stage == Done && old.ByHand == 2 {
		j.Stage, j.Holds, j.NoWaitBroken = Between, old.Holds, true
		j.Arrived, j.Start1, j.End1 = min(old.Arrived, p.Now), min(old.Start1, p.Now), min(old.End1, p.Now) // the clock may have been set back since
		j.ByHand = 1                                                                                        // a person has said that it is through machine 1, and may take that back
	}
	_ = p.Settings.refresh(j) // if it fails, the job keeps its times
	if refused := p.Admit([]*Job{j}, p.Now); refused != nil {
		return false, refused
	}
	p.MarkChanged()
	p.recordEnd(old, true)
	p.forgetAll(map[string]bool{id: true})
	p.file(j)
	if j.Stage == Between {
		p.passUnstarted(j)
	}
	p.reopened(j)
	return false, nil
}

// ReopenAt lists the machines at which ReopenJob would take something back, the likelier first. Zero stands for none.
func (p *Plant) ReopenAt(id string) [2]int {
	switch open, ended := p.open[id], p.Reopenable[id]; {
	case open != nil && open.ByHand == 1 && open.Stage == Between, ended != nil && (ended.End1 == 0 || ended.P2 == 0):
		return [2]int{1}
	case ended != nil:
		return [2]int{2, 1}
	}
	return [2]int{}
}

// ConfirmFirst records that machine 1 has finished a job that a person had scrapped there, so that it can be reopened at machine 2.
func (p *Plant) ConfirmFirst(id string) {
	if old := p.Reopenable[id]; old != nil && old.End1 == 0 {
		j := *old
		j.End1 = p.Now
		p.Reopenable[id], p.Unsaved.Jobs[id] = &j, &j
	}
}

// takeBackFirstOperation sends a job between the machines back to machine 1, if a person finished it there.
func (p *Plant) takeBackFirstOperation(j *Job, machine int) (duplicate bool, refused *refusal.Error) {
	switch {
	case machine != 1 || j.ByHand != 1:
		return true, nil
	case j.Stage == On2:
		return false, refusal.New(refusal.CodeTooLate, "id", "job %q is on machine 2 under order %d; pause the cell, resolve that order as redo, then reopen the job", j.ID, p.Machine(2).Op.Number)
	}
	p.MarkChanged()
	p.putBack(j, 1)
	p.reopened(p.open[j.ID])
	return false, nil
}

// passUnstarted puts a job that is reopened at machine 2 ahead of one that machine 1 has not started.
// Its part may be what keeps machine 1 from starting, and each would wait for the other.
func (p *Plant) passUnstarted(j *Job) {
	if p.LeftPart == j.ID {
		p.LeftPart = ""
	}
	if first := p.Behind1(j); first != nil && !p.Machine(1).Op.Started {
		p.LastSerial++
		first = p.EditJob(first, func(first *Job) { first.Turn = p.LastSerial })
		p.Started = append(without(p.Started, first), first)
	}
}

// reopened announces a job. The orders that a person had ended for the work ahead of it now count as
// being redone, so that the work is held back if their machine turns out to have done it.
func (p *Plant) reopened(j *Job) {
	number := 1
	if j.Stage == Between {
		number = 2
	}
	for i, settled := range p.Settlements {
		if settled.Job == j.ID && settled.Machine >= number && !settled.Changeover {
			p.Settlements[i].Outcome, p.Unsaved.Settlements = Redo, true
		}
	}
	p.Notify(notice.Notice{Kind: notice.JobReopened, Job: j.ID, Machine: number, Message: fmt.Sprintf("job %q is reopened, and goes on at machine %d", j.ID, number)})
}
