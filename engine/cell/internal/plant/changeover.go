package plant

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// The ways in which a machine is changed over.
const (
	ByOperator = "operator"
	ByOrder    = "order"
	ByTimer    = "timer"
)

// SetUp is what a machine will be set up for once its operation has ended: a product, and a job that needs no further changeover there.
func (s *State) SetUp(number int) (mounted, job string) {
	m := s.Machine(number)
	if !m.Op.IsChangeover() {
		return m.Mounted, m.SetUpFor
	}
	stillWanted := func(j *Job) bool { return j.ID == m.Op.Job && j.Product() == m.Op.To }
	if slices.ContainsFunc(s.Waiting, stillWanted) || slices.ContainsFunc(s.Started, stillWanted) {
		job = m.Op.Job
	}
	return m.Op.To, job
}

// forgetSetUp is for a job that has ended, or that makes another product than a machine was changed over to.
func (p *Plant) forgetSetUp(id string) {
	for i := range p.Machines {
		if m := &p.Machines[i]; m.SetUpFor == id {
			m.SetUpFor = ""
		}
	}
}

// keepSetUp spares a job that is to be done again a second changeover, unless a person has mounted another product meanwhile.
func (p *Plant) keepSetUp(number int, j *Job) {
	if m := p.Machine(number); m.Mounted == j.Product() {
		m.SetUpFor = j.ID
	}
}

// ChangeoverTime is how long a machine is planned to take to change from what is mounted to a job.
func (s *State) ChangeoverTime(number int, j *Job) model.Time {
	mounted, job := s.SetUp(number)
	if job == j.ID {
		return 0
	}
	line, planned := s.Settings.Problem(model.Calendar{}), j.At(0)
	work := line.Resolve(&planned)
	return s.Settings.Catalogue.Changeover(number, mounted, &work)
}

// BeginChangeover changes a free machine over for a job. Once begun it stands, whatever becomes of the job.
func (p *Plant) BeginChangeover(number int, j *Job, by string) {
	m := p.Machine(number)
	op := Operation{Job: j.ID, Duration: p.ChangeoverTime(number, j), Since: p.Now, Began: p.Now, By: by, From: m.Mounted, To: j.Product()}
	op.Expected = expectedUnlessPlanned(p.Settings.learned.catalogue.Scaled(number, op.To, op.Duration), op.Duration)
	if by == ByOrder {
		p.LastOrder++
		op.Number = p.LastOrder
	} else {
		op.Acknowledged, op.Started = true, true
	}
	m.Op = op
	// Another job may now be cheaper to change to than any plan allowed for, since the times need not obey the triangle inequality.
	p.Invalidate()
	p.Notify(notice.Notice{Kind: notice.ChangeoverDue, Job: j.ID, Machine: number, Order: op.Number, Message: ChangeoverText(number, op)})
}

// ChangeoverText says what a changeover is, and who is to do it.
func ChangeoverText(number int, op Operation) string {
	change := fmt.Sprintf("for job %q", op.Job)
	if op.To != "" {
		change = fmt.Sprintf("to %q %s", op.To, change)
	}
	if op.From != "" {
		change = fmt.Sprintf("from %q %s", op.From, change)
	}
	if op.By == ByOperator {
		return fmt.Sprintf("change machine %d over %s, then say that it is done", number, change)
	}
	return fmt.Sprintf("machine %d is changing over %s", number, change)
}

func (p *Plant) finishChangeover(number int, at clock.Instant) {
	m := p.Machine(number)
	op := m.Op
	m.Mounted, m.SetUpFor = p.SetUp(number)
	m.FailedChangeovers = 0
	p.closeOrder(number)
	if j := p.open[op.Job]; j != nil {
		var spans [2]clock.Span
		if j.Changeovers != nil {
			spans = *j.Changeovers
		}
		spans[number-1] = clock.Span{Start: op.Began, End: at}
		p.EditJob(j, func(j *Job) { j.Changeovers = &spans })
	}
	p.Notify(notice.Notice{Kind: notice.ChangeoverDone, Job: op.Job, Machine: number, Order: op.Number,
		Message: fmt.Sprintf("machine %d is set up for %s", number, setUpText(op.To, fmt.Sprintf("job %q", op.Job)))})
}

// failChangeover leaves the machine with nothing known to be mounted. The job stays as it is, and gets
// another changeover, or waits for Mount if the rules give none from an unknown product.
func (p *Plant) failChangeover(number int, reason string) {
	m := p.Machine(number)
	op := m.Op
	m.Mounted, m.SetUpFor = "", ""
	m.FailedChangeovers++
	p.closeOrder(number)
	p.Notify(notice.Notice{Kind: notice.ChangeoverFailed, Job: op.Job, Machine: number, Order: op.Number,
		Message: fmt.Sprintf("%s failed on machine %d%s; what is mounted there is not known", op.Subject(), number, InBrackets(reason))})
}

// DoubtMounted is for a changeover that a person called done, and that its machine then failed. It says what it did.
// A machine that has since taken another order has shown that it is fit for that.
func (p *Plant) DoubtMounted(number int) string {
	m := p.Machine(number)
	if m.Op.IsChangeover() || m.Op.Acknowledged {
		return ""
	}
	m.Mounted, m.SetUpFor = "", ""
	m.FailedChangeovers++
	p.MarkChanged()
	return "; what is mounted there is not known"
}

// Mount corrects what a machine is set up for. A changeover under way ends with it, unless the machine has an order for that.
func (p *Plant) Mount(number int, product string) (duplicate bool, refused *refusal.Error) {
	m := p.Machine(number)
	switch {
	case len(product) > model.MaxIDBytes:
		return false, refusal.New(refusal.CodeInvalid, "product", "product: is longer than the limit of %d bytes", model.MaxIDBytes)
	case m.Op.By == ByOrder:
		return false, refusal.New(refusal.CodeTooLate, "machine", "machine %d is changing over under order %d; resolve that order first", number, m.Op.Number)
	case m.Op.IsChangeover() && m.Op.From == product: // also a repeat of the correction that the changeover follows from
		return true, nil
	case m.Op.IsChangeover() && m.Op.To == product && product != "":
		p.Finish(number, p.Now, true)
		return false, nil
	case m.Op.IsChangeover():
		p.recordOperation(number, p.Now, Cancelled, "another product was said to be mounted", true)
		p.closeOrder(number)
	case m.Mounted == product && m.FailedChangeovers == 0:
		return true, nil
	}
	m.Mounted, m.SetUpFor, m.FailedChangeovers = product, "", 0
	p.MarkChanged()
	p.Notify(notice.Notice{Kind: notice.Mounted, Machine: number, Message: fmt.Sprintf("machine %d is said to be set up for %s", number, setUpText(product, "no known product"))})
	return false, nil
}

func setUpText(product, otherwise string) string {
	if product == "" {
		return otherwise
	}
	return fmt.Sprintf("%q", product)
}
