package plant

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
)

const mostAttempts = 3

// StartFirst puts a waiting job on machine 1 and opens its order. With no work there, it passes at once and needs no order.
func (p *Plant) StartFirst(j *Job) *Job {
	p.LastSerial++
	j = p.EditJob(j, func(j *Job) {
		j.Stage, j.Turn, j.Start1 = On1, p.LastSerial, p.Now
		data := j.orderData() // both machines get the same, even if the catalogue changes
		j.Data, j.ProductData = data, len(data.Raw) > len(j.Data.Raw)
		if j.P1 == 0 {
			j.Stage, j.End1 = Between, p.Now
		}
	})
	p.Waiting, p.Started = without(p.Waiting, j), append(p.Started, j)
	if j.P1 > 0 {
		p.openOrder(1, j)
	}
	return j
}

// StartSecond puts a job on machine 2 and opens its order. With no work there, the job is done at once.
func (p *Plant) StartSecond(j *Job) {
	if j.P2 == 0 {
		p.complete(p.EditJob(j, func(j *Job) { j.Start2 = p.Now }), p.Now)
		return
	}
	p.openOrder(2, p.EditJob(j, func(j *Job) { j.Stage, j.Start2 = On2, p.Now }))
}

func (p *Plant) openOrder(number int, j *Job) {
	p.LastOrder++
	m := p.Machine(number)
	m.Op = Operation{Number: p.LastOrder, Job: j.ID, Duration: j.Planned(number), Expected: expectedUnlessPlanned(j.Length(number), j.Planned(number)), Since: p.Now}
	m.Mounted, m.SetUpFor = j.Product(), ""
}

// Begin records that a machine has started its operation now, unless that was known.
func (p *Plant) Begin(number int) {
	op := &p.Machine(number).Op
	if op.Acknowledge(); op.Started {
		return
	}
	op.Started, op.Overrun, op.Done, op.Since = true, false, 0, p.Now
	switch j := p.On(number); {
	case j == nil:
		op.Began = p.Now
	case number == 1:
		p.EditJob(j, func(j *Job) { j.Start1 = p.Now })
	default:
		p.EditJob(j, func(j *Job) { j.Start2 = p.Now })
	}
	p.Invalidate()
}

// closeOrder frees a machine, and returns the job that was on it.
func (p *Plant) closeOrder(number int) *Job {
	m := p.Machine(number)
	j := p.On(number)
	m.Op, m.ReportsItself = Operation{}, m.ReportsItself && (m.Op.Answered || m.Op.Number == 0)
	p.MarkChanged()
	return j
}

// closeWorked is closeOrder for an operation that counts towards maintenance by use.
func (p *Plant) closeWorked(number int, at clock.Instant) *Job {
	// A report that waited out an outage of the daemon says little about the running time, so that is capped.
	worked := min(p.Worked(number, at), 3*p.Machine(number).Op.Duration)
	if p.AwaitsStart(number) { // nobody has said when it began
		worked = min(worked, p.Machine(number).Op.Length())
	}
	p.countUse(number, worked)
	return p.closeOrder(number)
}

// Finish ends a machine's operation as done at the given time.
func (p *Plant) Finish(number int, at clock.Instant, byHand bool) {
	p.recordOperation(number, at, Finished, "", byHand)
	if p.Machine(number).Op.IsChangeover() {
		p.finishChangeover(number, at)
		return
	}
	j := p.EditJob(p.closeWorked(number, at), func(j *Job) {
		if j.ByHand = 0; byHand {
			j.ByHand = number
		}
		if number == 1 {
			j.Stage, j.End1 = Between, at
		}
	})
	if number == 2 {
		p.complete(j, at)
	}
}

func (p *Plant) complete(j *Job, at clock.Instant) {
	p.endJob(j, Done, at, "")
	message := fmt.Sprintf("job %q is done", j.ID)
	if j.LateBy(at) > 0 {
		message += ", " + clock.Spoken(at.Sub(j.Due)) + " late"
	} else if j.AtRisk {
		p.Notify(notice.Notice{Kind: notice.JobOnTime, Job: j.ID, Message: fmt.Sprintf("job %q has ended on time", j.ID)})
	}
	p.Notify(notice.Notice{Kind: notice.JobDone, Job: j.ID, Message: message})
}

// Fail ends a machine's operation as failed. The job is scrapped or redone, as the settings say.
func (p *Plant) Fail(number int, reason string) {
	p.recordOperation(number, p.Now, Failed, reason, false)
	if p.Machine(number).Op.IsChangeover() {
		p.failChangeover(number, reason)
		return
	}
	order := p.Machine(number).Op.Number
	j := p.EditJob(p.closeWorked(number, p.Now), func(j *Job) { j.Failures++ })
	failed := fmt.Sprintf("failed on machine %d%s", number, InBrackets(reason))
	raised := notice.Notice{Kind: notice.OperationFailed, Job: j.ID, Machine: number, Order: order, Message: fmt.Sprintf("job %q %s", j.ID, failed)}
	if p.Settings.Redoes(number) && j.Failures < mostAttempts {
		raised.Message += ", and will be done again"
		p.Notify(raised)
		p.putBack(j, number)
		p.keepSetUp(number, j)
		return
	}
	p.Notify(raised)
	raised.Kind, raised.Message = notice.JobScrapped, fmt.Sprintf("job %q is scrapped after failing on machine %d", j.ID, number)
	p.Notify(raised)
	p.endJob(j, Scrapped, p.Now, failed)
}

// Redo closes a machine's order as if it had never been given. A changeover that the machine has started cannot be taken back.
func (p *Plant) Redo(number int) {
	p.recordOperation(number, p.Now, Redo, "", true)
	if op := p.Machine(number).Op; op.IsChangeover() && op.Started {
		p.failChangeover(number, "it was started and not completed")
	} else if j := p.closeOrder(number); j != nil {
		p.putBack(j, number)
		p.keepSetUp(number, j)
	}
}

// putBack returns a job to where it was before its operation on a machine. For machine 1, that is the front of the sequence.
// The catalogue may have changed since the operation began.
func (p *Plant) putBack(j *Job, number int) {
	if number == 2 {
		p.EditJob(j, func(j *Job) {
			j.Stage, j.Start2 = Between, 0
			_ = p.Settings.refresh(j) // if it fails, the job keeps its times
		})
		return
	}
	j = p.EditJob(j, func(j *Job) {
		j.Stage, j.Start1, j.End1, j.Turn, j.ByHand, j.Pieces, j.NoWaitBroken = Waiting, 0, 0, 0, 0, 0, false
		_ = p.Settings.refresh(j)
		p.Settings.checkData(j)
	})
	place, _ := slices.BinarySearchFunc(p.Waiting, j, func(a, b *Job) int { return cmp.Compare(a.Serial, b.Serial) })
	p.Started, p.Waiting = without(p.Started, j), slices.Insert(slices.Clip(p.Waiting), place, j)
	p.Sequence = append([]string{j.ID}, p.Sequence...)
}

// InBrackets is a reason as it follows a message. It is empty if the reason is.
func InBrackets(reason string) string {
	if reason == "" {
		return ""
	}
	return " (" + reason + ")"
}
