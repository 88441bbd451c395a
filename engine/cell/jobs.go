package cell

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// digestOf is stored, so neither it nor the text that it is given may ever change.
func digestOf(text string) uint64 {
	sum := sha256.Sum256([]byte(text))
	return binary.LittleEndian.Uint64(sum[:])
}

func (j *Job) digest() uint64 {
	weight := 1.0
	if j.Weight != nil {
		weight = *j.Weight
	}
	return digestOf(fmt.Sprintf("%d %d %d %d %g %d", j.P1, j.P2, j.Release, j.Due, weight, j.Data.Digest))
}

func invalid(err error) Reply {
	if input, ok := errors.AsType[*engine.InputError](err); ok {
		return refusal(CodeInvalid, input.Field, err.Error())
	}
	return refusal(CodeInvalid, "", err.Error())
}

// arrive makes jobs of what was sent, if all of it is valid.
func arrive(sent []Job, now Instant) ([]*job, *Error) {
	switch {
	case len(sent) == 0:
		return nil, newError(CodeInvalid, "jobs", "jobs: the list is empty")
	case len(sent) > engine.MaxJobs:
		return nil, tooManyJobs(0, len(sent))
	}
	jobs := make([]*job, len(sent))
	problem := engine.Problem{Jobs: make([]engine.Job, len(sent))}
	for i := range sent {
		jobs[i] = &job{Job: sent[i], Digest: sent[i].digest(), Arrived: now, Stage: JobWaiting}
		problem.Jobs[i] = jobs[i].at(now)
	}
	if err := problem.Validate(); err != nil {
		return nil, invalid(err).Error
	}
	return jobs, nil
}

func tooManyJobs(open, more int) *Error {
	return newError(CodeLimit, "jobs", fmt.Sprintf("jobs: %d more beside the %d that are open would pass the limit of %d", more, open, engine.MaxJobs))
}

// admit refuses jobs that are too many, or that the recurring windows leave no room for.
func (w *world) admit(jobs []*job, now Instant) *Error {
	if open := len(w.started) + len(w.waiting); open+len(jobs) > engine.MaxJobs {
		return tooManyJobs(open, len(jobs))
	}
	return w.checkFit(jobs, now)
}

func (w *world) checkFit(jobs []*job, now Instant) *Error {
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return w.tooFarOff(j, now) })
	if len(jobs) == 0 || !w.recurs() {
		return nil
	}
	alone := &forecast{now: now, ready: [2]Instant{now, now}}
	plan, err := engine.Repair(w.problem(alone, jobs, w.settings.calendar(now, w.windows)), ids(jobs))
	if err != nil {
		return newError(CodeLimit, "jobs", err.Error())
	}
	if len(plan.Unplanned) == 0 {
		return nil
	}
	unfit := plan.Unplanned[0]
	j := jobs[slices.Index(ids(jobs), unfit.ID)]
	field := "p2"
	if j.P1 > 0 {
		first := engine.Problem{Jobs: []engine.Job{onlyOn(1, j.ID, j.P1)}, Transfer: w.settings.Transfer, Calendar: w.settings.calendar(now, w.windows)}
		if plan, err := engine.Repair(first, nil); err != nil || len(plan.Unplanned) > 0 {
			field = "p1"
		}
	}
	return newError(CodeUnplannable, field, fmt.Sprintf("job %q: %s", unfit.ID, unfit.Reason))
}

func (e AddJobs) apply(c *Cell) Reply {
	jobs, err := arrive(e.Jobs, c.now)
	if err != nil {
		return Reply{Error: err}
	}
	reply := Reply{Jobs: make([]JobStatus, len(jobs))}
	var added []*job
	for i, j := range jobs {
		digest, known := c.digestOfJob(j.ID)
		if known && digest != j.Digest {
			return refusal(CodeConflict, "id", fmt.Sprintf("job %q is already known with other content; update it, or use a new id", j.ID))
		}
		if reply.Jobs[i] = (JobStatus{ID: j.ID, Duplicate: known}); !known {
			added = append(added, j)
		}
	}
	if reply.Duplicate = len(added) == 0; reply.Duplicate {
		return reply
	}
	if err := c.admit(added, c.now); err != nil {
		return Reply{Error: err}
	}
	c.disturb()
	for _, j := range added {
		c.file(j)
	}
	c.beginSettling()
	return reply
}

// file takes a new or reopened job into the cell, behind the others of its stage.
func (c *Cell) file(j *job) {
	c.LastSerial++
	j.Serial, j.changed, j.changedAt = c.LastSerial, c.version, c.now
	c.settings.checkData(j)
	if c.open[j.ID] = j; j.Stage == JobWaiting {
		c.waiting = append(c.waiting, j)
	} else {
		j.Turn, c.started = j.Serial, append(c.started, j)
	}
	put(c, jobKey+j.ID, j)
}

