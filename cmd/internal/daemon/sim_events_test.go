package daemon

import (
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/engine/cell"
)

// These are the judge's checks that the plan, the state and the events tell one story.

// told is what someone who reads only the events believes of a job.
type told struct {
	atRisk, over bool
	waited       bool         // against the no-wait rule, or past its max_wait
	unsure       bool         // a commit was stored and its events were lost
	redated      bool         // a new due date may be announced as a new risk
	wrongSince   cell.Instant // the plan has said otherwise since then
}

// loseEvents is for a commit that is stored though it fails. The manual allows that its events never go out.
func (j *judge) loseEvents() {
	j.toldDown, j.services.unsure = [2]*bool{}, true
	for _, book := range j.jobs {
		book.told.unsure, book.eventsLost = true, true
	}
	for _, w := range j.promised {
		w.fixedAt = 0
	}
}

func (j *judge) sawNotice(notice cell.Notice) {
	switch notice.Kind {
	case cell.NoticeJobAtRisk, cell.NoticeJobOnTime:
		t, atRisk := &j.job(notice.Job).told, notice.Kind == cell.NoticeJobAtRisk
		j.require(t.atRisk != atRisk || t.unsure || atRisk && t.redated, promiseAlarms, "%s for job %s says nothing new", notice.Kind, notice.Job)
		*t = told{atRisk: atRisk, over: t.over, waited: t.waited, unsure: t.unsure && t.over}
	case cell.NoticeJobDone, cell.NoticeJobScrapped, cell.NoticeJobCancelled:
		book := j.job(notice.Job)
		j.require(!book.told.over || book.told.unsure, promiseAgree, "job %s ends a second time", book.id)
		if book.told.over = true; notice.Kind == cell.NoticeJobDone {
			j.require(book.through(1) && book.through(2), promiseWorked, "job %s is done, but its part has been through %v", book.id, book.worked)
		}
	case cell.NoticeJobReopened:
		if t := &j.job(notice.Job).told; t.over || j.job(notice.Job).ended {
			*t = told{}
		}
	case cell.NoticeMachineDown, cell.NoticeMachineUp:
		j.toldDown[notice.Machine-1] = new(notice.Kind == cell.NoticeMachineDown)
	case cell.NoticeWindowCovered, cell.NoticeWindowMissed:
		// A movable stop is placed again, or is overdue.
		for _, w := range j.promised {
			if w.ID == notice.Window {
				w.fixedAt, w.lost = 0, true
			}
		}
		// So is one that a person has moved, which the calendar holds as a fixed window.
		if slices.ContainsFunc(j.s.people.windows, func(w cell.Window) bool { return w.ID == notice.Window && w.Latest != 0 }) {
			j.calendar.windows = slices.DeleteFunc(j.calendar.windows, func(w cell.Window) bool { return w.ID == notice.Window })
		}
	case cell.NoticeLateStart:
		j.orders[notice.Order].toldLate = true
	case cell.NoticeNoWaitBroken, cell.NoticeMaxWaitPassed:
		if notice.Kind == cell.NoticeMaxWaitPassed {
			j.sawMaxWaitPassed(j.job(notice.Job))
		}
		t := &j.job(notice.Job).told
		j.require(!t.waited, promiseTold, "%s repeats for job %s", notice.Kind, notice.Job)
		t.waited = true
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
		if told := j.toldDown[i]; told != nil && !j.stalled() {
			j.require(*told == (m.Status == "down"), promiseAgree, "machine %d is %s, and the last event says otherwise", m.Machine, m.Status)
		}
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

// checkLateStarts asks for an event if a start is reported later than any loading or any network accounts for.
func (j *judge) checkLateStarts() {
	for _, order := range j.latest {
		if order != nil && !j.s.settings.Manual[order.Machine-1] && order.startHeard == j.s.now && order.sent > j.interrupted && !order.over() && !j.stalled() && !j.clockWrong {
			late := order.startHeard.Sub(order.validTo)
			j.require(order.toldLate || late <= max(j.s.settings.Resend, order.Duration/10), promiseTold, "order %d starts %d ms after its start_by, with no event", order.Number, late)
		}
	}
}

// checkPauseReply asks that a part is named which the pause leaves on machine 1 with no order for machine 2.
func (j *judge) checkPauseReply(pause cell.Pause, reply cell.Reply) {
	book := j.s.plant.holds[0]
	if book == nil || pause.Finish || j.s.plant.places() > 0 || !book.needs(2) || book.mayEnd || book.orders[1] != nil {
		return
	}
	j.require(strings.Contains(strings.Join(reply.Notes, " "), strconv.Quote(book.id)), promiseTold, "a pause strands job %s, and the reply is %+v", book.id, reply)
}

// checkAlarms gives the search half a minute to have its say. Then the last event about a job must be true.
func (j *judge) checkAlarms() {
	now, since := j.s.now, j.interrupted
	if j.stalled() || j.clockWrong {
		j.interrupted = now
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
