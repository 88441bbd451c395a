package daemon

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	promiseServiced promise = "no maintenance is lost without a word"
	promiseHeld     promise = "a stop with confirm keeps its machine until it is done"
	promiseCrew     promise = "a stop that Tandem places is within its hours, and its crew is free"
	promiseCounts   promise = "only a service or a person resets the counts"
)

const (
	dropCovered  plantedFault = "never announce a covered stop"
	dropOverdue  plantedFault = "leave overdue stops out of the list"
	dropConfirm  plantedFault = "end a stop with confirm by the clock"
	dropCrew     plantedFault = "overlook a window's crew and hours"
	resetAtStart plantedFault = "reset the counts when a stop begins"
)

// services are the judge's books of the listed maintenance, in a run with a planner.
type services struct {
	listed []cell.ListedStop
	usage  []cell.Usage
	since  cell.Instant // when they were listed
	// hadChance is the start at which each stop, by its uid, has found its machines free.
	hadChance map[string]cell.Instant
	// These are about the time since the last list: the windows that a request or an event has named, and whether the cell was off or lost events.
	asked, told []string
	unsure      bool
}

// windowOf is the id of the window that a stop's id derives from.
func windowOf(id string) string {
	return id[:strings.IndexAny(id+"#", "#@")]
}

// sawServiceRequest reports whether a request is the planner's, of which the judge's calendar knows nothing.
func (j *judge) sawServiceRequest(event cell.Event) (planners bool) {
	var id string
	switch e := event.(type) {
	case cell.AddOvertime:
		j.calendar.overtime = append(j.calendar.overtime, e)
	case cell.AddWindow:
		id = e.Window.ID
	case cell.FinishWindow:
		id = e.ID
	case cell.ExtendWindow:
		id = e.ID
	case cell.PresetCounts:
		id = e.ID
	case cell.MoveWindow:
		id = e.ID
	case cell.SkipWindow:
		id = e.ID
	case cell.CancelWindow:
		id = e.ID
	}
	if id != "" && j.s.planner != nil {
		j.services.asked = append(j.services.asked, windowOf(id))
	}
	_, planners = j.s.planner.window(windowOf(id))
	return planners
}

// noteChances marks the stops whose machines the state shows as free, if they have started by now.
func (j *judge) noteChances() {
	busy := func(m cell.MachineState) bool { return m.Current != nil && !j.awaitsStart(m) || m.Changeover != nil }
	for _, stop := range j.services.listed {
		if stop.Start <= j.s.now && (stop.Machine == 2 || !busy(j.state.Machines[0])) && (stop.Machine == 1 || !busy(j.state.Machines[1])) {
			j.services.hadChance[stop.UID] = stop.Start
		}
	}
}

// noteOutage marks the stops whose halfway point has passed while the cell was off, unless it knew of work that would
// still be in the way by then. An order that is open after the outage proves nothing, as its report may be on its way.
func (j *judge) noteOutage() {
	for _, stop := range j.services.listed {
		halfway := stop.Start.Add((stop.End.Sub(stop.Start) + 1) / 2)
		inTheWay := func(m cell.MachineState) bool {
			return stop.Machine != 3-m.Machine && (m.Status == "overrun" ||
				m.Current != nil && !j.awaitsStart(m) && m.Current.End > halfway || m.Changeover != nil && m.Changeover.End > halfway)
		}
		if j.services.since < halfway && halfway <= j.s.now && !slices.ContainsFunc(j.state.Machines[:], inTheWay) {
			j.services.hadChance[stop.UID] = stop.Start
		}
	}
}

// checkServices compares the list of stops with the last one. It comes before the judge takes the step's state.
func (j *judge) checkServices(effects cell.Effects) {
	books, now := &j.services, j.s.now
	if j.s.planner == nil {
		return
	}
	for _, notice := range effects.Notices {
		if notice.Kind == cell.NoticeWindowMissed || notice.Kind == cell.NoticeWindowCovered && j.s.planted != dropCovered {
			books.told = append(books.told, windowOf(notice.Window))
		}
	}
	if effects.Snapshot == nil {
		return
	}
	j.noteChances()
	if j.interrupted >= books.since {
		j.noteOutage()
	}
	books.unsure = books.unsure || j.stalled() || j.clockWrong || j.interrupted >= books.since
	reply := effects.Snapshot.Stops(j.s.clock(), cell.StopQuery{Until: effects.Snapshot.State().Time.Add(engine.Day / j.s.pace)})
	if reply.Error != nil {
		j.require(j.clockWrong, promiseSound, "the stops are not listed: %v", reply.Error)
		return
	}
	listed := slices.DeleteFunc(reply.Maintenance.Stops, func(stop cell.ListedStop) bool {
		return stop.Kind != engine.Maintenance || stop.Status == cell.StopSkipped || stop.Status == cell.StopOverdue && j.s.planted == dropOverdue
	})
	for _, old := range books.listed {
		var stop cell.ListedStop
		if i := slices.IndexFunc(listed, func(stop cell.ListedStop) bool { return stop.UID == old.UID }); i >= 0 {
			stop = listed[i]
		}
		if !slices.Contains(books.asked, windowOf(old.ID)) && !j.clockWrong && !j.stalled() {
			j.checkFate(old, stop, listed)
		}
	}
	if !books.unsure {
		j.checkCrews(listed)
		j.checkCounts(reply.Maintenance.Usage, listed)
	}
	for _, order := range effects.Orders {
		for _, stop := range listed {
			w, _ := j.s.planner.window(windowOf(stop.ID))
			held := w.Confirm && stop.Machine != 3-order.Machine && (stop.Status == cell.StopUnderWay || stop.Status == cell.StopOverrun)
			j.require(!held || order.Repeat, promiseHeld, "order %d goes out during %+v", order.Number, stop)
		}
	}
	*books = services{listed: listed, usage: reply.Maintenance.Usage, since: now, hadChance: books.hadChance, unsure: j.stalled()}
}

