package forecast

import (
	"maps"
	"slices"

	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// The search knows nothing of pins. Every sequence is made to keep them here, so a bound without them stays valid.

// leadWithPins puts the jobs that are pinned before a leading job ahead of it. If one of them is
// not released in time to lead, the job does not lead either.
func (f *Forecast) leadWithPins(leading, free []*plant.Job) (newLeading, newFree []*plant.Job) {
	all := slices.Concat(leading, free)
	byID, heldUp, leads := make(map[string]*plant.Job, len(all)), map[string]bool{}, map[string]bool{}
	for _, j := range all {
		byID[j.ID] = j
	}
	sequence := f.Pins.MovedUp(plant.IDs(all))
	for _, id := range sequence {
		if heldUp[id] || !f.releasedToLead(byID[id]) {
			heldUp[f.Pins[id]] = true
		}
	}
	for _, j := range leading {
		leads[j.ID] = !heldUp[j.ID]
	}
	for _, id := range slices.Backward(sequence) {
		leads[id] = leads[id] || leads[f.Pins[id]]
	}
	newFree = slices.DeleteFunc(slices.Concat(free, leading), func(j *plant.Job) bool { return leads[j.ID] })
	for _, id := range f.Pins.MovedUp(plant.IDs(slices.DeleteFunc(all, func(j *plant.Job) bool { return !leads[j.ID] }))) {
		newLeading = append(newLeading, byID[id])
	}
	return newLeading, newFree
}

// repairWithPins is repair for a result that keeps the pins. Where the sequence breaks some, it takes the
// cheaper of two: the pinned jobs move up, or the others move down.
func (f *Forecast) repairWithPins(problem model.Problem, sequence []string) *model.Plan {
	// A job that had no room may find some in the new sequence, and break a pin again.
	const mostRounds = 3
	before := slices.Clip(f.Unplanned)
	plan := f.repair(problem, sequence)
	for round := 0; len(f.Pins) > 0 && round < mostRounds && !f.Pins.KeptBy(plan.Sequence()); round++ {
		f.Unplanned = before
		up := f.repair(problem, f.Pins.MovedUp(plan.Sequence()))
		unplannedIfUp := f.Unplanned
		f.Unplanned = before
		plan = f.repair(problem, f.Pins.MovedDown(plan.Sequence()))
		if len(up.Jobs) > len(plan.Jobs) || len(up.Jobs) == len(plan.Jobs) && up.Cost <= plan.Cost {
			plan, f.Unplanned = up, unplannedIfUp
		}
	}
	return plan
}

// timeSecondWithPins times an overtaking problem, whose jobs are those of the rows, so that machine 2 keeps the pins too.
func (f *Forecast) timeSecondWithPins(problem *model.Overtaking, rows []*Row, sequence []string) (*model.OvertakingPlan, error) {
	if len(f.Pins) == 0 {
		return planner.TimeOvertaking(*problem, planner.Sequences{Second: sequence})
	}
	// Machine 2 does not wait for a job that follows the other through machine 1, as one does that was on hold.
	pins, passed := maps.Clone(f.Pins), map[string]bool{}
	for _, r := range rows {
		if passed[r.ID] = true; passed[pins[r.ID]] && r.Stage != plant.Between {
			delete(pins, r.ID)
		}
	}
	problem.Urgent = urgentWithPins(problem.Urgent, rows, pins)
	// The timing may change the sequence, so it is repeated until it does not. A restart then finds the same times.
	const mostTimings = 4
	for timings := 1; ; timings++ {
		plan, err := planner.TimeOvertaking(*problem, planner.Sequences{Second: sequence})
		if err != nil {
			return nil, err
		}
		found := make([]string, len(plan.Second))
		for k, position := range plan.Second {
			found[k] = rows[position].ID
		}
		kept := pins.MovedUp(found)
		if timings == mostTimings || slices.Equal(kept, sequence) {
			return plan, nil
		}
		sequence = kept
	}
}

// urgentWithPins adds to the urgent jobs those that are pinned before one of them.
func urgentWithPins(urgent []string, rows []*Row, pins plant.Pins) []string {
	if len(urgent) == 0 {
		return nil
	}
	all := slices.Clone(urgent)
	for _, r := range rows {
		all = append(all, r.ID)
	}
	all = pins.MovedUp(all) // it lists each job once
	last := 0
	for _, id := range urgent {
		last = max(last, slices.Index(all, id))
	}
	return all[:last+1]
}
