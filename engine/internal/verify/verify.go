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

// Plan checks a plan's times and cost against a problem whose windows are all fixed. sequence claims where in p.Jobs
// each job of the plan is. That is checked too, which is faster than looking the ids up.
func Plan(p *model.Problem, plan *model.Plan, sequence []int) error {
	if len(plan.Jobs) != len(p.Jobs) {
		return fmt.Errorf("it has %d jobs, not %d", len(plan.Jobs), len(p.Jobs))
	}
	planned := make([]bool, len(p.Jobs))
	var line line
	line.begin(p, plan)
	for position := range plan.Jobs {
		slot := &plan.Jobs[position]
		i := sequence[position]
		if p.Jobs[i].ID != slot.ID || planned[i] {
			return fmt.Errorf("job %q is unknown or planned twice", slot.ID)
		}
		planned[i] = true
		if err := line.run(&p.Jobs[i], position); err != nil {
			return fmt.Errorf("job %q: %w", slot.ID, err)
		}
	}
	return cmp.Or(line.unneededChangeover(), verifyCost(p, plan, sequence))
}

func verifyCost(p *model.Problem, plan *model.Plan, sequence []int) error {
	objective, cost, roundoff, end := p.Objective.Effective(), 0.0, 0.0, model.Time(0)
	for position := range plan.Jobs {
		slot, job := &plan.Jobs[position], &p.Jobs[sequence[position]]
		flow, late := (slot.End2 - job.Release).Seconds(), 0.0
		if job.Due != nil && slot.End2 > *job.Due {
			late = (slot.End2 - *job.Due).Seconds()
		}
		cost += job.EffectiveWeight() * (objective.FlowTime*flow + objective.Tardiness*late)
		roundoff += (job.EffectiveWeight()+objective.FlowTime+1)*math.Abs(flow) + (job.EffectiveWeight()+objective.Tardiness+1)*late
		end = max(end, slot.End2)
	}
	cost += objective.Makespan * end.Seconds()
	// Weights count to six decimals, so each may be off by half a millionth.
	if math.Abs(cost-plan.Cost) > 1e-6*(roundoff+end.Seconds())+1e-9*math.Abs(cost) {
		return fmt.Errorf("it costs %g, not %g", cost, plan.Cost)
	}
	return nil
}

// downtime is when one machine does no work.
type downtime struct {
	maintenance, breaks spanSet
	fixedBreaks         spanSet // the breaks, in place of the field above, for work that treats them as maintenance
}

func (d *downtime) barred(start, end model.Time) bool {
	return d.maintenance.within(start, end) > 0 || len(d.fixedBreaks) > 0 && d.fixedBreaks.within(start, end) > 0
}

func downtimeOf(p *model.Problem, machine int) downtime {
	var maintenance, breaks []model.Span
	for _, w := range p.Windows {
		switch {
		case w.Machine != 0 && w.Machine != machine:
		case w.Kind == model.Break:
			breaks = append(breaks, model.Span{Start: w.Start, End: w.End()})
		default:
			maintenance = append(maintenance, model.Span{Start: w.Start, End: w.End()})
		}
	}
	return downtime{maintenance: unionOf(maintenance), breaks: unionOf(breaks)}
}

func (d *downtime) verifyOperation(start, end, length model.Time) error {
	if d.barred(start, end) {
		return errors.New("overlaps maintenance")
	}
	if worked := end - start - d.breaks.within(start, end); worked != length {
		return fmt.Errorf("is worked on for %d ms, not %d", worked, length)
	}
	return nil
}

// verifyMargin checks that work which ends at end could go on for margin before it met maintenance.
func (d *downtime) verifyMargin(end, margin model.Time) error {
	until := end + margin
	for i := d.breaks.after(end); i < len(d.breaks) && d.breaks[i].Start < until; i++ {
		until += d.breaks[i].End - max(end, d.breaks[i].Start)
	}
	if d.barred(end, until) {
		return errors.New("leaves no margin before maintenance")
	}
	return nil
}

// spanSet is a list of spans, sorted and disjoint.
type spanSet []model.Span

func unionOf(spans []model.Span) spanSet {
	slices.SortFunc(spans, func(a, b model.Span) int { return cmp.Compare(a.Start, b.Start) })
	union := spanSet(spans[:0]) // it never overtakes the span being read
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
	if len(set) == 0 {
		return 0
	}
	for i := set.after(start); i < len(set) && set[i].Start < end; i++ {
		covered += min(end, set[i].End) - max(start, set[i].Start)
	}
	return covered
}

// after is the index of the first span that ends after t.
func (set spanSet) after(t model.Time) int {
	return sort.Search(len(set), func(i int) bool { return set[i].End > t })
}
