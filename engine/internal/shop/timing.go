package shop

// Slot is the times of one job. An operation's span includes the breaks that it pauses for.
type Slot struct{ Start1, End1, Start2, End2 Time }

// Place gives a job the earliest slot after state. It is the reference for the timing: every faster form is tested
// against it.
func (in *Instance) Place(state State, job *Job) Slot {
	from := max(state.Free1, job.Release)
	for {
		var s Slot
		s.Start1, s.End1 = in.Calendar1.Run(from, job.P1)
		s.Start2, s.End2 = in.Calendar2.Run(max(s.End1, state.Free2), job.P2)
		if in.Rules.HasBuffer() || s.Start2 == s.End1 {
			return s
		}
		if in.Rules.IsNoWait() {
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

// After is the state once a job has run in the given slot. A machine that was to come free later stays so,
// which matters only for a slot that was measured and not planned.
func (r Rules) After(before State, s Slot) State { return before.Latest(State{r.Leaves1(s), s.End2}) }

// Advance returns a job's earliest slot after state, and the state that the job leaves.
func (in *Instance) Advance(state State, job *Job) (Slot, State) {
	slot := in.Place(state, job)
	return slot, in.Rules.After(state, slot)
}

// Step is Advance without the slot, and faster. The job ends at the result's Free2.
func (in *Instance) Step(state State, job *Job) State {
	if in.HasStops() {
		s := in.Place(state, job)
		return State{in.Rules.Leaves1(s), s.End2}
	}
	return in.Rules.Step(state, job)
}

// Step times a job on machines that never stop. It is small enough to inline.
func (r Rules) Step(state State, job *Job) State {
	free1 := max(state.Free1, job.Release) + job.P1
	start2 := max(free1, state.Free2)
	if r.capacity == zero {
		free1 = start2
	}
	return State{free1, start2 + job.P2}
}
