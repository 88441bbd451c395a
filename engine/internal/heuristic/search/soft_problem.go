package search

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// softProblem is an instance restated so that timing a job needs no calendar. Breaks that work pauses for are cut
// out of the time axis, which leaves working time. Every other stop becomes a marker that stands in the sequence like
// a job. The jobs before a marker may overrun its start, at a penalty. A sequence without an overrun costs no more on
// the instance than here.
type softProblem struct {
	jobs    []softJob
	markers []marker // in the order of their starts
	ready   softState
	clock   *shop.WorkClock
	// A working time in (pauseAt[i-1], pauseAt[i]] is paused[i] earlier than the real time.
	pauseAt, paused []shop.Time
	changeovers     [][2]uint32 // by the row of the mounted product, plus the kind of job
	firstGates      []shop.Time // one for each place of a limited buffer

	operation, weight float64 // the means over the jobs
}

// softJob is a job with its release in working time. Its costs stay in real time.
type softJob struct {
	shop.Passage
	due        shop.Time
	flow, late shop.Cost
	kind, row  int32 // into changeovers: its column, and the row of its product
}

// marker is a stop of one machine, or of both. A machine that it does not stop has the start Never and the end zero.
type marker struct {
	start, end [2]shop.Time
	isBreak    bool // a changeover may pause for it
}

func (m *marker) begins() shop.Time { return min(m.start[0], m.start[1]) }
func (m *marker) ends() shop.Time   { return max(m.end[0], m.end[1]) }

// The limits of the restatement.
const (
	mostSoftKinds  = 200 // of jobs that need different changeovers
	mostSoftPlaces = 32  // a larger buffer counts as unlimited
)

// newSoftProblem restates an instance. It returns nil for one that it would misjudge: where the makespan counts,
// the machines have different breaks, only some jobs pause for breaks, or changeovers depend on more than the last job.
func newSoftProblem(in *shop.Instance) *softProblem {
	p := &softProblem{jobs: make([]softJob, len(in.Jobs))}
	calendars, pausing := softCalendars(in)
	if in.Makespan > 0 || calendars == nil || !p.cutOutBreaks(calendars, pausing) || !p.tabulateChangeovers(in) {
		return nil
	}
	for j := range in.Jobs {
		job, own := &in.Jobs[j], &p.jobs[j]
		own.Passage, own.due, own.flow, own.late = in.Passage(j), job.Due, job.Flow, job.Late
		own.Release = p.clock.Worked(earliestStart(in, j))
		p.operation += float64(job.P1+job.P2+own.MinWait) / float64(2*len(in.Jobs))
		p.weight += float64(job.Flow+job.Late) / float64(len(in.Jobs))
	}
	p.operation, p.weight = max(p.operation, 1), max(p.weight, 1)
	p.ready.State = p.worked(in.Ready)
	p.ready.pause = p.pauseOf(p.ready.Free2, 1)
	if line := in.Line; line != nil && line.Limited() && line.Places <= mostSoftPlaces {
		p.firstGates = make([]shop.Time, line.Places)
		for i, gate := range line.FirstGates[:min(line.Places, len(line.FirstGates))] {
			p.firstGates[i] = p.clock.Worked(gate)
		}
	}
	p.placeMarkers(in, calendars, pausing)
	return p
}

// softCalendars returns the machines' calendars with their breaks as breaks, and whether operations pause for those.
// It returns nil if only some do.
func softCalendars(in *shop.Instance) (calendars *[2]*shop.Calendar, pausing bool) {
	line := in.Line
	if line == nil {
		return &[2]*shop.Calendar{in.Calendar1, in.Calendar2}, true
	}
	for j := range line.Jobs {
		if line.CalendarsOf(j) != line.CalendarsOf(0) && in.HasStops() {
			return nil, false
		}
	}
	return &line.Pausing, line.CalendarsOf(0) == &line.Pausing
}

// earliestStart is when a job would start on machine 1 of an empty cell. Taking that as its release keeps it from
// standing before a marker that it is bound to overrun.
func earliestStart(in *shop.Instance, j int) shop.Time {
	if in.Line == nil {
		return in.Place(shop.State{}, &in.Jobs[j]).Start1
	}
	return in.PlaceOnLine(shop.State{}, j, [2]shop.Time{}, 0).Start1
}

