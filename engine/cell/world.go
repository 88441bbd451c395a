package cell

import (
	"slices"

	"example.com/tandem/engine"
)

// The exported field names of job, window, machine, operation, outage and
// ledger are the stored format. Renaming one needs a migration.

// job never changes once a world holds it, so that snapshots can share it: see Cell.editJob.
type job struct {
	Job
	Digest   uint64 // of the job as it was first sent
	Serial   uint64
	Arrived  Instant
	Stage    JobState // never JobHeld or JobUnplanned, which are kinds of JobWaiting
	HeldFrom Instant  `cbor:",omitempty"`
	Holds    []span   `cbor:",omitempty"`
	Rush     uint64   `cbor:",omitempty"` // orders the rush jobs among themselves
	Starved  bool     `cbor:",omitempty"`
	AtRisk   bool     `cbor:",omitempty"` // the notice has gone out
	Unfit    bool     `cbor:",omitempty"` // the notice that it is unplanned has gone out
	Failures int      `cbor:",omitempty"`
	Turn     uint64   `cbor:",omitempty"` // orders the started jobs
	Start1   Instant  `cbor:",omitempty"`
	End1     Instant  `cbor:",omitempty"`
	Start2   Instant  `cbor:",omitempty"`
	End2     Instant  `cbor:",omitempty"` // also when it was scrapped or cancelled

	NoWaitBroken bool   `cbor:",omitempty"` // the notice has gone out
	ByHand       int    `cbor:",omitempty"` // the machine of the last operation, if a person finished it
	Reason       string `cbor:",omitempty"` // why it was scrapped or cancelled
	DataKept     bool   `cbor:",omitempty"` // it has ended with its data, so that it can be reopened

	changed   uint64 // the cell's version when it was added or updated
	changedAt Instant
	redated   bool     // it is at risk, but the notice was about another due date
	dataFault [2]error // by machine, as Settings.CheckData found it
}

func (j *job) released() Instant {
	if j.Release == 0 {
		return j.Arrived
	}
	return j.Release
}

func (j *job) length(machine int) engine.Time {
	if machine == 1 {
		return j.P1
	}
	return j.P2
}

// lateBy is the seconds by which an end misses the due date.
func (j *job) lateBy(end Instant) float64 {
	if j.Due == 0 {
		return 0
	}
	return max(0, end.Sub(j.Due).Seconds())
}

// at is the job in a problem whose time zero is origin.
func (j *job) at(origin Instant) engine.Job {
	converted := engine.Job{ID: j.ID, P1: j.P1, P2: j.P2, Release: j.released().Sub(origin), Weight: j.Weight}
	if j.Due != 0 {
		converted.Due = new(j.Due.Sub(origin))
	}
	return converted
}

// operation is an order that is out. A Number of zero means none.
type operation struct {
	Number    uint64
	Job       string
	Duration  engine.Time
	Done      engine.Time // worked before Since
	Since     Instant
	Named     bool // by a report, so it is not sent again
	Started   bool
	Overrun   bool // the notice has gone out
	Forgotten bool
	// Ahead is a number at or above this one that the controller has saved, so that it ignores this order.
	Ahead uint64 `cbor:",omitempty"`
	// Disputed is an earlier order for the same work, which the machine took though a person had it redone.
	Disputed uint64 `cbor:",omitempty"`
	Answered bool   `cbor:",omitempty"` // by the controller itself
}

type machine struct {
	Op           operation
	DownFrom     Instant
	DownUntil    Instant
	DownExpected Instant `cbor:",omitempty"`
	DownReason   string  `cbor:",omitempty"`
	// DownByWord says that the breakdown came as a message, so that a controller's status does not end it.
	DownByWord    bool `cbor:",omitempty"`
	QuickFailures int  `cbor:",omitempty"` // in a row
	ReportsItself bool `cbor:",omitempty"` // the controller has answered this order or the last
	// Expiring is when the last copy of an order that is to be redone can no longer be started.
	Expiring Instant `cbor:",omitempty"`
}

func (m *machine) busy() bool { return m.Op.Number != 0 }
func (m *machine) down() bool { return m.DownFrom != 0 }

// ledger is the part of the stored state that is neither a job nor a window.
type ledger struct {
	LastOrder       uint64
	LastSerial      uint64
	RevisionCeiling uint64 // no plan has had a higher revision
	PausedFrom      Instant
	Finishing       bool `cbor:",omitempty"`
	Machines        [2]machine
}

// world is all that a forecast depends on.
type world struct {
	settings *Settings
	ledger
	started []*job   // in running order
	waiting []*job   // in order of arrival
	order   []string // the waiting jobs that have a place; replaced, never changed
	windows []*window
}

func (w *world) machine(number int) *machine { return &w.Machines[number-1] }

func (w *world) clone() world {
	copied := *w
	copied.started, copied.waiting, copied.windows = slices.Clone(w.started), slices.Clone(w.waiting), slices.Clone(w.windows)
	return copied
}

// backAt is when a machine is expected to be fit for work.
func (w *world) backAt(number int, now Instant) Instant {
	switch m := w.machine(number); {
	case !m.down():
		return now
	case m.DownUntil != 0:
		return max(now, m.DownUntil)
	case m.DownExpected > now:
		return m.DownExpected
	}
	return now.Add(w.settings.AssumedRepair)
}

// blocker is the job that keeps machine 1 from its next, for want of a buffer.
func (w *world) blocker() *job {
	if w.settings.Transfer == engine.Buffer {
		return nil
	}
	for _, j := range w.started {
		if j.Stage == JobBetween {
			return j
		}
	}
	return nil
}

// untaken is the job that may still lie on machine 1, since machine 2 has its order but has not reported the start.
func (w *world) untaken() *job {
	op := w.machine(2).Op
	if w.settings.Transfer == engine.Buffer || op.Number == 0 || op.Started {
		return nil
	}
	if i := slices.IndexFunc(w.started, func(j *job) bool { return j.ID == op.Job && j.P1 > 0 }); i >= 0 {
		return w.started[i]
	}
	return nil
}

// stranded is a blocker that machine 2 will not take, since it is on hold or cannot be planned.
func (w *world) stranded(f *forecast) *job {
	if j := w.blocker(); j != nil && slices.ContainsFunc(f.unplanned, func(u Unplanned) bool { return u.ID == j.ID }) {
		return j
	}
	return nil
}

// local is an instant as people at the cell say it.
func (w *world) local(i Instant) string {
	return i.Time().In(w.settings.Zone).Format("Mon 2 Jan 15:04")
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(other T) bool { return other == item })
}
