package daemon

import (
	"testing"
	"time"
)

func TestASlowPlanHoldsTheNextBackForTwoSecondsAtMost(t *testing.T) {
	const ms = time.Millisecond
	for writing, want := range map[time.Duration]time.Duration{0: 50 * ms, 30 * ms: 600 * ms, 700 * ms: 2000 * ms} {
		if got := planInterval(writing); got != want {
			t.Errorf("after %v of writing: %v, want %v", writing, got, want)
		}
	}
}
