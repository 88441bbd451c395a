package firmwaresim

import "time"

// PLCFaults are chances for each request, drawn from the shop's seed.
type PLCFaults struct {
	// HalfWrites lets the program scan while only half of the values are written.
	HalfWrites float64
	// LateRequests are carried out only after Delay. LateReplies are carried out at once, and answered after Delay.
	LateRequests, LateReplies float64
	Delay                     time.Duration
	// Cuts close the connection or unplug the port, with half of the values written.
	Cuts float64
}

// RunPLC switches the PLC between RUN and STOP. In STOP its server still answers, but its program does not scan.
func (s *Shop) RunPLC(run bool) {
	s.scanning.Lock()
	defer s.scanning.Unlock()
	s.plcStopped = !run
}

// PLCTally counts the faults that have struck a PLC.
type PLCTally struct {
	HalfWrites, LateRequests, LateReplies, Cuts int64
}

// PLCTally is the count so far.
func (s *Shop) PLCTally() PLCTally {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.plcTally
}
