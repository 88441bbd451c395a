package cell

import (
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
)

const (
	stepTolerance = 2 * engine.Second
	// earliestReal is before any cell ran: a clock behind it has never been set.
	earliestReal Instant = 1_704_067_200_000 // 2024
)

// timekeeper turns readings of a fallible wall clock into the cell's own time.
type timekeeper struct {
	now     Instant // while the wall clock is behind, it goes on by the monotonic clock
	trusted Instant // the latest wall time that was believed
	last    *Clock
	// unsynced is the first serial number whose job arrived since the last start or step.
	unsynced uint64
}

func (c *Cell) readClock(clock Clock) {
	expected := max(c.now, clock.Wall, earliestReal)
	if c.last != nil {
		expected = c.now.Add(clock.Uptime - c.last.Uptime)
	}
	c.last = &clock
	if clock.Wall.Add(stepTolerance) < max(c.trusted, earliestReal) {
		c.now = expected
		if !c.behind {
			c.behind = true
			c.notify(Notice{Kind: NoticeClockBehind, Message: c.clockComplaint()})
		}
		return
	}
	c.trustClock(expected)
}

func (c *Cell) clockComplaint() string {
	reads := c.last.Wall.Time().Format(time.RFC3339)
	if c.last.Wall < earliestReal {
		return fmt.Sprintf("the clock reads %s and has not been set; no order goes out until it is", reads)
	}
	return fmt.Sprintf("the clock reads %s, but the cell has already seen %s; no order goes out until it catches up. If it is right now, resume the cell",
		reads, c.trusted.Time().Format(time.RFC3339))
}

// trustClock takes the wall clock's time, where the cell's own would be expected.
func (c *Cell) trustClock(expected Instant) {
	wall := c.last.Wall
	if lag := wall.Sub(c.now); c.now > c.trusted && lag > engine.Day {
		c.redate(lag)
	}
	if step := wall.Sub(expected); max(step, -step) > stepTolerance {
		c.now = expected
		c.bankWork()
		c.now = wall
		c.shift(step)
		c.reviveWindows()
		c.notify(Notice{Kind: NoticeClockStepped, Message: fmt.Sprintf("the clock stepped by %.0f s; running work keeps the time it had left", step.Seconds())})
	}
	c.now = max(c.now, wall)
	c.trusted, c.behind = c.now, false
}

// shift moves the marks that measure elapsed time along with a stepped clock.
func (c *Cell) shift(step engine.Time) {
	move := func(marks ...*Instant) {
		for _, mark := range marks {
			if *mark != 0 {
				*mark = min(mark.Add(step), c.now)
			}
		}
	}
	move(&c.PausedFrom, &c.risk.since)
	for i := range c.Machines {
		move(&c.Machines[i].Op.Since, &c.Machines[i].DownFrom, &c.calls[i].sent, &c.calls[i].firstSent)
		c.calls[i].next = 0
		for _, deadline := range []*Instant{&c.Machines[i].Expiring, &c.calls[i].startBy, &c.calls[i].firstStartBy} {
			if *deadline != 0 {
				*deadline = deadline.Add(step)
			}
		}
	}
	for _, j := range slices.Concat(c.started, c.waiting) {
		if j.Stage != JobWaiting || j.Serial >= c.unsynced || j.Arrived > c.now {
			c.editJob(j, func(j *job) {
				if move(&j.Start1, &j.End1, &j.Start2, &j.HeldFrom); j.Serial >= c.unsynced || j.Arrived > c.now {
					move(&j.Arrived)
				}
				j.changedAt = 0
			})
		}
	}
	c.unsynced, c.settleUntil, c.searchedAt = c.LastSerial+1, 0, 0
	c.outdate()
}
