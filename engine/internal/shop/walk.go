package shop

import "slices"

// Walk times a sequence job by job, on an instance with or without a Line.
type Walk struct {
	LineState
	Position int
	in       *Instance
	jobCosts Cost
	gates    []Time // by position; nil unless the buffer is limited
}

// Walk begins before the first job.
func (in *Instance) Walk() Walk {
	if in.Line == nil {
		return Walk{LineState: LineState{State: in.Ready}, in: in}
	}
	w := Walk{LineState: in.Line.StateOf(in.Ready, in.Line.Mounted), in: in}
	if in.Line.Limited() {
		w.gates = make([]Time, len(in.Jobs))
		copy(w.gates, in.Line.FirstGates)
	}
	return w
}

// Gate is the gate of the next position. See Line.FirstGates.
func (w *Walk) Gate() Time {
	if w.gates == nil {
		return 0
	}
	return w.gates[w.Position]
}

// Peek is when the machines would come free if job j went next.
func (w *Walk) Peek(j int) State {
	if w.in.Line == nil {
		return w.in.Step(w.State, &w.in.Jobs[j])
	}
	state := w.LineState
	w.in.StepLine(&state, j, w.Gate())
	return state.State
}

// Slot is the times that job j would have if it went next.
func (w *Walk) Slot(j int) LineSlot {
	if w.in.Line == nil {
		slot := w.in.Place(w.State, &w.in.Jobs[j])
		return LineSlot{Slot: slot, Leaves1: w.in.Rules.Leaves1(slot)}
	}
	return w.in.PlaceOnLine(w.State, j, w.in.Line.ChangeoversBefore(w.Mounted, j), w.Gate())
}

// Step runs job j next.
func (w *Walk) Step(j int) {
	job := &w.in.Jobs[j]
	if line := w.in.Line; line == nil {
		w.State = w.in.Step(w.State, job)
	} else if start2 := w.in.StepLine(&w.LineState, j, w.Gate()); line.Places < len(w.gates)-w.Position {
		w.gates[w.Position+line.Places] = start2
	}
	w.Position++
	w.jobCosts += job.Cost(w.Free2)
}

// Advance is Slot and then Step.
func (w *Walk) Advance(j int) (slot LineSlot) {
	if w.in.Line != nil {
		slot = w.Slot(j)
		w.Step(j)
		return slot
	}
	job := &w.in.Jobs[j]
	slot.Slot = w.in.Place(w.State, job)
	slot.Leaves1 = w.in.Rules.Leaves1(slot.Slot)
	w.State = State{slot.Leaves1, slot.End2}
	w.Position++
	w.jobCosts += job.Cost(slot.End2)
	return slot
}

// Cost is that of the jobs so far, with their makespan. It never falls as the walk goes on.
func (w *Walk) Cost() Cost {
	if w.Position == 0 {
		return 0
	}
	return w.jobCosts + w.in.Makespan*Cost(w.Free2)
}

// Follow puts w where another walk of the same instance is, for at most so many further jobs.
func (w *Walk) Follow(other *Walk, jobs int) {
	w.LineState, w.Position, w.jobCosts = other.LineState, other.Position, other.jobCosts
	if w.gates != nil {
		copy(w.gates[w.Position:], other.gates[w.Position:min(len(w.gates), w.Position+min(jobs, w.in.Line.Places))])
	}
}

// Rest is the instance of some jobs, in the given order, that run next. It leaves out the makespan unless they are
// all that are left.
func (w *Walk) Rest(jobs []int) *Instance {
	rest := *w.in
	rest.Jobs, rest.Ready = make([]Job, len(jobs)), w.State
	for i, j := range jobs {
		rest.Jobs[i] = w.in.Jobs[j]
	}
	if w.Position+len(jobs) < len(w.in.Jobs) {
		rest.Makespan = 0
	}
	if w.in.Line == nil {
		return &rest
	}
	line := *w.in.Line
	rest.Line, line.Jobs, line.Mounted = &line, make([]LineJob, len(jobs)), w.Mounted
	for i, j := range jobs {
		line.Jobs[i] = w.in.Line.Jobs[j]
	}
	if w.gates != nil {
		line.FirstGates = slices.Clone(w.gates[w.Position:][:min(line.Places, len(jobs))])
	}
	return &rest
}
