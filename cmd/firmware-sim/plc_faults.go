package main

import (
	"time"

	"example.com/tandem/adapters/plcsim"
)

// plcFaults are the flags for the faults of a PLC's server.
type plcFaults struct {
	HalfWrites   chance        `help:"The chance that the program sees a write half done."`
	LateRequests chance        `help:"The chance that a request is carried out late."`
	LateReplies  chance        `help:"The chance that a reply is late."`
	Delay        time.Duration `default:"1500ms" help:"How late those are."`
	Cuts         chance        `help:"The chance that a request ends in a cut connection, or a port that is unplugged."`
}

func (f plcFaults) faults() plcsim.Faults {
	return plcsim.Faults{HalfWrites: float64(f.HalfWrites), LateRequests: float64(f.LateRequests), LateReplies: float64(f.LateReplies),
		Delay: f.Delay, Cuts: float64(f.Cuts)}
}
