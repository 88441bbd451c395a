package engine

import (
	"cmp"
	"runtime"
	"time"

	"example.com/tandem/engine/internal/anytime"
)

// Options steer Solve. The zero value runs "auto" for up to a second on every core.
type Options struct {
	Method string        // one of Methods; default "auto"
	Time   time.Duration // the time box; default one second, or none if Work is set
	// Work limits each thread by steps taken, about one for each job timed. With one
	// thread and no Time, the same seed then gives the same plan on any machine.
	Work    int64
	Seed    uint64
	Threads int   // at most, and by default, one for each core
	Memory  int64 // bytes for search tables; default 2 GB
	// Order is an earlier plan's order to start from. Unknown ids are passed over,
	// and jobs that it lacks are inserted.
	Order []string
	// Progress is called about ten times a second, from one goroutine.
	Progress func(cost, lowerBound float64)
}

func (o *Options) check() error {
	switch {
	case o.Time < 0:
		return refuse("time", "%s is negative", o.Time.String())
	case o.Work < 0:
		return refuse("work", "%.0f is negative", float64(o.Work))
	case o.Threads < 0:
		return refuse("threads", "%d is negative", o.Threads)
	case o.Memory < 0:
		return refuse("memory", "%.0f is negative", float64(o.Memory))
	}
	return nil
}

func (o *Options) limits(began time.Time) anytime.Limits {
	cores := runtime.GOMAXPROCS(0)
	limits := anytime.Limits{
		Work:    o.Work,
		Seed:    o.Seed,
		Threads: min(cmp.Or(o.Threads, cores), cores),
		Memory:  cmp.Or(o.Memory, 2_000_000_000),
	}
	if o.Time != 0 || o.Work == 0 {
		limits.Deadline = began.Add(cmp.Or(o.Time, time.Second))
	}
	return limits
}
