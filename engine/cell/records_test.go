package cell_test

import (
	"bytes"
	"testing"
)

// A restart would put a job back in front that had lost its place there, so that loss is stored. A start need not be.
func TestTheStoredOrderKeepsNoWaitingJobThatLostItsPlace(t *testing.T) {
	for line, rewritten := range map[string]bool{"update A hold=true": true, "resume": false} {
		b := newBench(t)
		b.run(parseCommand(b, "pause"))
		b.run(parseCommand(b, "add A:1m/1m B:9m/9m C:20m/20m"))
		before := b.store["order"]
		b.run(parseCommand(b, line))
		if after := b.store["order"]; bytes.Equal(before, after) == rewritten {
			t.Errorf("%s: the stored order went from %v to %v", line, before, after)
		}
	}
}
