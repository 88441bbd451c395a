package cell_test

import (
	"fmt"
	"testing"
)

// Allocations stand in for time, since they are the same on every machine.
func TestAnUnplannableJobAddsLittleToAReplan(t *testing.T) {
	effort := func(more string, unplanned int) float64 {
		b, add := newBench(t), "add "+more
		for i := range 200 {
			add += fmt.Sprintf(" J%d:%dm/%dm", i, 3+i%7, 2+i%9)
		}
		for _, line := range []string{"searches off", "pause", add, `window service machine=1 cron="0 */4 * * *" for=20m`,
			"skip service occurrence=2027-01-12T12:00", "window oil machine=2 jobs=3 for=5m"} {
			b.run(parseCommand(b, line))
		}
		if got := b.snapshot.Plan().Unplanned; len(got) != unplanned {
			t.Fatalf("unplanned: %v", got)
		}
		return testing.AllocsPerRun(1, func() { b.cell.Step(b.clock) })
	}
	if without, with := effort("", 0), effort("LONG:9h/10m", 1); with > 2*without {
		t.Errorf("a replan takes %g allocations with it, and %g without", with, without)
	}
}