// cutOutBreaks sets up working time. It reports whether each break stops both machines.
func (p *softProblem) cutOutBreaks(calendars *[2]*shop.Calendar, pausing bool) bool {
	var breaks []shop.Stop
	for machine, calendar := range calendars {
		other := shop.NewWorkClock(calendars[1-machine])
		for _, stop := range calendar.Stops() {
			if stop.Break && pausing {
				if breaks = append(breaks, stop); other.Worked(stop.End) > other.Worked(stop.Start) {
					return false
				}
			}
		}
	}
	calendar := shop.NewCalendar(breaks)
	p.clock = shop.NewWorkClock(calendar)
	p.pauseAt, p.paused = slices.Concat([]shop.Time{-shop.Never}, p.clock.Stops(), []shop.Time{shop.Never}), []shop.Time{0, 0}
	for i, stop := range calendar.Stops() {
		p.paused = append(p.paused, p.paused[i+1]+stop.End-stop.Start)
	}
	return true
}

func (p *softProblem) worked(s shop.State) shop.State {
	return shop.State{Free1: p.clock.Worked(s.Free1), Free2: p.clock.Worked(s.Free2)}
}

// pauseOf is the index into paused of a working time. It searches from that of a time nearby.
func (p *softProblem) pauseOf(t shop.Time, near int32) int32 {
	for t > p.pauseAt[near] {
		near++
	}
	for t <= p.pauseAt[near-1] {
		near--
	}
	return near
}

// tabulateChangeovers fills the table, whose first row is for what is mounted at the start. It reports whether the
// table can hold the changeovers.
func (p *softProblem) tabulateChangeovers(in *shop.Instance) bool {
	line := in.Line
	if line == nil || line.Features&shop.FeatureChangeovers == 0 {
		p.changeovers = make([][2]uint32, 1)
		return true
	}
	var kinds []int32
	mounted := [][2]shop.Product{line.Mounted}
	for j := range p.jobs {
		own := &line.Jobs[j]
		after := [2]shop.Product{own.Product, own.Product}
		p.jobs[j].kind, p.jobs[j].row = int32(indexOrAdd(&kinds, own.Kind)), int32(indexOrAdd(&mounted, after))
		if in.Jobs[j].P1 == 0 || in.Jobs[j].P2 == 0 || max(len(kinds), len(mounted)) > mostSoftKinds {
			return false
		}
	}
	for j := range p.jobs {
		p.jobs[j].row *= int32(len(kinds))
	}
	p.changeovers = make([][2]uint32, 0, len(mounted)*len(kinds))
	for _, from := range mounted {
		for _, kind := range kinds {
			first, second := line.Changeovers.Lengths(from, kind)
			p.changeovers = append(p.changeovers, [2]uint32{uint32(first), uint32(second)})
		}
	}
	return true
}

func indexOrAdd[T comparable](list *[]T, value T) int {
	if i := slices.Index(*list, value); i >= 0 {
		return i
	}
	*list = append(*list, value)
	return len(*list) - 1
}

// placeMarkers makes a marker of each stop that is left. Stops of both machines share one if no job can have one
// operation before them and the other after.
func (p *softProblem) placeMarkers(in *shop.Instance, calendars *[2]*shop.Calendar, pausing bool) {
	var longestWait shop.Time
	var margin [2]shop.Time
	for j := range p.jobs {
		if longestWait = max(longestWait, p.jobs[j].LongestWait); in.Line != nil {
			margin = [2]shop.Time{max(margin[0], in.Line.Jobs[j].Margin[0]), max(margin[1], in.Line.Jobs[j].Margin[1])}
		}
	}
	var single []marker
	for machine := 1; machine >= 0; machine-- { // a job between two equal stops has machine 2's before it
		for _, stop := range calendars[machine].Stops() {
			m := marker{start: [2]shop.Time{shop.Never, shop.Never}, isBreak: stop.Break}
			m.start[machine], m.end[machine] = p.clock.Worked(stop.Start)-margin[machine], p.clock.Worked(stop.End)
			if (!stop.Break || !pausing) && m.ends() > [...]shop.Time{p.ready.Free1, p.ready.Free2}[machine] {
				single = append(single, m)
			}
		}
	}
	slices.SortStableFunc(single, func(a, b marker) int { return cmp.Compare(a.begins(), b.begins()) })
	for _, m := range single {
		if n := len(p.markers); n > 0 && min(m.ends(), p.markers[n-1].ends())-m.begins() > longestWait {
			last := &p.markers[n-1]
			for machine := range 2 {
				last.start[machine], last.end[machine] = min(last.start[machine], m.start[machine]), max(last.end[machine], m.end[machine])
			}
			last.isBreak = last.isBreak && m.isBreak
		} else {
			p.markers = append(p.markers, m)
		}
	}
}
