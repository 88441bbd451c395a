package main

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestTheCollectorFollowsTheLiveHeap(t *testing.T) {
	for live, want := range map[uint64]int{0: 250, 4 << 20: 250, 10 << 20: 100, 16 << 20: 62, 18 << 20: 88, 1 << 30: 100} {
		if got := gcPercent(live); got != want {
			t.Errorf("with %d live bytes the percentage is %d, not %d", live, got, want)
		}
	}
	t.Setenv("GOGC", "")
	paceCollector()
	held, percent := make([]byte, 4*leastGarbage), []metrics.Sample{{Name: "/gc/gogc:percent"}}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
		runtime.GC()
		if metrics.Read(percent); percent[0].Value.Uint64() <= 120 {
			break
		} else if time.Now().After(deadline) {
			t.Fatalf("a large heap may still grow by %d%%", percent[0].Value.Uint64())
		}
	}
	runtime.KeepAlive(held)
}
