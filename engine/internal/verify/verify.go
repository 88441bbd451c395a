// Package verify checks plans against the definition of the model. It restates the rules and shares no
// code with the timing kernel, so that a fault in the kernel shows here.
package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"example.com/tandem/engine/internal/model"
)

// Plan checks a plan's times and cost against a problem whose windows are all fixed.
func Plan(p *model.Problem, plan *model.Plan) error {
	if len(plan.Jobs) != len(p.Jobs) {
		return fmt.Errorf("it has %d jobs, not %d", len(plan.Jobs), len(p.Jobs))
	}
	index, planned := make(map[string]int, len(p.Jobs)), make([]bool, len(p.Jobs))
	for i := range p.Jobs {
		index[p.Jobs[i].ID] = i
	}
	machines := &[2]downtime{downtimeOf(p, 1), downtimeOf(p, 2)}
	objective, free, cost, roundoff := p.Objective.Effective(), p.Ready.Free, 0.0, 0.0
	for _, slot := range plan.Jobs {
		i, known := index[slot.ID]
		if !known || planned[i] {
			return fmt.Errorf("job %q is unknown or planned twice", slot.ID)
		}
		job := &p.Jobs[i]
		planned[i] = true
		if err := verifySlot(p.Transfer, machines, free, job, slot); err != nil {
			return fmt.Errorf("job %q: %w", slot.ID, err)
		}
		free = [2]model.Time{slot.End1, slot.End2}
		if p.Transfer == model.Blocking {
			free[0] = slot.Start2
		}
		flow, late := (slot.End2 - job.Release).Seconds(), 0.0
		if job.Due != nil && slot.End2 > *job.Due {
			late = (slot.End2 - *job.Due).Seconds()
		}
		cost += job.EffectiveWeight() * (objective.FlowTime*flow + objective.Tardiness*late)
		roundoff += (job.EffectiveWeight()+objective.FlowTime+1)*flow + (job.EffectiveWeight()+objective.Tardiness+1)*late
	}
	if len(plan.Jobs) > 0 {
		cost += objective.Makespan * free[1].Seconds()
	}
	// Weights count to six decimals, so each may be off by half a millionth.
	if math.Abs(cost-plan.Cost) > 1e-6*(roundoff+free[1].Seconds())+1e-9*cost {
		return fmt.Errorf("it costs %g, not %g", cost, plan.Cost)
	}
	return nil
}

func verifySlot(transfer model.Transfer, machines *[2]downtime, free [2]model.Time, job *model.Job, s model.Slot) error {
	switch {
	case s.Start1 < job.Release:
		return errors.New("starts before its release")
	case s.Start1 < free[0] || s.Start2 < free[1]:
		return errors.New("starts on a busy machine")
	case s.Start2 < s.End1:
		return errors.New("starts on machine 2 before it ends on machine 1")
	case transfer == model.NoWait && s.Start2 != s.End1:
		return errors.New("waits between the machines")
	case transfer == model.Blocking && machines[0].maintenance.within(s.End1, s.Start2) > 0:
		return errors.New("sits on machine 1 during its maintenance")
	}
	return cmp.Or(machines[0].verifyOperation(s.Start1, s.End1, job.P1), machines[1].verifyOperation(s.Start2, s.End2, job.P2))
}

// downtime is when one machine does no work.
type downtime struct{ maintenance, breaks spanSet }

func downtimeOf(p *model.Problem, machine int) downtime {
	var maintenance, breaks []model.Span
	for _, w := range p.Windows {
		switch {
		case w.Machine != 0 && w.Machine != machine:
		case w.Kind == model.Break && p.Transfer != model.NoWait:
			breaks = append(breaks, model.Span{Start: w.Start, End: w.End()})
		default:
			maintenance = append(maintenance, model.Span{Start: w.Start, End: w.End()})
		}
	}
	return downtime{unionOf(maintenance), unionOf(breaks)}
}

func (d *downtime) verifyOperation(start, end, length model.Time) error {
	if d.maintenance.within(start, end) > 0 {
		return errors.New("overlaps maintenance")
	}
	if worked := end - start - d.breaks.within(start, end); worked != length {
		return fmt.Errorf("is worked on for %d ms, not %d", worked, length)
	}
	return nil
}

// spanSet is a list of spans, sorted and disjoint.
type spanSet []model.Span

func unionOf(spans []model.Span) spanSet {
	slices.SortFunc(spans, func(a, b model.Span) int { return cmp.Compare(a.Start, b.Start) })
	var union spanSet
	for _, s := range spans {
		if last := len(union) - 1; last >= 0 && s.Start <= union[last].End {
			union[last].End = max(union[last].End, s.End)
		} else {
			union = append(union, s)
		}
	}
	return union
}

// within is how much of [start, end) the set covers.
func (set spanSet) within(start, end model.Time) (covered model.Time) {
	for i := sort.Search(len(set), func(i int) bool { return set[i].End > start }); i < len(set) && set[i].Start < end; i++ {
		covered += min(end, set[i].End) - max(start, set[i].Start)
	}
	return covered
}
