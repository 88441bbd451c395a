package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/tandem/engine/internal/model"
)

// Overtaking checks the times and the cost of a plan with a sequence for each machine.
// first claims where in p.Jobs each job of the plan is.
func Overtaking(p *model.Overtaking, plan *model.OvertakingPlan, first []int) error {
	if len(plan.Jobs) != len(p.Jobs) || !isPermutation(first, len(p.Jobs)) || !isPermutation(plan.Second, len(p.Jobs)) {
		return errors.New("a machine's sequence does not have each job once")
	}
	v := &twoSequences{problem: p, plan: plan, first: first}
	v.begin(&p.Problem, &plan.Plan)
	for m := range 2 {
		v.changeovers = slices.DeleteFunc(slices.Clone(plan.Changeovers), func(c model.PlannedChangeover) bool { return c.Machine != m+1 })
		for position := range plan.Jobs {
			if m == 1 {
				position = plan.Second[position]
			}
			if err := v.operation(m, position); err != nil {
				return fmt.Errorf("job %q on machine %d: %w", plan.Jobs[position].ID, m+1, err)
			}
		}
		if err := v.unneededChangeover(); err != nil {
			return err
		}
	}
	if v.excess != plan.Excess {
		return fmt.Errorf("its started jobs pass their max_wait by %d ms, not %d", v.excess, plan.Excess)
	}
	return verifyCost(&p.Problem, &plan.Plan, first)
}

func isPermutation(sequence []int, n int) bool {
	seen := make([]bool, n)
	for _, i := range sequence {
		if i < 0 || i >= n || seen[i] {
			return false
		}
		seen[i] = true
	}
	return len(sequence) == n
}

// twoSequences follows one machine at a time through a plan.
type twoSequences struct {
	line
	problem *model.Overtaking
	plan    *model.OvertakingPlan
	first   []int
	excess  model.Time
}

// operation checks the work of machine 0 or 1 on the job at a position of the plan, and moves the machine past it.
func (v *twoSequences) operation(m, position int) error {
	job, s, started := &v.Jobs[v.first[position]], &v.slots[position], position < len(v.problem.Started)
	var needs needs
	needs.read(v.Problem, job)
	start, end, leaves := s.Start2, s.End2, s.End2
	if m == 0 {
		if err := v.passage(job, &needs, position); err != nil || started {
			v.free[0] = max(v.free[0], s.Leaves1)
			return err
		}
		start, end, leaves = s.Start1, s.End1, s.Leaves1
	}
	if start < v.free[m] {
		return errors.New("starts on a busy machine")
	}
	err := v.work(m, job, &needs, start, end)
	v.free[m] = leaves
	return err
}

// passage checks a job's way from its release to its start on machine 2.
func (v *twoSequences) passage(job *model.Job, needs *needs, position int) error {
	s, started := &v.slots[position], position < len(v.problem.Started)
	// It leaves machine 1 when machine 2 has taken so many jobs that the others fit in the buffer.
	leaves, places := s.End1, math.MaxInt
	if v.BufferSize != nil {
		places = *v.BufferSize
	}
	if position >= places {
		leaves = max(leaves, v.slots[v.plan.Second[position-places]].Start2)
	}
	switch wait := s.Start2 - s.End1; {
	case job.ID != s.ID:
		return errors.New("is unknown")
	case position < len(v.problem.Started)+v.problem.Leading && v.first[position] != position:
		return errors.New("takes the place of a job that is started or must go next")
	case wait < needs.minWait:
		return errors.New("waits for less than its min_wait")
	case s.Leaves1 != leaves:
		return fmt.Errorf("leaves machine 1 at %d ms, not %d", leaves, s.Leaves1)
	case started && v.problem.Started[position] != model.Span{Start: s.Start1, End: s.End1}:
		return errors.New("does not have the times at which it was started")
	case started:
		if wait > needs.maxWait {
			v.excess += wait - needs.maxWait
		}
	case s.Start1 < job.Release:
		return errors.New("starts before its release")
	case wait > needs.maxWait:
		return errors.New("waits between the machines for longer than it may")
	case leaves > s.Start2:
		return errors.New("starts on machine 2 before it has left machine 1")
	case leaves > s.End1 && v.pausing[0].maintenance.within(s.End1, leaves) > 0:
		return errors.New("sits on machine 1 during its maintenance")
	}
	return nil
}
