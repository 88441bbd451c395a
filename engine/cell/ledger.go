package cell

import (
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/plant"
)

// ledger holds the fields that programs have been able to read from a Cell and a Snapshot since the first release.
// They are a copy, which the cell does not read. New programs should use Snapshot.State.
type ledger struct {
	LastOrder, LastSerial, RevisionCeiling uint64
	PausedFrom                             Instant
	Machines                               [2]machine
}

type machine struct {
	Op                  operation
	DownFrom, DownUntil Instant
}

type operation struct {
	Number                             uint64
	Job                                string
	Duration, Done                     engine.Time
	Since                              Instant
	Named, Started, Overrun, Forgotten bool
}

func ledgerOf(p *plant.Plant) ledger {
	copied := ledger{LastOrder: p.LastOrder, LastSerial: p.LastSerial, RevisionCeiling: p.RevisionCeiling, PausedFrom: Instant(p.PausedFrom)}
	for i, m := range p.Machines {
		op := m.Op
		copied.Machines[i] = machine{
			operation{op.Number, op.Job, engine.Time(op.Duration), engine.Time(op.Done), Instant(op.Since), op.Acknowledged, op.Started, op.Overrun, op.Forgotten},
			Instant(m.DownFrom), Instant(m.DownUntil),
		}
	}
	return copied
}
