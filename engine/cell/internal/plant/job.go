package plant

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// Stage is how far a job has come.
type Stage string

// The stages. A job ends in one of the last three.
const (
	Waiting   = "waiting"
	On1       = "machine1"
	Between   = "between"
	On2       = "machine2"
	Done      = "done"
	Scrapped  = "scrapped"
	Cancelled = "cancelled"
)

// JobSpec is a job as its sender describes it.
type JobSpec struct {
	ID      string
	P1, P2  model.Time    // in a Job, with the times that come from a cycle filled in
	Release clock.Instant // zero: on arrival
	Due     clock.Instant // zero: none
	Weight  *float64      // nil: 1
	Data    Data
	Lot     *Lot // nil if it has none of those fields
	// Defaults are its product's as the catalogue last had them, so that it keeps them if the product is removed. They are nil if it never had any.
	Defaults *Defaults
}

// Data is the sender's own object, and a digest of its content.
type Data struct {
	Raw    []byte
	Digest uint64
}

// Job is a job in the cell. It never changes once a State holds it, so that snapshots can share it: use Plant.EditJob.
type Job struct {
	JobSpec
	Digest  uint64 // of the JobSpec as it was first sent, or last imported
	Source  string // the list that it was imported from, if any
	Serial  uint64 // rises with each arrival
	Arrived clock.Instant
	Stage   Stage

	HeldFrom clock.Instant // zero unless it is on hold
	Holds    []clock.Span  // the last few that are over
	Rush     uint64        // zero unless it is a rush job; the lowest goes first
	Aged     bool          // it goes ahead, so that it does not pass the longest wait
	Before   Pin
	Failures int
	Pieces   int    // the good ones, as a machine counted them at an operation's end; zero if none has
	Turn     uint64 // rises with each start on machine 1

	Start1, End1, Start2 clock.Instant
	End2                 clock.Instant  // also when it was scrapped or cancelled
	Changeovers          *[2]clock.Span // by machine: the last one that was done for it; nil if none was
	ByHand               int            // the machine of its last operation, if a person finished that
	Reason               string         // why it was scrapped or cancelled
	ProductData          bool           // its Data is its product's, as machine 1 got it
	DataLost             bool           // it ended under a release that dropped the data of every ended job

	// These say which notices have gone out.
	AtRisk, Unfit, NoWaitBroken bool

	Transient
}

// Transient is what a job loses in a restart.
type Transient struct {
	ChangedIn uint64 // the plant's version when it was added or updated
	ChangedAt clock.Instant
	Redated   bool       // it is AtRisk, but that notice was about another due date
	Waits     *Waits     // nil if the line alone limits its time between the machines
	Factors   [2]float64 // by machine: its product's learned time as a multiple of the planned one; zero stands for 1
	DataFault [2]error   // by machine: why the link cannot carry its data
}

// digestOf is stored, so neither it nor the text that it is given may ever change.
func digestOf(text string) uint64 {
	sum := sha256.Sum256([]byte(text))
	return binary.LittleEndian.Uint64(sum[:])
}

// ContentDigest tells a repeated request from one that gives a known id other content.
// A field that is added later may count only when it is set, or the repeats of stored jobs would conflict.
func (j *JobSpec) ContentDigest() uint64 {
	weight := (&model.Job{Weight: j.Weight}).EffectiveWeight()
	lot := j.lot()
	return digestOf(fmt.Sprintf("%d %d %d %d %g %d", lot.P1, lot.P2, j.Release, j.Due, weight, j.Data.Digest) + lot.digestText())
}

// Released is the job's earliest start.
func (j *Job) Released() clock.Instant {
	if j.Release == 0 {
		return j.Arrived
	}
	return j.Release
}

// Planned is the time on a machine that its order gives.
func (j *Job) Planned(machine int) model.Time {
	if machine == 1 {
		return j.P1
	}
	return j.P2
}

// LateBy is the seconds by which an end misses the due date.
func (j *Job) LateBy(end clock.Instant) float64 {
	if j.Due == 0 {
		return 0
	}
	return max(0, end.Sub(j.Due).Seconds())
}

// Awaits reports whether an open job has yet to be started on a machine.
func (j *Job) Awaits(machine int) bool { return j.Stage == Waiting || machine == 2 && j.Stage != On2 }

// At is the job in a problem whose time zero is origin.
func (j *Job) At(origin clock.Instant) model.Job {
	converted := model.Job{ID: j.ID, P1: j.Length(1), P2: j.Length(2), Release: j.Released().Sub(origin), Weight: j.Weight}
	if j.Due != 0 {
		converted.Due = new(j.Due.Sub(origin))
	}
	if lot := j.Lot; lot != nil {
		// The times stay as they were resolved, also where one is zero and the catalogue has since changed.
		times := j.times()
		converted.Product, converted.Cycle1, converted.Cycle2, converted.Setup1, converted.Setup2 = lot.Product, &noTime, &noTime, times.Setup1, times.Setup2
	}
	if waits := j.Waits; waits != nil {
		converted.MinWait, converted.MaxWait = &waits.Min, waits.PlannedMax
	}
	return converted
}

// Unsendable is why an order that the job still needs could not be sent. It is empty if all can.
func (j *Job) Unsendable() string {
	for i, fault := range j.DataFault {
		if fault != nil && j.Length(i+1) > 0 && j.Awaits(i+1) {
			return fmt.Sprintf("its data cannot go to machine %d: %v; update the job with less data", i+1, fault)
		}
	}
	return ""
}

// checkData notes which links cannot carry a job's data. The links may be others than when it was accepted.
func (s *Settings) checkData(j *Job) {
	j.DataFault = [2]error{}
	if data := j.orderData().Raw; s.CheckData != nil && len(data) > 0 {
		j.DataFault = [2]error{s.CheckData(1, data), s.CheckData(2, data)}
	}
}

// IDs lists the ids of jobs.
func IDs(jobs []*Job) []string {
	list := make([]string, len(jobs))
	for i, j := range jobs {
		list[i] = j.ID
	}
	return list
}

// JobsAt lists jobs as a problem whose time zero is origin needs them.
func JobsAt(jobs []*Job, origin clock.Instant) []model.Job {
	list := make([]model.Job, len(jobs))
	for i, j := range jobs {
		list[i] = j.At(origin)
	}
	return list
}
