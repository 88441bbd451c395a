package plant

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
)

// Correct changes the recorded times after the wall clock has been set or stepped.
// Elapsed times keep their length. Windows, releases and due dates keep their dates.
func (p *Plant) Correct(fix clock.Correction) {
	if fix.Lag != 0 {
		p.redateEnded(fix)
	}
	if fix.Step() == 0 {
		return
	}
	p.Now = fix.From
	p.bookWork()
	p.Now = fix.To
	fix.MovePast(&p.PausedFrom)
	for i := range p.Machines {
		m := &p.Machines[i]
		fix.MovePast(&m.Op.Since, &m.Op.Began, &m.DownFrom)
		fix.MoveDeadlines(&m.Expiring)
	}
	for _, j := range slices.Concat(p.Started, p.Waiting) {
		arrivalIsWrong := j.Serial >= p.firstUnconfirmed || j.Arrived > p.Now
		if j.Stage == Waiting && !arrivalIsWrong {
			continue
		}
		p.EditJob(j, func(j *Job) {
			if fix.MovePast(&j.Start1, &j.End1, &j.Start2, &j.HeldFrom); arrivalIsWrong {
				fix.MovePast(&j.Arrived)
			}
			j.ChangedAt = 0
		})
	}
	p.firstUnconfirmed = p.LastSerial + 1
	p.Invalidate()
	p.reviveWindows()
	p.Notify(notice.Notice{Kind: notice.ClockStepped, Message: fmt.Sprintf("the clock stepped by %.0f s; running work keeps the time it had left", fix.Step().Seconds())})
}

// redateEnded moves on the jobs that ended while the clock was behind, or they would seem old enough to forget.
func (p *Plant) redateEnded(fix clock.Correction) {
	for i, old := range p.Recent {
		if old.End2 <= fix.Trusted {
			continue
		}
		j := *old
		for _, mark := range []*clock.Instant{&j.Arrived, &j.Start1, &j.End1, &j.Start2, &j.End2} {
			if *mark > fix.Trusted {
				*mark = mark.Add(fix.Lag)
			}
		}
		p.Recent[i], p.Ended[j.ID], p.Unsaved.Jobs[j.ID] = &j, endingOf(&j), &j
	}
}

// reviveWindows brings back the windows that only a wrong clock had put in the past.
// A stop of maintenance by use stays over, since it began when it was made, whatever the clock read.
func (p *Plant) reviveWindows() {
	for _, id := range slices.Sorted(maps.Keys(p.PastWindows)) {
		rule := p.Window(id[:max(0, strings.LastIndex(id, "#"))])
		if w := p.PastWindows[id]; w.Over > p.Now && !w.Cancelled && !w.Reported && (rule == nil || !rule.ByUse()) && p.roomForWindow() == nil {
			p.EditWindow(w, func(w *Window) { w.Over, w.Fixed = 0, w.Fixed && w.Start != 0 })
		}
	}
}