func (c *Cell) digestOfJob(id string) (digest uint64, known bool) {
	if j := c.open[id]; j != nil {
		return j.Digest, true
	}
	ended, known := c.ended[id]
	return ended.digest, known
}

// gone is the refusal for a job that is not open.
func (c *Cell) gone(id string) Reply {
	if ended, known := c.ended[id]; known {
		return refusal(CodeTooLate, "id", fmt.Sprintf("job %q is already %s, since %s", id, ended.state, c.local(ended.at)))
	}
	return unknown("job", id)
}

func (e CancelJob) apply(c *Cell) Reply {
	j, reply := c.open[e.ID], Reply{Jobs: []JobStatus{{ID: e.ID}}}
	state, kind := JobCancelled, NoticeJobCancelled
	if e.Scrap {
		state, kind = JobScrapped, NoticeJobScrapped
	}
	switch {
	case j == nil && c.ended[e.ID].state == state:
		reply.Duplicate = true
		return reply
	case j == nil:
		return c.gone(e.ID)
	}
	for i, m := range c.Machines {
		if m.Op.Job == e.ID {
			return refusal(CodeTooLate, "id", fmt.Sprintf("job %q is on machine %d under order %d, and a sent order stands", e.ID, i+1, m.Op.Number))
		}
	}
	c.disturb()
	c.endJob(j, state, c.now, "ended by a request")
	c.notify(Notice{Kind: kind, Job: e.ID, Message: fmt.Sprintf("job %q is %s", e.ID, state)})
	return reply
}

func (e UpdateJob) apply(c *Cell) Reply {
	old := c.open[e.ID]
	if old == nil {
		return c.gone(e.ID)
	}
	updated := e.appliedTo(*old, c.now, c.LastSerial+1)
	if field := c.frozenField(old, updated); field != "" {
		return refusal(CodeTooLate, field, fmt.Sprintf("job %q: %s: the job has started, and a sent order stands", e.ID, field))
	}
	reply := Reply{Jobs: []JobStatus{{ID: e.ID}}}
	if reply.Duplicate = updated.digest() == old.digest() && updated.HeldFrom == old.HeldFrom && updated.Rush == old.Rush; reply.Duplicate {
		return reply
	}
	if _, err := arrive([]Job{updated.Job}, c.now); err != nil {
		return Reply{Error: err}
	}
	if updated.P1 > old.P1 || updated.P2 > old.P2 || updated.Release > old.Release {
		if err := c.checkFit([]*job{updated}, c.now); err != nil {
			return Reply{Error: err}
		}
	}
	c.disturb()
	c.LastSerial = max(c.LastSerial, updated.Rush)
	updated.changed, updated.changedAt = c.version, c.now
	c.settings.checkData(updated)
	updated.redated = updated.redated || updated.AtRisk && updated.Due != old.Due
	c.editJob(old, func(j *job) { *j = *updated })
	c.order, c.hint = without(c.order, e.ID), without(c.hint, e.ID) // to be inserted anew
	return reply
}

const mostHolds = 20

func (e UpdateJob) appliedTo(j job, now Instant, rush uint64) *job {
	if e.Due != nil && *e.Due != j.Due {
		j.Due = *e.Due
	}
	if e.Release != nil && *e.Release != j.Release {
		j.Release, j.Starved = *e.Release, false
	}
	if e.P1 != nil {
		j.P1 = *e.P1
	}
	if e.P2 != nil {
		j.P2 = *e.P2
	}
	if e.Data != nil {
		j.Data = *e.Data
	}
	j.Weight = cmp.Or(e.Weight, j.Weight)
	switch {
	case e.Hold == nil:
	case *e.Hold:
		j.HeldFrom = cmp.Or(j.HeldFrom, now)
	case j.HeldFrom != 0:
		j.Holds = append(slices.Clone(j.Holds[max(0, len(j.Holds)+1-mostHolds):]), span{j.HeldFrom, now})
		j.HeldFrom = 0
	}
	switch {
	case e.Next == nil:
	case *e.Next:
		j.Rush = cmp.Or(j.Rush, rush)
	default:
		j.Rush = 0
	}
	return &j
}

// frozenField names a change that comes too late for a job that has started.
func (c *Cell) frozenField(old, updated *job) string {
	switch {
	case old.Stage == JobWaiting:
		return ""
	case updated.P1 != old.P1:
		return "p1"
	case updated.Release != old.Release:
		return "release"
	case updated.HeldFrom != 0 && old.Stage != JobBetween:
		return "hold"
	case updated.Rush > old.Rush:
		return "next"
	case updated.P2 != old.P2 && old.Stage == JobOn2:
		return "p2"
	case updated.Data.Digest != old.Data.Digest && c.dataFrozen(old):
		return "data"
	}
	return ""
}
