package daemon

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This file draws overtaking, and has the judge's checks of machine 2's own sequence.

const promiseOvertaking promise = "machine 2 has a sequence that it can keep, takes rush jobs first, and does not wait in vain"

// drawOvertaking gives it to half of the cells with a buffer. It draws from a stream of its own, so that it changes no other run.
func (s *simulation) drawOvertaking(seed uint64) {
	size := s.settings.BufferSize
	s.settings.Overtaking = s.settings.Transfer == engine.Buffer && (size == nil || *size > 0) && rand.New(rand.NewPCG(seed, 2)).IntN(2) == 0
}

// inSequenceOf is the plan's jobs as a machine takes them.
func inSequenceOf(plan cell.Plan, machine int) []cell.PlannedJob {
	if machine == 1 || !plan.Overtaking {
		return plan.Jobs
	}
	return slices.SortedStableFunc(slices.Values(plan.Jobs), func(a, b cell.PlannedJob) int { return cmp.Compare(a.Position2, b.Position2) })
}

func (j *judge) checkOvertaking() {
	plan, overtaking := j.plan, j.s.settings.Overtaking
	j.require(j.s.planted == overtakeUnasked || plan.Overtaking == overtaking && j.state.Overtaking == overtaking && (plan.BoundCovers != "") == overtaking,
		promiseAgree, "overtaking is set to %t", overtaking)
	if !overtaking {
		return
	}
	for _, assumption := range plan.Assumptions {
		j.require(!strings.Contains(assumption, "engine fault"), promiseOvertaking, "%s", assumption)
	}
	second := inSequenceOf(plan, 2)
	for k, row := range second {
		j.require(row.Position2 == k+1, promiseOvertaking, "%+v should have position %d", row, k+1)
		j.require(k == 0 || row.State != cell.JobOn2 && second[k-1].End2 <= row.Start2, promiseOvertaking, "%+v meets the job before it", row)
	}
	j.checkPlannedPlaces()
	if !j.s.line.waits && j.s.settings.BufferSize == nil && !j.clockWrong {
		j.checkRushJobs(second)
		j.checkWaitInVain()
	}
}

// checkPlannedPlaces counts the parts that wait for machine 2 whenever the plan starts work on machine 1.
func (j *judge) checkPlannedPlaces() {
	size := j.s.settings.BufferSize
	for i, row := range j.plan.Jobs {
		if size == nil || row.State != cell.JobWaiting {
			continue
		}
		parts := slices.DeleteFunc(slices.Clone(j.plan.Jobs[:i]), func(before cell.PlannedJob) bool {
			return before.State == cell.JobOn2 || before.Start2 <= row.Start1
		})
		j.require(len(parts) <= *size, promiseBuffer, "%+v starts while %d parts wait for %d places", row, len(parts), *size)
	}
}

// checkRushJobs is for a cell in which no wait and no full buffer can keep a rush job back.
func (j *judge) checkRushJobs(second []cell.PlannedJob) {
	for k, rush := range second {
		for _, row := range second[:k] {
			j.require(!rush.Next || row.Next || row.Before != "" || row.State == cell.JobOn2 || row.Start2 < rush.End1, promiseOvertaking, "%+v starts while %+v is ready", row, rush)
		}
	}
}

// checkWaitInVain is for a cell with no waits. It holds only where nothing but machine 1 could keep machine 2 from a job in the buffer.
func (j *judge) checkWaitInVain() {
	first, second := j.state.Machines[0], j.state.Machines[1]
	heldUp := first.Status == "down" || first.Status == "overrun" || first.Status == "idle" && first.Idle.Code == "paused"
	waits := second.Status == "idle" && second.Idle.Code == "upstream" && len(j.plan.Windows) == 0 && len(j.s.settings.Windows) == 0 && !j.s.line.rules && !j.s.line.products
	inBuffer := slices.ContainsFunc(j.plan.Jobs, func(row cell.PlannedJob) bool { return row.State == cell.JobBetween })
	j.require(!heldUp || !waits || !inBuffer, promiseOvertaking, "machine 2 leaves %v in the buffer, while machine 1 is %s", j.state.Buffer, first.Status)
}
