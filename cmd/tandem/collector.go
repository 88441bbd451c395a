package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// leastGarbage is how much may be allocated between two collections of a small heap, which would otherwise
// run all the time during a search and delay replies.
const leastGarbage = 10 << 20

// paceCollector has the garbage collector follow gcPercent from here on, unless GOGC is set.
var paceCollector = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		followLiveHeap(0)
	}
})

// followLiveHeap sets the collector's percentage for the live heap, and is called again after each collection.
func followLiveHeap(percent int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	// Setting it stops every goroutine for a moment, so a small difference is left.
	if wanted := gcPercent(live[0].Value.Uint64()); percent < wanted*4/5 || percent > wanted*6/5 {
		percent = wanted
		debug.SetGCPercent(percent)
	}
	// The object holds a pointer, since the runtime may pack small ones without any together, and keep them all.
	runtime.AddCleanup(new(*byte), followLiveHeap, percent)
}

// gcPercent lets a small heap grow by leastGarbage. A heap of thousands of jobs may come to double, since each request
// there makes so much garbage that frequent collections would delay the orders.
func gcPercent(live uint64) int {
	const (
		smallestHeap = 4 << 20 // the runtime applies the percentage to at least this much
		smallHeap    = 16 << 20
	)
	garbage := leastGarbage + 3*(max(live, smallHeap)-smallHeap)
	if live > smallHeap {
		garbage = min(garbage, live)
	}
	return int(100 * garbage / max(live, smallestHeap))
}
