package model

import (
	"cmp"
	"math"
)

// The limits of a problem.
const (
	MaxJobs      = 10_000
	MaxWindows   = 1_000
	MaxIDBytes   = 128
	MaxOperation = 30 * Day
	Farthest     = 200 * 365 * Day // from time zero
	maxWeight    = 1e6
)

// Validate returns an *InputError for the first thing that is wrong with p.
func (p *Problem) Validate() error {
	if _, err := p.Check(); err != nil {
		return err
	}
	return nil
}

// Check validates the problem, and returns its parsed calendar.
func (p *Problem) Check() (*ParsedCalendar, *InputError) {
	if err := cmp.Or(p.checkRules(), p.checkJobs()); err != nil {
		return nil, err
	}
	return p.parse()
}

func (p *Problem) checkRules() *InputError {
	if t := cmp.Or(p.Transfer, Buffer); t != Buffer && t != NoWait && t != Blocking {
		return Refuse("transfer", "%q is not buffer, no-wait or blocking", t)
	}
	if min(p.Ready.Free[0], p.Ready.Free[1]) < 0 {
		return &InputError{Field: "ready", Cause: "must not be before time zero"}
	}
	return cmp.Or(
		checkInstant("ready", max(p.Ready.Free[0], p.Ready.Free[1])),
		checkWeight("objective.flow_time", p.Objective.FlowTime),
		checkWeight("objective.makespan", p.Objective.Makespan),
		checkWeight("objective.tardiness", p.Objective.Tardiness))
}

func (p *Problem) checkJobs() *InputError {
	if len(p.Jobs) > MaxJobs {
		return Refuse("jobs", "more than the limit of %d", MaxJobs)
	}
	seen := make(map[string]bool, len(p.Jobs))
	for i := range p.Jobs {
		job := &p.Jobs[i]
		err := job.check()
		if seen[job.ID] = true; err == nil && len(seen) == i {
			err = &InputError{Field: "id", Cause: "is used twice"}
		}
		if err != nil {
			return err.In("jobs", i, job.ID)
		}
	}
	return nil
}

func (j *Job) check() *InputError {
	if j.ID == "" {
		return &InputError{Field: "id", Cause: "is missing"}
	}
	if j.P1 == 0 && j.P2 == 0 {
		return &InputError{Field: "p1", Cause: "p1 and p2 are both 0; only one of them may be"}
	}
	err := cmp.Or(checkID(j.ID), checkOperation("p1", j.P1), checkOperation("p2", j.P2),
		checkInstant("release", j.Release), checkWeight("weight", j.EffectiveWeight()))
	if err == nil && j.Due != nil {
		return checkInstant("due", *j.Due)
	}
	return err
}

func checkID(id string) *InputError {
	if len(id) > MaxIDBytes {
		return Refuse("id", "is longer than the limit of %d bytes", MaxIDBytes)
	}
	return nil
}

func checkOperation(field string, length Time) *InputError {
	switch {
	case length < 0:
		return Refuse(field, "%.15g s is negative", length.Seconds())
	case length > MaxOperation:
		return Refuse(field, "%.15g s is longer than the limit of 30 days", length.Seconds())
	}
	return nil
}

func checkInstant(field string, t Time) *InputError {
	if t < -Farthest || t > Farthest {
		return &InputError{Field: field, Cause: "is more than 200 years away"}
	}
	return nil
}

func checkWeight(field string, weight float64) *InputError {
	if math.IsNaN(weight) || weight < 0 || weight > maxWeight {
		return Refuse(field, "%g is not between 0 and 1000000", weight)
	}
	return nil
}
