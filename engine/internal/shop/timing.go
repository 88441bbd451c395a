package shop

// Slot is where a job lies in time. An operation's span includes its breaks.
type Slot struct{ Start1, End1, Start2, End2 Time }

// Place gives a job the earliest slot after state. It is the plain form of the
// timing, which every faster form is tested against.
func (in *Instance) Place(state State, job *Job) Slot {
	from := max(state.Free1, job.Release)
	for {
		var s Slot
		s.Start1, s.End1 = in.Calendar1.Run(from, job.P1)
		s.Start2, s.End2 = in.Calendar2.Run(max(s.End1, state.Free2), job.P2)
		if in.Transfer == Buffer || s.Start2 == s.End1 {
			return s
		}
		if in.Transfer == NoWait {
			from = s.Start2 - job.P1
			continue
		}
		stop, sitsInMaintenance := in.Calendar1.MaintenanceIn(s.End1, s.Start2)
		if !sitsInMaintenance {
			return s
		}
		from = stop.End
		if job.P1 == 0 {
			from = min(from, s.Start2) // it can pass straight to machine 2
		}
	}
}

// After is the state that a job in the given slot leaves behind.
func (in *Instance) After(s Slot) State {
	if in.Transfer == Blocking {
		return State{s.Start2, s.End2}
	}
	return State{s.End1, s.End2}
}

// Step is After(Place(state, job)), faster. The job ends at the result's Free2.
func (in *Instance) Step(state State, job *Job) State {
	if in.HasStops() {
		return in.After(in.Place(state, job))
	}
	return in.Transfer.Step(state, job)
}

// Step times a job on machines that never stop. It is small enough to inline.
func (t Transfer) Step(state State, job *Job) State {
	free1 := max(state.Free1, job.Release) + job.P1
	start2 := max(free1, state.Free2)
	if t != Buffer {
		free1 = start2
	}
	return State{free1, start2 + job.P2}
}
