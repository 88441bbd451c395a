package cell_test

import "testing"

func TestTheFieldsOfTheFirstReleaseCanStillBeRead(t *testing.T) {
	b := newBench(t)
	b.run(parseCommand(b, "add A:1m/1m"))
	b.run(parseCommand(b, "pause"))
	if op := b.cell.Machines[0].Op; b.cell.LastOrder != 1 || op.Job != "A" || !op.Named || b.snapshot.Machines != b.cell.Machines || b.snapshot.PausedFrom != b.clock.Wall {
		t.Errorf("the cell shows %+v, and its snapshot %+v", b.cell.Machines, b.snapshot.Machines)
	}
}
