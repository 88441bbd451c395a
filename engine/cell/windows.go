package cell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

// spareWindows keeps room in a problem for the stops that maintenance by use adds.
const spareWindows = 64

func newWindow(asked Window) *window {
	asked.Kind = cmp.Or(asked.Kind, engine.Maintenance)
	digest := digestOf(fmt.Sprintf("%d %s %d %d %q %d %d %d %d",
		asked.Machine, asked.Kind, asked.Duration, asked.Start, asked.Cron, asked.Earliest, asked.Latest, asked.EveryRunning, asked.EveryJobs))
	asked.ID = cmp.Or(asked.ID, fmt.Sprintf("%s-%08x", asked.Kind, uint32(digest)))
	return &window{Window: asked, Digest: digest}
}

// derivedID is id and suffix, shortened if they would be too long for an id.
func derivedID(id, suffix string) string {
	if len(id)+len(suffix) > engine.MaxIDBytes {
		id = fmt.Sprintf("%s~%08x", strings.ToValidUTF8(id[:64], ""), uint32(digestOf(id)))
	}
	return id + suffix
}

func (w *world) findWindow(id string) *window {
	if i, found := w.windowIndex(id); found {
		return w.windows[i]
	}
	return nil
}

func (w *world) windowIndex(id string) (int, bool) {
	return slices.BinarySearchFunc(w.windows, id, func(w *window, id string) int { return cmp.Compare(w.ID, id) })
}

func (w *world) removeWindow(id string) {
	if i, found := w.windowIndex(id); found {
		w.windows = slices.Delete(w.windows, i, i+1)
	}
}

func (w *world) setWindow(added *window) {
	w.removeWindow(added.ID)
	i, _ := w.windowIndex(added.ID)
	w.windows = slices.Insert(w.windows, i, added)
}

func (c *Cell) fileWindow(w *window) {
	if w.Over != 0 {
		c.removeWindow(w.ID)
		c.pastWindows[w.ID] = w
	} else {
		delete(c.pastWindows, w.ID)
		c.setWindow(w)
	}
}

func (c *Cell) putWindow(w *window) *window {
	c.fileWindow(w)
	put(c, windowKey+w.ID, w)
	return w
}

// editWindow replaces a window by a changed copy.
func (c *Cell) editWindow(old *window, change func(*window)) *window {
	edited := *old
	change(&edited)
	return c.putWindow(&edited)
}

// check refuses a window that is wrong in itself.
func (w *window) check(settings *Settings, now Instant) *Error {
	wrong := func(field, cause string) *Error {
		return newError(CodeInvalid, field, fmt.Sprintf("window %q: %s: %s", w.ID, field, cause))
	}
	forms := 0
	for _, has := range []bool{w.Start != 0, w.recurring(), w.movable() || w.Earliest != 0, w.byUse()} {
		if has {
			forms++
		}
	}
	switch {
	case forms != 1:
		return wrong("start", "give one of: start; cron; earliest and latest; every_running or every_jobs")
	case w.Earliest != 0 && !w.movable():
		return wrong("latest", "is missing")
	case w.EveryRunning < 0:
		return wrong("every_running", "is negative")
	case w.EveryJobs < 0:
		return wrong("every_jobs", "is negative")
	case w.byUse() && w.Machine == 0:
		return wrong("machine", "maintenance by use counts for one machine; give 1 or 2")
	}
	alone := w.at(now)
	if w.movable() {
		alone.Within = &engine.Span{Start: w.Earliest.Sub(now), End: w.Latest.Sub(now)}
	}
	if w.Start == 0 {
		alone.Start = 0
	}
	problem := engine.Problem{Calendar: engine.Calendar{Start: now.Time().In(settings.Zone), Windows: []engine.Window{alone}}}
	if err := problem.Validate(); err != nil {
		return invalid(err).Error
	}
	return nil
}

// checkAhead refuses a window that can no longer happen, which is most often a wrong date.
func (w *world) checkAhead(asked *window, now Instant) *Error {
	switch {
	case asked.Start != 0 && asked.end() <= now:
		return newError(CodeInvalid, "start", fmt.Sprintf("window %q: start: it would be over already, at %s", asked.ID, w.dated(asked.end())))
	case asked.movable() && now.Add(asked.Duration) > asked.Latest:
		return newError(CodeInvalid, "latest", fmt.Sprintf("window %q: latest: there is no longer time for it before %s", asked.ID, w.dated(asked.Latest)))
	}
	return nil
}

