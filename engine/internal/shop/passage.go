package shop

// Passage is what one job needs of machines that never stop, on an instance with or without a Line.
type Passage struct {
	P1, P2, Release Time
	MinWait         Time
	// LongestWait is how long the job may be off machine 1 before machine 2 starts it: zero without a buffer, or Never.
	LongestWait Time
}

// Passage is that of job j.
func (in *Instance) Passage(j int) Passage {
	job := &in.Jobs[j]
	p, buffered := Passage{P1: job.P1, P2: job.P2, Release: job.Release, LongestWait: Never}, in.Rules.HasBuffer()
	if line := in.Line; line != nil {
		p.MinWait, p.LongestWait, buffered = line.Jobs[j].MinWait, line.Jobs[j].MaxWait, line.Places > 0
	}
	if !buffered {
		p.LongestWait = 0
	}
	return p
}

// Step is the state that the job leaves, if the machines are set up for it at the given times and never stop.
func (p *Passage) Step(setUp State, gate Time) State {
	end1 := max(setUp.Free1, p.Release) + p.P1
	start2 := max(end1+p.MinWait, setUp.Free2)
	return State{max(end1, gate, start2-p.LongestWait), start2 + p.P2}
}
