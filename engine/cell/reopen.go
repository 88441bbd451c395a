package cell

import (
	"cmp"
	"fmt"
)

// mayReopen is false for an ended job that its machines have reported as done.
func (j *job) mayReopen() bool { return j.Stage != JobDone || j.ByHand != 0 }

func (e ReopenJob) apply(c *Cell) Reply {
	if e.Machine != 0 {
		if reply, ok := checkMachine(e.Machine); !ok {
			return reply
		}
	}
	if j := c.open[e.ID]; j != nil {
		return c.takeBackFirst(j, e.Machine)
	}
	ended, known := c.ended[e.ID]
	old := c.reopenable[e.ID]
	switch {
	case !known:
		return unknown("job", e.ID)
	case old == nil && ended.state == JobDone:
		return refusal(CodeTooLate, "id", fmt.Sprintf("job %q is done, since %s; to make it again, add it under a new id", e.ID, c.local(ended.at)))
	case old == nil:
		return refusal(CodeTooLate, "id", fmt.Sprintf("job %q is not among the last %d jobs that can be reopened; add it under a new id", e.ID, mostReopenable))
	case e.Machine == 2 && old.End1 == 0:
		return refusal(CodeInvalid, "machine", fmt.Sprintf("job %q: machine: it never got through machine 1", e.ID))
	case e.Data == nil && !old.DataKept && old.digest() != old.Digest:
		return refusal(CodeInvalid, "data", fmt.Sprintf(`job %q: data: an earlier release did not keep it when the job ended; give it again, or "none"`, e.ID))
	}
	j := e.reopened(old, c.now)
	if err := c.admit([]*job{j}, c.now); err != nil {
		return Reply{Error: err}
	}
	c.disturb()
	c.forget(j.ID)
	c.savedOrder = without(c.savedOrder, j.ID) // the stored order has it under its old serial number
	c.file(j)
	c.announceReopened(j)
	return Reply{Jobs: []JobStatus{{ID: j.ID}}}
}

// reopened is an ended job as it goes on. It keeps its digest, so that a repeat of its first request stays a duplicate.
func (e ReopenJob) reopened(old *job, now Instant) *job {
	j := &job{Job: old.Job, Digest: old.Digest, Arrived: now, Stage: JobWaiting}
	j.Data = *cmp.Or(e.Data, &j.Data)
	if e.Machine == 2 || e.Machine == 0 && old.Stage == JobDone && old.ByHand == 2 {
		j.Stage, j.Arrived, j.Start1, j.End1, j.Holds, j.NoWaitBroken = JobBetween, old.Arrived, old.Start1, old.End1, old.Holds, true
	}
	return j
}

// takeBackFirst sends a job between the machines back to machine 1, if a person finished it there.
func (c *Cell) takeBackFirst(j *job, machine int) Reply {
	reply := Reply{Jobs: []JobStatus{{ID: j.ID}}}
	switch {
	case machine != 1 || j.ByHand != 1:
		reply.Duplicate = true
	case j.Stage == JobOn2:
		return refusal(CodeTooLate, "id", fmt.Sprintf("job %q is on machine 2 under order %d; resolve that order as failed, then reopen the job", j.ID, c.machine(2).Op.Number))
	default:
		c.disturb()
		c.putBack(j, 1)
		c.announceReopened(c.open[j.ID])
	}
	return reply
}

func (c *Cell) announceReopened(j *job) {
	number := 1
	if j.Stage == JobBetween {
		number = 2
	}
	c.notify(Notice{Kind: NoticeJobReopened, Job: j.ID, Machine: number, Message: fmt.Sprintf("job %q is reopened, and goes on at machine %d", j.ID, number)})
}