// checkFate judges what has become of a stop that no request has named. The new one is empty if it is listed no more.
func (j *judge) checkFate(old, stop cell.ListedStop, listed []cell.ListedStop) {
	books := &j.services
	w, _ := j.s.planner.window(windowOf(old.ID))
	told, byUse := books.unsure || slices.Contains(books.told, windowOf(old.ID)), old.Window != "" && old.Occurrence == 0
	switch fixed := !old.Provisional; {
	case byUse && !fixed: // the limit says when it is due, and checkWear judges that
	case old.Status == cell.StopOverdue:
		j.require(stop.Status == cell.StopOverdue, promiseServiced, "%+v was overdue, and nobody has settled it", old)
	case stop.Status == cell.StopOverdue || fixed && stop.Provisional:
		j.require(told, promiseServiced, "%+v becomes %+v with no event", old, stop)
	case stop.UID != "" || byUse && told && !w.Confirm:
	case w.Confirm:
		standsIn := func(other cell.ListedStop) bool {
			return old.Occurrence != 0 && other.Window == old.Window && other.Start <= j.s.now
		}
		j.require(slices.ContainsFunc(listed, standsIn), promiseHeld, "%+v is gone, and nobody has said that it is done", old)
	default:
		tookPlace := old.End <= j.s.now && (books.hadChance[old.UID] == old.Start || books.unsure || j.s.settings.Timer != [2]bool{})
		j.require(tookPlace || old.Provisional && books.unsure, promiseServiced, "%+v is gone, though its machine was never free for it", old)
	}
}

func (j *judge) checkCrews(listed []cell.ListedStop) {
	const grace = 2 * second // a stop by use may begin that much after its start
	for _, stop := range listed {
		w, _ := j.s.planner.window(windowOf(stop.ID))
		if stop.Status != cell.StopProvisional {
			continue
		}
		if from, until, limited := strings.Cut(w.Hours, "-"); limited && from < until && j.s.local.day(stop.Start) != j.s.local.day(j.s.local.change) {
			local := func(at cell.Instant) string { return at.Time().In(j.s.local.zone).Format("15:04") }
			j.require(from <= local(stop.Start) && local(stop.End.Add(-grace)-1) < until, promiseCrew, "%+v is outside %s", stop, w.Hours)
		}
		for _, other := range listed {
			if crewed, _ := j.s.planner.window(windowOf(other.ID)); w.Crew != "" && crewed.Crew == w.Crew && other.UID != stop.UID &&
				slices.Contains([]cell.StopStatus{cell.StopPlanned, cell.StopUnderWay, cell.StopProvisional}, other.Status) {
				j.require(min(stop.End, other.End).Sub(max(stop.Start, other.Start)) <= grace, promiseCrew, "%+v overlaps %+v", stop, other)
			}
		}
	}
}

func (j *judge) checkCounts(usage []cell.Usage, listed []cell.ListedStop) {
	books := &j.services
	for i := range usage {
		u := &usage[i]
		if j.s.planted == resetAtStart && slices.ContainsFunc(listed, func(stop cell.ListedStop) bool { return stop.Window == u.Window && stop.Status == cell.StopUnderWay }) {
			u.Jobs = 0
		}
		k := slices.IndexFunc(books.usage, func(old cell.Usage) bool { return old.Window == u.Window })
		if _, planners := j.s.planner.window(u.Window); planners && k >= 0 && u.Jobs < books.usage[k].Jobs && !slices.Contains(books.asked, u.Window) {
			ended := func(stop cell.ListedStop) bool { return stop.Window == u.Window && stop.End <= j.s.now }
			j.require(slices.ContainsFunc(books.listed, ended), promiseCounts, "%+v falls to %+v", books.usage[k], *u)
		}
	}
}

// miswiredService is what the core gets to see of a window.
func (s *simulation) miswiredService(e cell.AddWindow) cell.AddWindow {
	if e.Window.Confirm = e.Window.Confirm && s.planted != dropConfirm; s.planted == dropCrew {
		e.Window.Crew, e.Window.Hours = "", ""
	}
	return e
}

// shutParts is a time that is shut, less the overtime that the cell may know of.
func (c *knownCalendar) shutParts(start, end cell.Instant) (parts [][2]cell.Instant) {
	for _, worked := range slices.SortedFunc(slices.Values(c.overtime), func(a, b cell.AddOvertime) int { return cmp.Compare(a.Start, b.Start) }) {
		parts, start = append(parts, [2]cell.Instant{start, min(end, worked.Start)}), max(start, worked.End)
	}
	return append(parts, [2]cell.Instant{start, end})
}
