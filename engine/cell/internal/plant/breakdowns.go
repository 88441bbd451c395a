package plant

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/internal/model"
)

// Breakdown is a report that a machine is down.
type Breakdown struct {
	Until, Expected clock.Instant
	Reason          string
	ByStatus        bool // it comes from a controller's status, and not as a message
	ByHand, Lock    bool
}

// BreakDown takes a machine out of work, and reports whether that is news.
// The report always counts: an end that cannot be right is only left out.
func (p *Plant) BreakDown(number int, report Breakdown) (changed bool) {
	m := p.Machine(number)
	before := *m
	if m.Busy() {
		m.Op.Done = p.Worked(number, p.Now)
	}
	m.DownFrom, m.DownReason = cmp.Or(m.DownFrom, p.Now), cmp.Or(report.Reason, m.DownReason)
	m.DownByWord, m.DownLocked, m.DownReported = m.DownByWord || !report.ByStatus, m.DownLocked || report.Lock, m.DownReported || !report.ByHand
	if (!report.ByStatus || !m.DownByWord) && (report.ByHand || !m.DownLocked) {
		m.DownUntil = p.plausibleEnd(report.Until)
	}
	if expected := p.plausibleEnd(report.Expected); p.endsDiffer(expected, m.DownExpected) {
		m.DownExpected = expected
	}
	if *m == before {
		return false
	}
	p.MarkChanged()
	if !before.Down() || m.DownReason != before.DownReason || p.endsDiffer(m.DownEnd(p.Now), before.DownEnd(p.Now)) {
		message := p.DownReason(number, p.Now)
		if report.Until != 0 && report.Until <= p.Now {
			message += fmt.Sprintf("; the until of its report, %s, is past, so it must report up", p.Settings.Dated(report.Until))
		}
		p.Notify(notice.Notice{Kind: notice.MachineDown, Machine: number, Job: m.Op.Job, Message: message})
	}
	return true
}

// plausibleEnd is zero for an end that is past or most of a year away, which more likely comes from a wrong clock than from a forecast.
func (p *Plant) plausibleEnd(end clock.Instant) clock.Instant {
	if end <= p.Now || end.Sub(p.Now) > 300*model.Day {
		return 0
	}
	return end
}

// endsDiffer tells a new end of a repair from the drift of one that a controller keeps working out.
func (p *Plant) endsDiffer(end, old clock.Instant) bool {
	if end == 0 || old == 0 {
		return end != old
	}
	return clock.Apart(end, old) > min(model.Minute, end.Sub(p.Now)/10)
}

// DownReason says that a machine is down, why, and for how long.
func (s *State) DownReason(number int, now clock.Instant) string {
	m := s.Machine(number)
	down := fmt.Sprintf("machine %d is down%s", number, InBrackets(m.DownReason))
	switch {
	case m.DownUntil != 0:
		return down + " until " + s.Settings.Local(m.DownUntil)
	case m.DownExpected > now:
		return down + ", and expected back at " + s.Settings.Local(m.DownExpected)
	case m.DownExpected != 0:
		return down + ", and was expected back at " + s.Settings.Local(m.DownExpected)
	}
	return down + ", with no end given"
}

// BringUp ends a machine's breakdown at the given time.
func (p *Plant) BringUp(number int, at clock.Instant) {
	m := p.Machine(number)
	p.recordBreakdown(number, at)
	p.logOutage(Outage{number, clock.Span{Start: m.DownFrom, End: at}})
	p.Notify(notice.Notice{Kind: notice.MachineUp, Machine: number, Message: fmt.Sprintf("machine %d is back after %s", number, clock.Spoken(at.Sub(m.DownFrom)))})
	m.DownFrom, m.DownUntil, m.DownExpected, m.DownReason = 0, 0, 0, ""
	m.DownByWord, m.DownLocked, m.DownReported = false, false, false
	if m.Busy() {
		m.Op.Since = at
	}
	p.MarkChanged()
}
