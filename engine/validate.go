package engine

import (
	"cmp"
	"fmt"
	"math"
)

// InputError says what is wrong with a problem or with the options.
type InputError struct {
	List  string // "jobs" or "windows", if the field belongs to an item of one
	Index int    // that item's position
	ID    string // and its id, if it has one
	Field string // as a file spells it, such as "p1" or "objective.flow_time"
	Cause string
}

func (e *InputError) Error() string {
	if e.List == "" {
		return e.Field + ": " + e.Cause
	}
	item := e.List[:len(e.List)-1]
	if e.ID == "" {
		return fmt.Sprintf("%s %d: %s: %s", item, e.Index+1, e.Field, e.Cause)
	}
	return fmt.Sprintf("%s %q: %s: %s", item, e.ID, e.Field, e.Cause)
}

func refuse[T string | int | float64 | Transfer | WindowKind](field, format string, value T) *InputError {
	return &InputError{Field: field, Cause: fmt.Sprintf(format, value)}
}

const (
	farthest  = 200 * 365 * Day
	maxWeight = 1e6
)

// Validate returns an *InputError for the first thing that is wrong with p.
func (p *Problem) Validate() error {
	if _, err := p.checked(); err != nil {
		return err
	}
	return nil
}

func (p *Problem) checked() (*parsedCalendar, *InputError) {
	if err := cmp.Or(p.checkRules(), p.checkJobs()); err != nil {
		return nil, err
	}
	return p.parse()
}

func (p *Problem) checkRules() *InputError {
	if t := cmp.Or(p.Transfer, Buffer); t != Buffer && t != NoWait && t != Blocking {
		return refuse("transfer", "%q is not buffer, no-wait or blocking", t)
	}
	if min(p.Ready[0], p.Ready[1]) < 0 {
		return &InputError{Field: "ready", Cause: "must not be before time zero"}
	}
	return cmp.Or(
		checkInstant("ready", max(p.Ready[0], p.Ready[1])),
		checkWeight("objective.flow_time", p.Objective.FlowTime),
		checkWeight("objective.makespan", p.Objective.Makespan),
		checkWeight("objective.tardiness", p.Objective.Tardiness))
}

func (p *Problem) checkJobs() *InputError {
	if len(p.Jobs) > MaxJobs {
		return refuse("jobs", "more than the limit of %d", MaxJobs)
	}
	seen := make(map[string]bool, len(p.Jobs))
	for i := range p.Jobs {
		job := &p.Jobs[i]
		err := job.check()
		if err == nil && seen[job.ID] {
			err = &InputError{Field: "id", Cause: "is used twice"}
		}
		if err != nil {
			return err.in("jobs", i, job.ID)
		}
		seen[job.ID] = true
	}
	return nil
}

func (e *InputError) in(list string, index int, id string) *InputError {
	e.List, e.Index = list, index
	if len(id) <= MaxIDBytes {
		e.ID = id
	}
	return e
}

func (j *Job) check() *InputError {
	if j.ID == "" {
		return &InputError{Field: "id", Cause: "is missing"}
	}
	if j.P1 == 0 && j.P2 == 0 {
		return &InputError{Field: "p1", Cause: "p1 and p2 are both 0; only one of them may be"}
	}
	err := cmp.Or(checkID(j.ID), checkOperation("p1", j.P1), checkOperation("p2", j.P2),
		checkInstant("release", j.Release), checkWeight("weight", j.weight()))
	if err == nil && j.Due != nil {
		return checkInstant("due", *j.Due)
	}
	return err
}

func checkID(id string) *InputError {
	if len(id) > MaxIDBytes {
		return refuse("id", "is longer than the limit of %d bytes", MaxIDBytes)
	}
	return nil
}

func checkOperation(field string, length Time) *InputError {
	switch {
	case length < 0:
		return refuse(field, "%.15g s is negative", length.Seconds())
	case length > MaxOperation:
		return refuse(field, "%.15g s is longer than the limit of 30 days", length.Seconds())
	}
	return nil
}

func checkInstant(field string, t Time) *InputError {
	if t < -farthest || t > farthest {
		return &InputError{Field: field, Cause: "is more than 200 years away"}
	}
	return nil
}

func checkWeight(field string, weight float64) *InputError {
	if math.IsNaN(weight) || weight < 0 || weight > maxWeight {
		return refuse(field, "%g is not between 0 and 1000000", weight)
	}
	return nil
}
