package plant

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// Ledger is the part of the stored state that is neither a job nor a window.
type Ledger struct {
	LastOrder       uint64 // the highest order number used so far
	LastSerial      uint64 // the highest value of Job.Serial, Job.Turn and Job.Rush
	RevisionCeiling uint64 // no plan has had a higher revision
	PausedFrom      clock.Instant
	Finishing       bool // the pause lets the started jobs run through
	// LeftPart is the id of a scrapped job whose part machine 2 never took. It may be in the way until a person resumes the cell.
	LeftPart string
	Machines [2]Machine
}

// State is all that a forecast depends on.
type State struct {
	Settings *Settings
	Ledger
	Started   []*Job       // on either machine or between them, in the sequence of their starts
	Waiting   []*Job       // in the sequence of their arrival
	Sequence  []string     // the waiting jobs that have a place in the plan; the list is replaced, never changed
	Sequence2 []string     // with overtaking, the same for machine 2 and the jobs that it has not begun
	Prices    model.Prices // see RefreshPrices; they are not stored
	Windows   []*Window    // those that are not over, sorted by id
}

// Clone is a copy that later changes to s do not reach.
func (s *State) Clone() State {
	copied := *s
	copied.Started, copied.Waiting, copied.Windows = slices.Clone(s.Started), slices.Clone(s.Waiting), slices.Clone(s.Windows)
	return copied
}

// Machine is machine 1 or 2.
func (s *State) Machine(number int) *Machine { return &s.Machines[number-1] }

// OpenJobs is how many jobs have not ended.
func (s *State) OpenJobs() int { return len(s.Started) + len(s.Waiting) }

// BackAt is when a machine is expected to be fit for work.
func (s *State) BackAt(number int, now clock.Instant) clock.Instant {
	m := s.Machine(number)
	switch end := m.DownEnd(now); {
	case !m.Down():
		return now
	case end != 0:
		return max(now, end)
	}
	return now.Add(s.Settings.AssumedRepair)
}

// On is the job that a machine works on, or nil. A job that it only changes over for is not on it.
func (s *State) On(number int) *Job {
	op := &s.Machine(number).Op
	if op.Job == "" || op.IsChangeover() {
		return nil
	}
	return s.firstStarted(func(j *Job) bool { return j.ID == op.Job })
}

// Behind1 is the job on machine 1, if a started job is that one or must follow it, as a job does that was reopened at machine 2.
// With overtaking, none must.
func (s *State) Behind1(j *Job) *Job {
	for k := len(s.Started) - 1; k >= 0 && s.Machine(1).Busy() && !s.Settings.Overtaking; k-- {
		if first := s.Started[k]; first.Stage == On1 {
			if first.Turn <= j.Turn {
				return first
			}
			break
		}
	}
	return nil
}

func (s *State) firstStarted(wanted func(*Job) bool) *Job {
	if i := slices.IndexFunc(s.Started, wanted); i >= 0 {
		return s.Started[i]
	}
	return nil
}

// MayMove reports whether a job's place in the plan can still change.
func (s *Settings) MayMove(j *Job) bool { return j.Stage == Waiting || s.Overtaking && j.Awaits(2) }

// Failing reports whether a machine has reached the limit of quick failures in a row.
func (s *State) Failing(number int) bool {
	limit := s.Settings.FailureLimit
	return limit > 0 && s.Machine(number).QuickFailures >= limit
}

// MachineName is "machine 1" or "machine 2", or "both machines" for zero.
func MachineName(number int) string {
	if number == 0 {
		return "both machines"
	}
	return fmt.Sprintf("machine %d", number)
}
