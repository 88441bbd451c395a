package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.com/tandem/engine/internal/model"
)

// line follows the machines through a plan.
type line struct {
	*model.Problem
	slots       []model.Slot
	changeovers []model.PlannedChangeover // those not yet met
	earlier     []model.Time              // starts on machine 2 before the plan, the latest first
	free        [2]model.Time
	mounted     [2]string
	setUpFor    [2]string
	downtimes   [2][2]*downtime // by machine, then for work that does not pause and for work that does
}

func newLine(p *model.Problem, plan *model.Plan) *line {
	l := &line{Problem: p, slots: plan.Jobs, changeovers: plan.Changeovers, free: p.Ready.Free, mounted: p.Ready.Mounted, setUpFor: p.Ready.SetUpFor}
	for start := p.Ready.Starts2; start != nil && p.BufferSize != nil && len(l.earlier) < *p.BufferSize; start = start.Earlier {
		l.earlier = append(l.earlier, start.At)
	}
	return l
}

func (l *line) downtime(m int, pauses bool) *downtime {
	known := &l.downtimes[m][0]
	if pauses {
		known = &l.downtimes[m][1]
	}
	if *known == nil {
		*known = downtimeOf(l.Problem, m+1, pauses)
	}
	return *known
}

// run checks the job at a position, and moves the machines past it.
func (l *line) run(job *model.Job, position int) error {
	s, needs := &l.slots[position], needsOf(l.Problem, job)
	pauses := needs.maxWait == noLimit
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
	case leaves > s.End1 && l.downtime(0, true).maintenance.within(s.End1, leaves) > 0:
		return errors.New("sits on machine 1 during its maintenance")
	}
	for m, span := range [...]model.Span{{Start: s.Start1, End: s.End1}, {Start: s.Start2, End: s.End2}} {
		down := l.downtime(m, pauses)
		err := down.verifyOperation(span.Start, span.End, needs.times[m])
		if l.Margin > 0 {
			err = cmp.Or(err, down.verifyMargin(span.End, model.Time(math.Round(l.Margin*float64(needs.times[m])))))
		}
		if err == nil && needs.times[m] > 0 {
			err = l.changeOver(m, job, needs.setups[m], span.Start)
		}
		if err != nil {
			return err
		}
	}
	l.free = [2]model.Time{s.Leaves1, s.End2}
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

// changeOver checks the changeover of a machine before an operation that begins at start, and mounts the product.
func (l *line) changeOver(m int, job *model.Job, setup *model.Time, start model.Time) error {
	from, done := l.mounted[m], l.setUpFor[m] != "" && l.setUpFor[m] == job.ID
	l.mounted[m], l.setUpFor[m] = job.Product, ""
	if done || l.Catalogue == nil && setup == nil {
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
	if err := l.downtime(m, true).verifyOperation(c.Start, c.End, length); err != nil {
		return fmt.Errorf("its changeover %w", err)
	}
	return nil
}
