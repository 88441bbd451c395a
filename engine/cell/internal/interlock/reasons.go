package interlock

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
)

// These sentences appear both as a machine's idle reason and in a notice.

// NoLinkReason says that a machine's link is down, and why.
func (l *Interlocks) NoLinkReason(number int) string {
	return fmt.Sprintf("no link to machine %d: %s", number, l.LinkDownReason(number))
}

// ForgottenReason says that a controller no longer knows its order.
func ForgottenReason(number int, op plant.Operation) string {
	return fmt.Sprintf("machine %d has forgotten order %d for %s; look at the part, then resolve the order", number, op.Number, op.Subject())
}

func disputedReason(number int, op plant.Operation) string {
	return fmt.Sprintf("machine %d took order %d for job %q after all, so order %d would do the work twice; look at the part, then resolve the order", number, op.Disputed, op.Job, op.Number)
}

// FailingReason says that a machine has reached the failure limit.
func FailingReason(number int, m *plant.Machine) string {
	orders := "order"
	if m.QuickFailures > 1 {
		orders = fmt.Sprintf("%d orders each", m.QuickFailures)
	}
	return fmt.Sprintf("machine %d has reached failure_limit: its last %s failed within a tenth of the planned time. Mend it, then resume the cell; scrapped jobs can be reopened",
		number, orders)
}

// AheadReason says that a controller ignores its order because of the number that it has saved.
func AheadReason(s *plant.State, number int) string {
	op := s.Machine(number).Op
	if op.Ahead == op.Number {
		return fmt.Sprintf("machine %d answers order %d with another job than %q; look at the part, then resolve the order: as redo if the controller has that number saved from earlier work", number, op.Number, op.Job)
	}
	cause := fmt.Sprintf("the controller of machine %d has order number %d saved, so it ignores order %d for job %q", number, op.Ahead, op.Number, op.Job)
	if op.Ahead > s.LastOrder {
		return cause + "; that number is too high to count on from, so reset it in the controller"
	}
	return cause + "; resolve the order as redo, which sends it under a higher number"
}

// PartLeftReason says that a scrapped part may be in the way.
func PartLeftReason(job string) string {
	return fmt.Sprintf("machine 2 failed job %q without starting it, so the part may still be in the way; take it out and resume the cell, or reopen the job at machine 2", job)
}

// ChangingOver is the idle reason of a machine whose changeover is under way, and is expected to end at the given time.
func ChangingOver(number int, op plant.Operation, end clock.Instant) *Idle {
	if !op.Acknowledged {
		return &Idle{Code: "changeover", Reason: fmt.Sprintf("machine %d has not answered order %d for %s", number, op.Number, op.Subject())}
	}
	return &Idle{"changeover", plant.ChangeoverText(number, op), end}
}
