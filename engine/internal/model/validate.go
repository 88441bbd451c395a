package model

import (
	"cmp"
	"fmt"
	"math"
)

// The limits of a problem.
const (
	MaxJobs        = 10_000
	MaxWindows     = 1_000
	MaxIDBytes     = 128
	MaxOperation   = 30 * Day
	MaxProducts    = 10_000
	MaxChangeovers = 100_000
	MaxQuantity    = 1_000_000_000
	MaxBufferSize  = MaxJobs
	Farthest       = 200 * 365 * Day // from time zero
	maxWeight      = 1e6
)

// Validate returns an *InputError for the first thing that is wrong with p.
func (p *Problem) Validate() error {
	if _, _, err := p.Check(); err != nil {
		return err
	}
	return nil
}

// Check validates the problem. It returns its parsed calendar, and each job's position by its id.
func (p *Problem) Check() (calendar *ParsedCalendar, index map[string]int, err *InputError) {
	if err = p.checkRules(); err == nil {
		index, err = p.checkJobs()
	}
	if err == nil {
		calendar, err = p.parse()
	}
	return calendar, index, err
}

func (p *Problem) checkRules() *InputError {
	if t := cmp.Or(p.Transfer, Buffer); t != Buffer && t != NoWait && t != Blocking {
		return Refuse("transfer", "%q is not buffer, no-wait or blocking", t)
	}
	if min(p.Ready.Free[0], p.Ready.Free[1]) < 0 {
		return &InputError{Field: "ready", Cause: "must not be before time zero"}
	}
	return cmp.Or(
		p.checkLine(),
		checkInstant("ready", max(p.Ready.Free[0], p.Ready.Free[1])),
		checkWeight("objective.flow_time", p.Objective.FlowTime),
		checkWeight("objective.makespan", p.Objective.Makespan),
		checkWeight("objective.tardiness", p.Objective.Tardiness))
}

func (p *Problem) checkJobs() (map[string]int, *InputError) {
	if len(p.Jobs) > MaxJobs {
		return nil, Refuse("jobs", "more than the limit of %d", MaxJobs)
	}
	index := make(map[string]int, len(p.Jobs))
	for i := range p.Jobs {
		job := &p.Jobs[i]
		err := p.CheckJob(job)
		if index[job.ID] = i; err == nil && len(index) == i {
			err = &InputError{Field: "id", Cause: "is used twice"}
		}
		if err != nil {
			return nil, err.In("jobs", i, job.ID)
		}
	}
	return index, nil
}

func (p *Problem) checkLine() *InputError {
	switch size := p.BufferSize; {
	case !(p.Margin >= 0 && p.Margin <= 1):
		return Refuse("margin", "%g is not between 0 and 1", p.Margin)
	case size == nil:
	case cmp.Or(p.Transfer, Buffer) != Buffer:
		return Refuse("buffer_size", "is for the transfer buffer, and this one is %s", p.Transfer)
	case *size < 0 || *size > MaxBufferSize:
		return &InputError{Field: "buffer_size", Cause: fmt.Sprintf("%d is not between 0 and %d", *size, MaxBufferSize)}
	}
	return cmp.Or(checkName("mounted", p.Ready.Mounted[0]), checkName("mounted", p.Ready.Mounted[1]), checkWaits(&p.MinWait, p.MaxWait))
}

// CheckJob validates one job against the problem's catalogue and waits. It ignores p.Jobs.
func (p *Problem) CheckJob(j *Job) *InputError {
	if j.ID == "" {
		return &InputError{Field: "id", Cause: "is missing"}
	}
	if j.Quantity < 0 || j.Quantity > MaxQuantity {
		return &InputError{Field: "quantity", Cause: fmt.Sprintf("%d is not between 1 and %d", j.Quantity, MaxQuantity)}
	}
	err := j.checkBasics()
	switch {
	case err != nil:
		return err
	case !p.OnlyTimes(j):
		own := Product{Cycle1: j.Cycle1, Cycle2: j.Cycle2, Setup1: j.Setup1, Setup2: j.Setup2, MinWait: j.MinWait, MaxWait: j.MaxWait}
		if err := cmp.Or(checkName("product", j.Product), own.checkTimes()); err != nil {
			return err
		}
		return p.checkWork(j)
	case j.P1 == 0 && j.P2 == 0:
		return noWork()
	}
	return nil
}

// checkBasics stops at the first error. It is on the path of every plan, where cmp.Or takes twice as long.
func (j *Job) checkBasics() (err *InputError) {
	if len(j.ID) > MaxIDBytes {
		return checkID(j.ID)
	}
	if min(j.P1, j.P2) < 0 || max(j.P1, j.P2) > MaxOperation {
		return cmp.Or(checkOperation("p1", j.P1), checkOperation("p2", j.P2))
	}
	if err = checkInstant("release", j.Release); err == nil && j.Weight != nil {
		err = checkWeight("weight", *j.Weight)
	}
	if err == nil && j.Due != nil {
		err = checkInstant("due", *j.Due)
	}
	return err
}

func (p *Product) check() *InputError {
	if p.ID == "" {
		return &InputError{Field: "id", Cause: "is missing"}
	}
	return cmp.Or(checkID(p.ID), checkName("family", p.Family), p.checkTimes())
}

func (p *Product) checkTimes() *InputError {
	return cmp.Or(checkOptional("cycle1", p.Cycle1), checkOptional("cycle2", p.Cycle2),
		checkOptional("setup1", p.Setup1), checkOptional("setup2", p.Setup2), checkWaits(p.MinWait, p.MaxWait))
}

func (r *Changeover) check() *InputError {
	return cmp.Or(checkName("from", r.From), checkName("to", r.To), checkOperation("duration", r.Duration))
}

func checkWaits(least, most *Time) *InputError {
	err := cmp.Or(checkOptional("min_wait", least), checkOptional("max_wait", most))
	if err == nil && least != nil && most != nil && *least > *most {
		return &InputError{Field: "min_wait", Cause: fmt.Sprintf("%.15g s is above the max_wait of %.15g s", least.Seconds(), most.Seconds())}
	}
	return err
}

func checkID(id string) *InputError { return checkName("id", id) }

func checkName(field, name string) *InputError {
	if len(name) > MaxIDBytes {
		return Refuse(field, "is longer than the limit of %d bytes", MaxIDBytes)
	}
	return nil
}

func checkOptional(field string, length *Time) *InputError {
	if length == nil {
		return nil
	}
	return checkOperation(field, *length)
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
