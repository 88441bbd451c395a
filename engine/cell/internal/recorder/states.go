package recorder

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// The states of a machine's time.
const (
	running     = "running"
	changeover  = "changeover"
	blocked     = "blocked"
	starved     = "starved"
	down        = "down"
	maintenance = "maintenance"
	closed      = "break" // also off hours and holidays
	paused      = "paused"
	waiting     = "waiting" // for any other reason
)

// longestOutage is the longest time with the daemon off that is accounted for. Past that, the clock is as likely to be wrong.
const longestOutage = 31 * model.Day

// activity is what a machine does, leaving the calendar aside.
type activity struct {
	state, reason string
	// unstarted is its open order if no report has said that the work has begun, and orderedAt is when that went out.
	unstarted uint64
	orderedAt clock.Instant
}

// activityOf takes the code of the reason why the machine is not working, which is empty if it is.
func activityOf(p *plant.Plant, number int, idleCode string) activity {
	m, holder := p.Machine(number), p.Holder(number, p.Now)
	switch {
	case m.Down():
		return activity{state: down, reason: m.DownReason}
	case m.Op.IsChangeover() && (idleCode == "" || idleCode == changeover):
		return activity{state: changeover}
	case m.Busy() && idleCode == "" && !m.Op.Started:
		return activity{state: running, unstarted: m.Op.Number, orderedAt: m.Op.Since}
	case m.Busy() && idleCode == "":
		return activity{state: running}
	case holder != nil && holder.Kind == model.Maintenance: // it may last longer than the calendar says
		return activity{state: maintenance, reason: nameOf(holder.ID, &p.State)}
	case idleCode == paused:
		return activity{state: paused}
	case number == 1 && !m.Busy() && p.Blocker() != nil:
		return activity{state: blocked}
	}
	if p.OpenJobs() == 0 { // whatever else would hold the machine up
		idleCode = "no_jobs"
	}
	switch idleCode {
	case "no_jobs", "settling":
		return activity{state: starved, reason: "no_jobs"}
	case "upstream", "release":
		return activity{state: starved, reason: idleCode}
	case blocked:
		return activity{state: blocked}
	case "no_wait", "max_wait":
		return activity{state: blocked, reason: idleCode}
	}
	return activity{state: waiting, reason: idleCode}
}

// nameOf is a window's id, or for one stop of a rule the rule's, so that a report sums its stops together.
func nameOf(id string, s *plant.State) string {
	if w := s.Window(id); w != nil && w.Rule != "" {
		return w.Rule
	}
	return id
}

// PassTime accounts for the time since the last step. Call it before the step's events, which may change the calendar.
func (r *Recorder) PassTime() {
	p := r.plant
	for i := range r.stretches {
		r.extend(i+1, r.knownUntil(i+1))
		r.restartAt(i+1, p.Now)
	}
	r.running = true
	r.passShift()
}

// Correct accounts for the time up to a step of the clock, and goes on from its new time.
func (r *Recorder) Correct(fix clock.Correction) {
	for i := range r.stretches {
		if fix.Step() != 0 && r.running {
			r.extend(i+1, fix.From)
			r.restartAt(i+1, fix.To)
		}
	}
}

// knownUntil is how far a machine's last activity can be taken to have gone on. After a restart, that
// is the present only if nothing could have changed it while the daemon was off.
func (r *Recorder) knownUntil(number int) clock.Instant {
	p, from, state := r.plant, r.stretches[number-1].End, r.activities[number-1].state
	switch {
	case r.running:
		return p.Now
	case from == 0 || p.Now.Sub(from) > longestOutage || state == waiting:
		return from
	case state == down || state == paused:
		return p.Now
	}
	until := p.Now
	for i, m := range p.Machines {
		if m.Busy() && !m.Down() && (i+1 == number || !p.Machine(number).Busy()) {
			until = min(until, p.DueEnd(i+1, from).Add(m.Op.OverrunGrace()))
		}
	}
	return until
}

// restartAt leaves the time up to a moment unaccounted for, unless the open stretch reaches just that far.
func (r *Recorder) restartAt(number int, at clock.Instant) {
	if r.stretches[number-1].End != at {
		r.begin(number, at, "", "")
	}
}

