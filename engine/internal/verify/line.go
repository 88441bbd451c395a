package verify

import (
	"errors"
	"fmt"
	"math"

	"example.com/tandem/engine/internal/model"
)

// line follows the machines through a plan.
type line struct {
	*model.Problem
	slots           []model.Slot
	changeovers     []model.PlannedChangeover // those not yet met
	earlier         []model.Time              // starts on machine 2 before the plan, the latest first
	free            [2]model.Time
	last            [2]*model.Job // the last job with work on each machine, or nil
	pausing, strict [2]downtime   // by machine: for work that pauses for breaks, and for work that does not
}

func (l *line) begin(p *model.Problem, plan *model.Plan) {
	l.Problem, l.slots, l.changeovers, l.free = p, plan.Jobs, plan.Changeovers, p.Ready.Free
	for start := p.Ready.Starts2; start != nil && p.BufferSize != nil && len(l.earlier) < *p.BufferSize; start = start.Earlier {
		l.earlier = append(l.earlier, start.At)
	}
	for m := range 2 {
		down := downtimeOf(p, m+1)
		l.pausing[m], l.strict[m] = down, downtime{maintenance: down.maintenance, fixedBreaks: down.breaks}
	}
}

// run checks the job at a position, and moves the machines past it.
func (l *line) run(job *model.Job, position int) error {
	var needs needs
	needs.read(l.Problem, job)
	s := &l.slots[position]
	switch wait, leaves := s.Start2-s.End1, l.leaves1(position); {
	case s.Start1 < job.Release:
		return errors.New("starts before its release")
	case s.Start1 < l.free[0] || s.Start2 < l.free[1]:
		return errors.New("starts on a busy machine")
	case wait < 0:
		return errors.New("starts on machine 2 before it ends on machine 1")
	case wait < needs.minWait:
		return errors.New("waits for less than its min_wait")
	case wait > needs.maxWait:
		return errors.New("waits between the machines for longer than it may")
	case s.Leaves1 != leaves:
		return fmt.Errorf("leaves machine 1 at %d ms, not %d", leaves, s.Leaves1)
	case leaves > s.End1 && l.pausing[0].maintenance.within(s.End1, leaves) > 0:
		return errors.New("sits on machine 1 during its maintenance")
	}
	if err := l.work(0, job, &needs, s.Start1, s.End1); err != nil {
		return err
	}
	err := l.work(1, job, &needs, s.Start2, s.End2)
	l.free = [2]model.Time{s.Leaves1, s.End2}
	return err
}

// work checks a job's operation on machine 0 or 1, and the changeover before it.
func (l *line) work(m int, job *model.Job, needs *needs, start, end model.Time) error {
	length, down := needs.times[m], &l.pausing[m]
	if needs.maxWait != noLimit {
		down = &l.strict[m]
	}
	err := down.verifyOperation(start, end, length)
	if err == nil && l.Margin > 0 && length > 0 {
		err = down.verifyMargin(end, model.Time(math.Round(l.Margin*float64(length))))
	}
	if err == nil && length > 0 && (l.Catalogue != nil || needs.setups[m] != nil) {
		err = l.changeOver(m, job, needs.setups[m], start)
	}
	if length > 0 {
		l.last[m] = job
	}
	return err
}

// unneededChangeover is for the end of a plan, when every changeover should have been met.
func (l *line) unneededChangeover() error {
	if len(l.changeovers) > 0 {
		return fmt.Errorf("job %q has a changeover that it does not need", l.changeovers[0].Job)
	}
	return nil
}

func (l *line) leaves1(position int) model.Time {
	s := &l.slots[position]
	switch {
	case l.Transfer == model.Blocking:
		return s.Start2
	case l.BufferSize == nil:
		return s.End1
	}
	ahead := position - *l.BufferSize
	switch {
	case ahead >= 0:
		return max(s.End1, l.slots[ahead].Start2)
	case -ahead <= len(l.earlier):
		return max(s.End1, l.earlier[-ahead-1])
	}
	return s.End1
}

// changeOver checks the changeover of a machine before an operation that begins at start.
func (l *line) changeOver(m int, job *model.Job, setup *model.Time, start model.Time) error {
	from := l.Ready.Mounted[m]
	if l.last[m] != nil {
		from = l.last[m].Product
	} else if job.ID != "" && job.ID == l.Ready.SetUpFor[m] {
		return nil
	}
	length := changeoverLength(l.Catalogue, m+1, from, job.Product, setup)
	if length == 0 {
		return nil
	}
	if len(l.changeovers) == 0 || l.changeovers[0].Job != job.ID || l.changeovers[0].Machine != m+1 {
		return fmt.Errorf("lacks its changeover on machine %d", m+1)
	}
	c := l.changeovers[0]
	switch l.changeovers = l.changeovers[1:]; {
	case c.From != from || c.To != job.Product:
		return fmt.Errorf("needs a changeover from %q to %q", from, job.Product)
	case c.Start < l.free[m] || c.End > start:
		return errors.New("has its changeover on a busy machine")
	}
	if err := l.pausing[m].verifyOperation(c.Start, c.End, length); err != nil {
		return fmt.Errorf("its changeover %w", err)
	}
	return nil
}
