package engine

import "time"

// Options steer Solve. The zero value runs "auto" for up to a second on every core.
type Options struct {
	Method string        // one of Methods; default "auto"
	Time   time.Duration // the time box; default one second, or none if Work is set
	// Work limits each thread to a number of steps, about one for each job timed. With one thread and no Time, the
	// same seed then gives the same plan on any machine.
	Work    int64
	Seed    uint64
	Threads int   // at most, and by default, one for each core
	Memory  int64 // bytes for search tables; default 2 GB
	// Order is an earlier plan's order to start from. Unknown ids are ignored, and missing jobs are inserted.
	Order []string
	// Progress is called about ten times a second, from one goroutine.
	Progress func(cost, lowerBound float64)
}