func (w *world) dated(i Instant) string {
	return i.Time().In(w.settings.Zone).Format("2006-01-02 15:04:05 MST")
}

func (c *Cell) roomForWindow() *Error {
	rules := 0
	for _, w := range c.windows {
		if w.byUse() {
			rules++
		}
	}
	if len(c.windows)+min(1, rules)*(rules+spareWindows) >= engine.MaxWindows {
		return newError(CodeLimit, "windows", fmt.Sprintf("windows: the limit of %d is reached", engine.MaxWindows))
	}
	return nil
}

func (e AddWindow) apply(c *Cell) Reply {
	asked := newWindow(e.Window)
	if err := asked.check(c.settings, c.now); err != nil {
		return Reply{Error: err}
	}
	reply := Reply{Window: &Stop{ID: asked.ID}}
	live, past := c.findWindow(asked.ID), c.pastWindows[asked.ID]
	if live != nil && live.Digest != asked.Digest && live.ahead(c.now) {
		return refusal(CodeConflict, "id", fmt.Sprintf("window %q is already known with other content; move or cancel it, or use a new id", asked.ID))
	}
	if known := cmp.Or(live, past); known != nil && known.Digest == asked.Digest && !known.Cancelled {
		reply.Duplicate = true
		return reply
	}
	if err := cmp.Or(c.checkAhead(asked, c.now), c.roomForWindow()); err != nil {
		return Reply{Error: err}
	}
	c.putWindow(asked)
	c.disturb()
	return reply
}

// ahead reports whether any of a window is still to come.
func (w *window) ahead(now Instant) bool {
	return w.recurring() || w.byUse() || w.provisional() || w.end() > now
}

func (e CancelWindow) apply(c *Cell) Reply {
	w := c.findWindow(e.ID)
	switch {
	case w == nil && c.pastWindows[e.ID] != nil:
		return Reply{Duplicate: true}
	case w == nil:
		return unknown("window", e.ID)
	case w.Configured:
		return refusal(CodeConflict, "id", fmt.Sprintf("window %q comes from the settings file; remove it there, or skip or move an occurrence", e.ID))
	}
	c.bankWork()
	for _, other := range slices.Clone(c.windows) {
		if other == w || w.recurring() && strings.HasPrefix(other.ID, w.ID+"@") {
			c.editWindow(other, func(w *window) { w.Over, w.Cancelled = c.now, true })
		}
	}
	c.disturb()
	return Reply{}
}

// bankWork books the work done so far, before a change to the breaks or the clock could rewrite it.
func (c *Cell) bankWork() {
	for i := range c.Machines {
		if m := &c.Machines[i]; m.busy() {
			m.Op.Done, m.Op.Since = c.worked(i+1, c.now), c.now
		}
	}
}

// describeWindow is a window's next occurrence, and the work under way that it meets.
func (c *Cell) describeWindow(f *forecast, id string) (*Stop, []Conflict) {
	w := cmp.Or(c.findWindow(id), c.pastWindows[id])
	stop := Stop{ID: id, Machine: w.Machine, Kind: w.Kind, Provisional: w.provisional() || w.byUse()}
	if next, inSight := f.nextByUse(w); inSight {
		stop.Start, stop.End = next.Start, next.End
	} else if w.Start != 0 {
		stop.Start, stop.End = w.Start, w.end()
	} else if upcoming := c.settings.upcoming(w, c.now, 1); len(upcoming) > 0 {
		stop = upcoming[0]
	}
	if w.byUse() || w.Over != 0 || w.Kind == engine.Break && c.settings.Transfer != engine.NoWait {
		return &stop, nil
	}
	var conflicts []Conflict
	for i, m := range c.Machines {
		if m.busy() && stop.stops(i+1) && stop.span().meets(span{c.now, f.opEnd[i]}) {
			conflicts = append(conflicts, Conflict{i + 1, m.Op.Number, m.Op.Job, f.opEnd[i]})
		}
	}
	if j := c.open[c.machine(1).Op.Job]; j != nil && c.settings.Transfer == engine.NoWait && stop.stops(2) {
		if second := (span{f.opEnd[0], f.opEnd[0].Add(j.P2)}); stop.span().meets(second) {
			conflicts = append(conflicts, Conflict{Machine: 2, Job: j.ID, End: second.End})
		}
	}
	return &stop, conflicts
}
