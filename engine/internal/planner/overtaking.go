package planner

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/tandem/engine/internal/bound/twosequence"
	"example.com/tandem/engine/internal/heuristic/overtake"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/verify"
)

// TimeOvertaking plans valid jobs as nearly in the given sequences as the rules allow. A job that the first does not
// name keeps its position in p.Jobs, and one that the second does not name is inserted where it costs least.
func TimeOvertaking(p model.Overtaking, sequences Sequences) (*model.OvertakingPlan, error) {
	c, plan, err := fitOvertaking(p, sequences)
	if err == nil {
		c = c.withoutMovable()
		plan.LowerBound = c.lowerBound(twosequence.Alone(&c.kernel))
	}
	return plan, err
}

// fitOvertaking is TimeOvertaking, and also gives the problem with its windows written out past the plan's end.
func fitOvertaking(p model.Overtaking, sequences Sequences) (*compiledOvertaking, *model.OvertakingPlan, error) {
	const mostDoublings = 6
	line, err := NewLine(p.Problem)
	if err != nil {
		return nil, nil, err
	}
	t, err := taskOf(p.Problem, line.calendar)
	for doublings := 0; err == nil && doublings <= mostDoublings; doublings++ {
		p.Problem = t.Problem
		c := compileOvertaking(p)
		plan, fault := c.plan(c.complete(sequences))
		if fault != nil || plan.Jobs[plan.Second[len(plan.Second)-1]].End2 <= t.horizon {
			return c, plan, fault
		}
		err = t.expandTo(2 * t.horizon)
	}
	return nil, nil, cmp.Or(err, errors.New("a job or its changeover fits in no gap between the recurring windows"))
}

// compiledOvertaking is a problem with overtaking, at least one job and no recurring windows, in whole numbers.
type compiledOvertaking struct {
	*compiled
	given  model.Overtaking
	kernel shop.Overtaking
	// sunk is the cost of the started jobs' flow time up to their ends on machine 1, which the kernel does not count.
	sunk float64
}

func compileOvertaking(p model.Overtaking) *compiledOvertaking {
	c, scaled, none := &compiledOvertaking{given: p}, p.Problem, new(model.Time)
	scaled.Jobs, scaled.BufferSize = slices.Clone(p.Jobs), nil
	var sunk model.Tally
	for j, first := range p.Started {
		job := &scaled.Jobs[j]
		sunk.Add(job, first.End)
		job.P1, job.Cycle1, job.Release = 0, none, first.End
		scaled.Ready.Free[0] = max(scaled.Ready.Free[0], first.End)
	}
	c.compiled = compile(&scaled)
	c.sunk = model.RoundWeight(p.Objective.Effective().FlowTime) * sunk.Figures(p.Objective).FlowTime
	c.kernel = shop.Overtaking{Instance: c.Instance, Started: len(p.Started), Leading: p.Leading, Places: p.Rules().Places(), Urgent: c.indices(p.Urgent)}
	perTick := c.tick.Seconds() / c.costUnit
	c.kernel.Prices = shop.Prices{End: perTick * p.Prices.End, Changeover: [2]float64{perTick * p.Prices.Changeover[0], perTick * p.Prices.Changeover[1]},
		Spread: float64(p.Prices.Spread) / float64(c.tick), Growth: p.Prices.Growth}
	if c.Line == nil {
		calendars := [2]*shop.Calendar{c.Calendar1, c.Calendar2}
		c.kernel.Line = &shop.Line{Jobs: slices.Repeat([]shop.LineJob{{MaxWait: shop.Never}}, len(p.Jobs)), Pausing: calendars, Strict: calendars,
			Changeovers: shop.NewChangeovers(1, 1, 1, 0, func(int, shop.Product, int32) shop.Time { return 0 })}
	}
	return c
}

// withoutMovable is the relaxation that lacks the windows which may still move. It is c itself if there are none.
func (c *compiledOvertaking) withoutMovable() *compiledOvertaking {
	p := c.given
	if len(p.Movable) == 0 {
		return c
	}
	p.Windows = slices.DeleteFunc(slices.Clone(p.Windows), func(w model.Window) bool { return slices.Contains(p.Movable, w.ID) })
	return compileOvertaking(p)
}

// complete turns lists of ids into sequences of all the jobs.
func (c *compiledOvertaking) complete(ids Sequences) shop.Sequences {
	return overtake.Complete(&c.kernel, shop.Sequences{First: c.onFirst(c.indices(ids.First)), Second: c.indices(ids.Second)})
}

// lowerBound converts a bound on the kernel's cost to the problem's own units.
func (c *compiledOvertaking) lowerBound(bound shop.Cost) float64 { return c.sunk + c.realCost(bound) }

// plan times a pair of sequences and has the result verified.
func (c *compiledOvertaking) plan(sequences shop.Sequences) (*model.OvertakingPlan, error) {
	n, schedule := len(c.Jobs), c.kernel.NewSchedule()
	score := schedule.Settle(sequences)
	plan := &model.OvertakingPlan{Plan: model.Plan{Jobs: make([]model.Slot, n)}, Second: make([]int, n), Excess: c.millis(score.Excess), Price: score.Price * c.costUnit}
	positions := make([]int, n)
	for position, j := range sequences.First {
		slot := &schedule.Slots[j]
		positions[j], plan.Jobs[position] = position, model.Slot{
			ID: c.given.Jobs[j].ID, Start1: c.millis(slot.Start1), End1: c.millis(slot.End1), Start2: c.millis(slot.Start2), End2: c.millis(slot.End2), Leaves1: c.millis(slot.Leaves1),
		}
		if j < c.kernel.Started {
			plan.Jobs[position].Start1 = c.given.Started[j].Start
		}
	}
	var tally model.Tally
	for k, j := range schedule.Second {
		job, slot := &c.given.Jobs[j], &schedule.Slots[j]
		plan.Second[k] = positions[j]
		tally.Add(job, c.millis(slot.End2))
		if c.Line != nil {
			plan.Changeovers = c.appendChangeovers(plan.Changeovers, job, [2]shop.Product{schedule.Mounted[0][positions[j]], schedule.Mounted[1][k]}, slot)
		}
	}
	slices.SortStableFunc(plan.Changeovers, func(a, b model.PlannedChangeover) int { return cmp.Compare(a.Start, b.Start) })
	plan.Figures = tally.Figures(c.given.Objective)
	if err := verify.Overtaking(&c.given, plan, sequences.First); err != nil {
		return nil, fmt.Errorf("engine fault: the plan failed verification: %w", err)
	}
	return plan, nil
}