// extend accounts for a machine's time up to a moment.
func (r *Recorder) extend(number int, until clock.Instant) {
	stretch := &r.stretches[number-1]
	for stretch.End < until {
		next := min(until, r.calendar.nextChange(&r.plant.State, stretch.End))
		r.relabel(number)
		stretch.End = next
	}
}

// relabel begins a new stretch at the end of the open one, if the machine's state is another from there on.
func (r *Recorder) relabel(number int) {
	stretch, doing := &r.stretches[number-1], r.activities[number-1]
	state, reason := doing.state, doing.reason
	works := state == running || state == changeover
	for _, stop := range r.calendar.stopsAt(&r.plant.State, number, stretch.End) {
		switch {
		case stop.Kind == model.Break && (!works || r.plant.OperationPausesFor(number, stop.Kind)):
			state, reason = closed, stop.ID
		case stop.Kind == model.Maintenance && !works && state != down && state != closed:
			state, reason = maintenance, nameOf(stop.ID, &r.plant.State)
		}
	}
	if state == down && stretch.State == down { // the reason often comes after the first report
		stretch.Reason = reason
	}
	if state != stretch.State || reason != stretch.Reason {
		r.begin(number, stretch.End, state, reason)
	}
}

// begin records a machine's open stretch, and opens another.
func (r *Recorder) begin(number int, at clock.Instant, state, reason string) {
	if old := r.stretches[number-1]; old.End > old.Start && old.State != "" {
		r.plant.Record(old)
	}
	r.stretches[number-1] = history.Entry{Kind: history.State, Span: clock.Span{Start: at, End: at}, Machine: number, State: state, Reason: reason}
}

// Observe takes what a machine does at the end of a step. See activityOf for the code.
func (r *Recorder) Observe(number int, idleCode string) {
	p, stretch := r.plant, &r.stretches[number-1]
	before, now, op := r.activities[number-1], activityOf(p, number, idleCode), p.Machine(number).Op
	// An order counts as running, since some machines report only its end. A late report of its start shows that it was not.
	from := max(before.orderedAt, stretch.Start)
	if before.unstarted == op.Number && op.Started && op.Since == p.Now && op.Number != 0 && stretch.State == running && p.Now.Sub(from) > p.Settings.Resend {
		stretch.End = from
		r.begin(number, from, waiting, "not_started")
		stretch.End = p.Now
	}
	if now.unstarted == before.unstarted {
		now.orderedAt = before.orderedAt
	}
	r.activities[number-1], r.unsaved = now, r.unsaved || now.state != before.state && before.state != ""
	r.relabel(number)
}

// calendar keeps the stops of a few hours, so that most steps need not work them out.
type calendar struct {
	windows []*plant.Window // as they were then
	within  clock.Span
	stops   []plant.Stop
}

func (c *calendar) cover(s *plant.State, at clock.Instant) {
	if at < c.within.Start || at >= c.within.End || !slices.Equal(c.windows, s.Windows) {
		c.windows, c.within = slices.Clone(s.Windows), clock.Span{Start: at, End: at.Add(6 * model.Hour)}
		// A movable window that is still provisional is fixed before it begins.
		c.stops = plant.StopsIn(s.Settings.Calendar(at, slices.DeleteFunc(slices.Clone(s.Windows), (*plant.Window).Provisional)), c.within)
	}
}

// nextChange is a moment after the given one, such that no stop begins or ends between the two.
func (c *calendar) nextChange(s *plant.State, after clock.Instant) clock.Instant {
	c.cover(s, after)
	next := c.within.End
	for _, stop := range c.stops {
		for _, edge := range []clock.Instant{stop.Start, stop.End} {
			if edge > after {
				next = min(next, edge)
			}
		}
	}
	return next
}

func (c *calendar) stopsAt(s *plant.State, number int, at clock.Instant) (found []plant.Stop) {
	c.cover(s, at)
	for _, stop := range c.stops {
		if stop.Stops(number) && stop.Start <= at && at < stop.End {
			found = append(found, stop)
		}
	}
	return found
}
