package plc

import "time"

// Program is the PLC's side of the handshake for one machine, for simulators. It is the twin
// in Go of the Structured Text in docs/reference/plc.md, and the two must change together.
type Program struct {
	Machine     int
	Changeovers bool

	retained

	wasDone, wasFault         bool
	scanned                   bool
	booted, heardAt           time.Time
	lastBeat, pieces, percent uint32
}

// retained is what outlasts a power cut.
type retained struct {
	accepted, started, finished, failed uint32
	failCode                            uint16
}

// Signals is what the machine's own logic tells the program.
type Signals struct {
	// Done and Fault count as they rise, so that one left over from the last order does not end the next.
	Working, Done, Fault     bool
	FailCode, Down           uint16
	RepairS, Pieces, Percent uint32
}

// Restart wipes all that is not retentive, as a power cut does. The next scan fails an order that has not ended.
func (p *Program) Restart() {
	*p = Program{Machine: p.Machine, Changeovers: p.Changeovers, retained: p.retained}
}

// Busy reports whether the last order has not ended.
func (p *Program) Busy() bool { return p.accepted != p.finished && p.accepted != p.failed }

// Scan runs one cycle of the program. It reads Tandem's tags, sets the PLC's, and reports whether the machine is to start the order in them.
func (p *Program) Scan(now time.Time, tags Values, in Signals) (start bool) {
	if !p.scanned {
		p.scanned, p.booted, p.lastBeat = true, now, tags.Whole(Beat)
		if p.Busy() {
			p.failed, p.failCode = p.accepted, 0
		}
	}
	beat := uint16(now.Sub(p.booted) / Tick)
	if tags.Whole(Beat) != p.lastBeat {
		p.lastBeat, p.heardAt = tags.Whole(Beat), now
	}
	order, lead := tags.Whole(Order), uint16(tags.Whole(StartBy))-beat
	done, fault := in.Done && !p.wasDone, in.Fault && !p.wasFault
	p.wasDone, p.wasFault = in.Done, in.Fault
	switch {
	case p.Busy() && fault:
		p.failed, p.failCode = p.accepted, in.FailCode
	case p.Busy() && done:
		p.pieces, p.finished = in.Pieces, p.accepted
	case p.Busy() && in.Working:
		p.pieces, p.percent, p.started = in.Pieces, in.Percent, p.accepted
	case p.Busy():
	case order > p.accepted && order == tags.Whole(OrderCopy) && lead >= 1 && lead <= MaxLead &&
		now.Sub(p.heardAt) < BeatTimeout && in.Down == 0 && (p.Changeovers || tags.Whole(IsChangeover) == 0):
		p.pieces, p.percent, p.accepted, start = 0, 0, order, true
	}
	for name, n := range map[string]uint32{
		Signature: SignatureValue, Machine: uint32(p.Machine), PlcBeat: uint32(beat),
		Accepted: p.accepted, Started: p.started, Finished: p.finished, Failed: p.failed, FailCode: uint32(p.failCode),
		Down: uint32(in.Down), RepairS: in.RepairS, Pieces: p.pieces, Percent: p.percent,
	} {
		tags.SetWhole(name, n)
	}
	tags.SetBool(Changeovers, p.Changeovers)
	return start
}
