// Package gantt draws a plan, as text and as SVG.
package gantt

import (
	"time"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

// Chart is a plan to draw.
type Chart struct {
	Title   string
	Zero    time.Time // in the zone to show; the zero value shows lengths from time zero instead
	Jobs    []engine.Slot
	Late    []engine.Time // for each job
	Windows []engine.Window

	Changeovers []engine.PlannedChangeover
	Products    []string      // for each job; nil if none has one
	Leaves1     []engine.Time // for each job, when it frees machine 1; nil shows no job as holding it
}

// hold is the time for which a job stays on machine 1 after its end there.
func (c *Chart) hold(job int) engine.Span {
	if c.Leaves1 == nil {
		return engine.Span{}
	}
	return engine.Span{Start: c.Jobs[job].End1, End: c.Leaves1[job]}
}

// span runs from time zero to the end of the work, or from the first job if that is far off.
func (c *Chart) span() engine.Span {
	span := engine.Span{End: engine.Second}
	if len(c.Jobs) == 0 {
		return span
	}
	span.End = max(1, c.Jobs[len(c.Jobs)-1].End2)
	first := c.Jobs[0].Start1
	for _, changeover := range c.Changeovers[:min(2, len(c.Changeovers))] { // the first job has at most two
		first = min(first, changeover.Start)
	}
	if first > span.End/4 && first < span.End {
		span.Start = first
	}
	return span
}

func operation(slot engine.Slot, machine int) engine.Span {
	if machine == 1 {
		return engine.Span{Start: slot.Start1, End: slot.End1}
	}
	return engine.Span{Start: slot.Start2, End: slot.End2}
}

func stops(w engine.Window, machine int) bool { return w.Machine == 0 || w.Machine == machine }

type tick struct {
	at    engine.Time
	label string
}

// ticks picks round times for the axis, up to the given number.
func (c *Chart) ticks(most int) (ticks []tick) {
	const s, m, h, d = engine.Second, engine.Minute, engine.Hour, engine.Day
	span := c.span()
	least := (span.End-span.Start)/engine.Time(most) + 1
	step := (least/(7*d) + 1) * 7 * d
	for _, round := range []engine.Time{10, 100, s, 2 * s, 5 * s, 10 * s, 15 * s, 30 * s, m, 2 * m, 5 * m, 10 * m, 15 * m, 30 * m, h, 2 * h, 3 * h, 6 * h, 12 * h, d, 2 * d} {
		if round >= least {
			step = min(step, round)
		}
	}
	var phase engine.Time
	if !c.Zero.IsZero() {
		_, offset := c.Zero.Zone()
		phase = (engine.Time(c.Zero.UnixMilli()) + engine.Time(offset)*s) % step
	}
	for at := (span.Start+phase+step-1)/step*step - phase; at <= span.End; at += step {
		ticks = append(ticks, tick{at, c.label(at, step)})
	}
	return ticks
}

func (c *Chart) label(at, step engine.Time) string {
	if c.Zero.IsZero() {
		return term.Duration(at)
	}
	layout := "Mon 15:04"
	if step < engine.Minute {
		layout = "15:04:05"
	} else if step >= engine.Day {
		layout = "Mon 2 Jan"
	}
	return time.UnixMilli(c.Zero.UnixMilli() + int64(at)).In(c.Zero.Location()).Format(layout)
}
