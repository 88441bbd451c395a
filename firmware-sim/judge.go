package firmwaresim

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// clockGrain allows for Tandem's clock, which counts whole milliseconds.
const clockGrain = 2 * time.Millisecond

func (r *Run) task() string {
	if r.Changeover {
		return fmt.Sprintf("change over to %q for job %q", r.Product, r.Job)
	}
	return fmt.Sprintf("start job %q", r.Job)
}

// judge returns an error if the machine must not start a run now. Machine 2 may take a job that machine 1 has not
// seen, since its first operation may be empty. If it was not, the fault shows when machine 1 gets the job.
func (m *machine) judge(run *Run) error {
	options := &m.shop.options
	own, other := m.latest[run.Job], m.shop.machines[2-m.number].latest[run.Job]
	switch {
	case run.Changeover && options.NoChangeovers:
		return errors.New("although its controller does not know changeover orders")
	case own != nil && !own.Failed && !run.Changeover:
		return fmt.Errorf("twice: order %d was for the same operation", own.Order)
	case m.run != nil:
		return fmt.Errorf("while busy with order %d", m.run.Order)
	case run.Changeover:
		return nil
	case m.mounted != run.Product && options.NeedsChangeover != nil && options.NeedsChangeover(m.number, m.mounted, run.Product):
		return fmt.Errorf("on the wrong setup: it needs %q, and %q is mounted", run.Product, m.mounted)
	case other == nil:
		return nil
	case m.number == 1:
		return fmt.Errorf("after machine 2 had started it, on order %d", other.Order)
	case other.End.IsZero() || other.Failed:
		return fmt.Errorf("before machine 1 had finished it, on order %d", other.Order)
	case options.MinWait > 0 && run.Start.Sub(other.End) < options.MinWait-max(clockGrain, m.shop.simulated(clockGrain)):
		return fmt.Errorf("only %v after its end on machine 1, and the least wait is %v", run.Start.Sub(other.End).Round(time.Millisecond), options.MinWait)
	case own == nil && (options.NoBuffer || options.BufferSize > 0):
		return m.shop.judgeBuffer(other)
	}
	return nil
}

// judgeBuffer counts a part as having waited at each start on machine 1 since its first operation, and returns an error if more parts
// waited than had a place. That a part has waited is known only once machine 2 is told to take it, since its second operation may be empty.
func (s *Shop) judgeBuffer(first *Run) error {
	for _, later := range slices.Backward(s.runs) {
		if later == first {
			break
		}
		if later.Machine != 1 {
			continue
		}
		switch s.waitingAt[later.Order]++; {
		case s.options.NoBuffer:
			return fmt.Errorf("after order %d had told machine 1 to %s on top of it, with no buffer", later.Order, later.task())
		case s.waitingAt[later.Order] > s.options.BufferSize:
			return fmt.Errorf("after order %d had told machine 1 to %s with a part still on it, since the buffer of %d was full", later.Order, later.task(), s.options.BufferSize)
		}
	}
	return nil
}
