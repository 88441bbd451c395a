package shop

// Line holds the features that the papers' problems lack: changeovers, a limited buffer, waits between the machines,
// and margins before maintenance. An instance that has none of them has no Line.
//
// Jobs on a line are timed by their numbers, with StepLine, PlaceOnLine or a Walk. Instance.Step and Instance.Place
// ignore the line, and so time the relaxation DropLine.
type Line struct {
	Features    Features  // those of LineFeatures that it uses
	Jobs        []LineJob // as Instance.Jobs
	Changeovers *Changeovers
	Mounted     [2]Product // before the first job
	// Places is the size of the buffer: zero, a number, or Unlimited.
	Places int
	// FirstGates are the gates of the first positions, which come from jobs before the instance. A position's gate
	// is when the job that is Places ahead of it starts on machine 2. No job leaves machine 1 before its gate.
	FirstGates []Time
	// Pausing is each machine's calendar. Strict is the same with breaks as maintenance, for the operations
	// of jobs with a MaxWait. Any job may sit on machine 1 during a break.
	Pausing, Strict [2]*Calendar
}

// LineJob is what a Line needs to know about a job.
type LineJob struct {
	Product Product
	Family  int32 // a number from 1 that related products share, or 0; it only guides heuristics
	Kind    int32 // jobs of one kind need the same changeovers
	MinWait Time
	MaxWait Time    // Never if there is no limit
	Margin  [2]Time // by machine: how much longer the operation must be able to take before maintenance
}

// LineState is all that the timing of later jobs on a line needs, apart from their gates.
// With equal Mounted, an earlier State and earlier gates never make a job end later.
type LineState struct {
	State
	Mounted [2]Product
	clear   [2]Time // when each machine's first stop that ends after State begins
}

// LineSlot is the times of one job on a line.
type LineSlot struct {
	Slot
	Leaves1    Time
	Changeover [2]Time // by machine: the length of the changeover before the job
	SetUp      [2]Time // by machine: the earliest time at which it is free and has been changed over
}

// StateOf is the state with the given free times and mounted products.
func (l *Line) StateOf(free State, mounted [2]Product) LineState {
	return LineState{free, mounted, [2]Time{l.Pausing[0].nextStop(free.Free1), l.Pausing[1].nextStop(free.Free2)}}
}

// BeforeTheSameStops reports whether no stop lies between two states on either machine. It may say no if one does not.
func (s *LineState) BeforeTheSameStops(other *LineState) bool {
	return s.clear == other.clear && max(s.Free1, other.Free1) <= s.clear[0] && max(s.Free2, other.Free2) <= s.clear[1]
}

// Limited reports whether the buffer has places, but not enough for all jobs. Only then do gates matter.
func (l *Line) Limited() bool { return l.Places > 0 && l.Places != Unlimited }

// ChangeoversBefore is how long each machine takes to change from the mounted products to job j.
func (l *Line) ChangeoversBefore(mounted [2]Product, j int) [2]Time {
	kind := l.Jobs[j].Kind
	return [2]Time{l.Changeovers.Length(0, mounted[0], kind), l.Changeovers.Length(1, mounted[1], kind)}
}

// CalendarsOf is the calendars that the operations of job j are subject to.
func (l *Line) CalendarsOf(j int) *[2]*Calendar {
	if l.Jobs[j].MaxWait != Never {
		return &l.Strict
	}
	return &l.Pausing
}

// PlaceOnLine gives job j the earliest slot after changeovers of the given lengths. It is the reference for the
// timing on a line.
func (in *Instance) PlaceOnLine(state State, j int, changeovers [2]Time, gate Time) LineSlot {
	line, job := in.Line, &in.Jobs[j]
	own, calendars, s := &line.Jobs[j], line.CalendarsOf(j), LineSlot{Changeover: changeovers}
	_, s.SetUp[0] = line.Pausing[0].Run(state.Free1, changeovers[0])
	_, s.SetUp[1] = line.Pausing[1].Run(state.Free2, changeovers[1])
	for from := max(s.SetUp[0], job.Release); ; {
		s.Start1, s.End1 = calendars[0].runWithMargin(from, job.P1, own.Margin[0])
		s.Start2, s.End2 = calendars[1].runWithMargin(max(s.End1+own.MinWait, s.SetUp[1]), job.P2, own.Margin[1])
		if s.Start2-s.End1 > own.MaxWait {
			from = s.Start2 - own.MaxWait - job.P1
			continue
		}
		if s.Leaves1 = max(s.End1, gate); line.Places == 0 {
			s.Leaves1 = s.Start2
		}
		if s.Leaves1 == s.End1 {
			return s
		}
		stop, sitsInMaintenance := line.Pausing[0].MaintenanceIn(s.End1, s.Leaves1)
		if !sitsInMaintenance {
			return s
		}
		if from = stop.End; job.P1 == 0 && (line.Places > 0 || own.MinWait == 0) {
			from = min(from, s.Leaves1) // it can pass straight through machine 1
		}
	}
}

// StepLine moves a state past job j, which then ends at its Free2. It returns the job's start on machine 2.
// Where no stop is near, it is much faster than PlaceOnLine.
func (in *Instance) StepLine(s *LineState, j int, gate Time) (start2 Time) {
	line, job := in.Line, &in.Jobs[j]
	own, table := &line.Jobs[j], line.Changeovers
	change1, known1 := table.cached(0, s.Mounted[0], own.Kind)
	change2, known2 := table.cached(1, s.Mounted[1], own.Kind)
	if !known1 || !known2 {
		change1, change2 = table.Length(0, s.Mounted[0], own.Kind), table.Length(1, s.Mounted[1], own.Kind)
	}
	end1 := max(s.Free1+change1, job.Release) + job.P1
	start2 = max(end1+own.MinWait, s.Free2+change2)
	leaves1, end2 := max(end1, start2-own.MaxWait, gate), start2+job.P2
	if line.Places == 0 {
		leaves1 = start2
	}
	if leaves1+own.Margin[0] > s.clear[0] || end2+own.Margin[1] > s.clear[1] {
		start2 = in.stepNearStop(s, Link{int32(j), uint32(change1), uint32(change2)}, gate)
	} else {
		s.Free1, s.Free2 = leaves1, end2
	}
	s.Mounted = in.MountedAfter(s.Mounted, j)
	return start2
}
