// Package plant holds the cell's jobs, machines and windows, and makes every change to them.
// It knows nothing of forecasts, links or storage.
package plant

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/notice"
)

// Plant is the State with its history, and with a record of what has changed.
type Plant struct {
	State
	History
	Now clock.Instant

	// Version rises with each change that a running search knows nothing of.
	Version uint64
	// Invalidated is the version of the last change that may make the plan cheaper, so that an earlier bound no longer holds.
	Invalidated uint64
	// Changed is the version of the last request or report that changed the work.
	Changed uint64

	Notices []notice.Notice // raised since the caller last took them
	Entries []history.Entry // recorded since the caller last took them
	Unsaved Unsaved

	Observed map[string]*Observed // by product; nil until there are any

	// HeardSince is when each machine's link last came up, or Unheard while it is down.
	HeardSince [2]clock.Instant
	progress   [2]Progress

	open      map[string]*Job
	nextStops map[string]nextStop // by the id of a recurring window
	// firstUnconfirmed is the serial number of the first job that arrived since the daemon started or the clock was last stepped.
	firstUnconfirmed uint64
}

// Unsaved is what has changed since the last commit, beside the Ledger and the Sequence. A nil item has been deleted.
type Unsaved struct {
	Jobs                 map[string]*Job
	Windows              map[string]*Window
	Observed             map[string]*Observed // nil until there are any
	Outages, Settlements bool
}

// Any reports whether anything is unsaved.
func (u *Unsaved) Any() bool {
	return len(u.Jobs)+len(u.Windows)+len(u.Observed) > 0 || u.Outages || u.Settlements
}

// Reset empties the record. It makes new maps, since those of a large batch would keep their memory.
func (u *Unsaved) Reset() { *u = Unsaved{Jobs: map[string]*Job{}, Windows: map[string]*Window{}} }

// New makes an empty plant.
func New(settings *Settings) *Plant {
	p := &Plant{State: State{Settings: settings}, History: newHistory(), open: map[string]*Job{}, firstUnconfirmed: 1}
	p.Unsaved.Reset()
	return p
}

// Restore fills an empty plant with what was stored. The sequence names jobs by their serial numbers.
func (p *Plant) Restore(ledger Ledger, jobs []*Job, sequence []uint64, windows []*Window) {
	p.Ledger, p.firstUnconfirmed = ledger, ledger.LastSerial+1
	for _, w := range windows {
		p.fileWindow(w)
	}
	slices.SortFunc(jobs, func(a, b *Job) int {
		return cmp.Or(cmp.Compare(a.End2, b.End2), cmp.Compare(a.Turn, b.Turn), cmp.Compare(a.Serial, b.Serial))
	})
	bySerial := map[uint64]string{}
	for _, j := range jobs {
		switch j.Stage {
		case Waiting:
			p.Waiting, bySerial[j.Serial] = append(p.Waiting, j), j.ID
		case On1, Between, On2:
			p.Started = append(p.Started, j)
		default:
			p.remember(j)
			continue
		}
		p.open[j.ID], j.Factors = j, p.Settings.learned.runs[j.Product()]
		p.Settings.resolveWaits(j)
		p.Settings.checkData(j)
	}
	for _, serial := range sequence {
		if id, waits := bySerial[serial]; waits {
			p.Sequence = append(p.Sequence, id)
		}
	}
}

// Job is the open job with an id, or nil.
func (p *Plant) Job(id string) *Job { return p.open[id] }

// Invalidate marks a change that may make the plan cheaper.
func (p *Plant) Invalidate() {
	p.Version++
	p.Invalidated = p.Version
}

// MarkChanged invalidates the plan, and restarts the count of moved jobs.
func (p *Plant) MarkChanged() {
	p.Invalidate()
	p.Changed = p.Version
}

// Notify raises a notice at the present time.
func (p *Plant) Notify(raised notice.Notice) {
	raised.Time = p.Now
	p.Notices = append(p.Notices, raised)
}

// EditJob replaces an open job by a changed copy, and returns that.
func (p *Plant) EditJob(old *Job, change func(*Job)) *Job {
	edited := *old
	change(&edited)
	list := p.Started
	if old.Stage == Waiting {
		list = p.Waiting
	}
	list[slices.Index(list, old)] = &edited
	p.open[old.ID], p.Unsaved.Jobs[old.ID] = &edited, &edited
	return &edited
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(other T) bool { return other == item })
}

// Trial is a plant with a copy of a state and no history, on which changes can be tried out.
func Trial(s *State, now clock.Instant) *Plant {
	p := New(s.Settings)
	p.State, p.Now = s.Clone(), now
	for _, j := range slices.Concat(p.Started, p.Waiting) {
		p.open[j.ID] = j
	}
	return p
}
