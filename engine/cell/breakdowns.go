package cell

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine"
)

// breakDown takes a report of down. It always counts: an end that cannot be right is only left out.
func (c *Cell) breakDown(e Report) Reply {
	m := c.machine(e.Machine)
	before := *m
	plausible := func(end Instant) Instant {
		if end <= c.now || end.Sub(c.now) > 10*rememberFor { // more likely a wrong clock than a forecast
			return 0
		}
		return end
	}
	if m.busy() {
		m.Op.Done = c.worked(e.Machine, c.now)
	}
	m.DownFrom, m.DownReason = cmp.Or(m.DownFrom, c.now), cmp.Or(e.Reason, m.DownReason)
	if e.Source == SourceStatus {
		c.statusDown[e.Machine-1] = true
	} else {
		m.DownByWord = true
	}
	if e.Source != SourceStatus || !m.DownByWord {
		m.DownUntil = plausible(e.Until)
	}
	if expected := plausible(e.Expected); c.differs(expected, m.DownExpected) {
		m.DownExpected = expected
	}
	if *m == before {
		return Reply{Duplicate: true}
	}
	c.disturb()
	if !before.down() || m.DownReason != before.DownReason || c.differs(m.downEnd(c.now), before.downEnd(c.now)) {
		message := c.downReason(e.Machine, c.now)
		if e.Until != 0 && e.Until <= c.now {
			message += fmt.Sprintf("; the until of its report, %s, is past, so it must report up", c.dated(e.Until))
		}
		c.notify(Notice{Kind: NoticeMachineDown, Machine: e.Machine, Job: m.Op.Job, Message: message})
	}
	return Reply{}
}

// differs tells a new end of a repair from the drift of one that a controller keeps working out.
func (c *Cell) differs(end, old Instant) bool {
	if end == 0 || old == 0 {
		return end != old
	}
	drift := end.Sub(old)
	return max(drift, -drift) > min(engine.Minute, end.Sub(c.now)/10)
}

// downEnd is when a breakdown is said or expected to end; zero if that is not known.
func (m *machine) downEnd(now Instant) Instant {
	if m.DownUntil == 0 && m.DownExpected > now {
		return m.DownExpected
	}
	return m.DownUntil
}

func (w *world) downReason(number int, now Instant) string {
	m := w.machine(number)
	down := fmt.Sprintf("machine %d is down%s", number, inBrackets(m.DownReason))
	switch {
	case m.DownUntil != 0:
		return down + " until " + w.local(m.DownUntil)
	case m.DownExpected > now:
		return down + ", and expected back at " + w.local(m.DownExpected)
	case m.DownExpected != 0:
		return down + ", and was expected back at " + w.local(m.DownExpected)
	}
	return down + ", with no end given"
}

// reportUp ends a breakdown, unless a controller's status and someone's word disagree. Then down counts.
func (c *Cell) reportUp(e Report) Reply {
	statusDown := &c.statusDown[e.Machine-1]
	if e.Source != SourceStatus && *statusDown && c.links[e.Machine-1].up {
		return refusal(CodeConflict, "state", fmt.Sprintf("state: the controller of machine %d still says that it is down; clear the fault there", e.Machine))
	}
	m := c.machine(e.Machine)
	if *statusDown = false; !m.down() || e.Source == SourceStatus && m.DownByWord {
		return Reply{Duplicate: true}
	}
	c.bringUp(e.Machine, c.now)
	return Reply{}
}

// endAnnouncedBreakdown acts on an until that has come. A controller whose status says down stays down.
func (c *Cell) endAnnouncedBreakdown(number int) {
	m := c.machine(number)
	if !c.statusDown[number-1] {
		c.bringUp(number, max(m.DownFrom, m.DownUntil))
		return
	}
	m.DownUntil, m.DownByWord = 0, false
	c.disturb()
}

func (c *Cell) bringUp(number int, at Instant) {
	m := c.machine(number)
	c.logOutage(outage{number, m.DownFrom, at})
	c.notify(Notice{Kind: NoticeMachineUp, Machine: number, Message: fmt.Sprintf("machine %d is back after %s", number, spoken(at.Sub(m.DownFrom)))})
	m.DownFrom, m.DownUntil, m.DownExpected, m.DownReason, m.DownByWord = 0, 0, 0, "", false
	if m.busy() {
		m.Op.Since = at
	}
	c.disturb()
}
