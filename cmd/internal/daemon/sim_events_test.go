package daemon

import (
	"slices"

	"example.com/tandem/engine/cell"
)

// These are the judge's checks that the plan, the state and the events tell one story.

// told is what someone who reads only the events believes of a job.
type told struct {
	atRisk, over bool
	unsure       bool         // a commit was stored and its events were lost
	redated      bool         // a new due date may be announced as a new risk
	wrongSince   cell.Instant // the plan has said otherwise since then
}

// loseEvents is for a commit that is stored though it fails. The manual allows that its events never go out.
func (j *judge) loseEvents() {
	for _, book := range j.jobs {
		book.told.unsure = true
	}
}

func (j *judge) sawNotice(notice cell.Notice) {
	switch notice.Kind {
	case cell.NoticeJobAtRisk, cell.NoticeJobOnTime:
		t, atRisk := &j.job(notice.Job).told, notice.Kind == cell.NoticeJobAtRisk
		j.require(t.atRisk != atRisk || t.unsure || atRisk && t.redated, promiseAlarms, "%s for job %s says nothing new", notice.Kind, notice.Job)
		*t = told{atRisk: atRisk, over: t.over}
	case cell.NoticeJobDone, cell.NoticeJobScrapped, cell.NoticeJobCancelled:
		book := j.job(notice.Job)
		j.require(!book.told.over || book.told.unsure, promiseAgree, "job %s ends a second time", book.id)
		if book.told.over = true; notice.Kind == cell.NoticeJobDone {
			j.require(book.through(1) && book.through(2), promiseWorked, "job %s is done, but its part has been through %v", book.id, book.worked)
		}
	case cell.NoticeJobReopened:
		j.job(notice.Job).told = told{}
	default:
	}
}

func (j *judge) checkAgreement() {
	plan, state, late := j.plan, j.state, 0
	for _, row := range plan.Jobs {
		if row.Late > 0 {
			late++
		}
		t := j.job(row.ID).told
		j.require(!t.over || t.unsure, promiseAgree, "job %s has had its last event, and is in the plan", row.ID)
	}
	j.require(state.LateJobs == late && state.OpenJobs == len(plan.Jobs)+len(plan.Unplanned), promiseAgree,
		"the state has %d open and %d late jobs, the plan %d and %d", state.OpenJobs, state.LateJobs, len(plan.Jobs)+len(plan.Unplanned), late)
	for i, m := range state.Machines {
		k := slices.IndexFunc(plan.Jobs, func(row cell.PlannedJob) bool { return row.State == [2]cell.JobState{cell.JobOn1, cell.JobOn2}[i] })
		if k < 0 {
			continue
		}
		row := plan.Jobs[k]
		end := [2]cell.Instant{row.End1, row.End2}[i]
		j.require(m.Current != nil && m.Current.Job == row.ID && m.Current.End == end, promiseAgree, "the plan has %+v, the state %+v", row, m.Current)
		j.require(end >= state.Time.Add(-2*second), promiseAgree, "job %s is still on machine %d, and the plan has it ended", row.ID, m.Machine)
	}
}

// checkAlarms gives the search half a minute to have its say. Then the last event about a job must be true.
func (j *judge) checkAlarms() {
	now, since := j.s.now, j.alarmsFrom
	if j.stalled() || j.clockWrong {
		j.alarmsFrom = now
		return
	}
	for _, row := range j.plan.Jobs {
		switch t := &j.job(row.ID).told; {
		case t.unsure || t.atRisk == (row.Late > 0):
			t.wrongSince = 0
		case t.wrongSince <= since:
			t.wrongSince = now
		default:
			j.require(now.Sub(t.wrongSince) < 30*second, promiseAlarms, "job %s is %g s late, and the events have said otherwise since %d", row.ID, row.Late, t.wrongSince)
		}
	}
	for _, job := range j.plan.Unplanned {
		j.job(job.ID).told.wrongSince = 0
	}
}
