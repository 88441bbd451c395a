package planner

import (
	"cmp"
	"runtime"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/model"
)

// Options has the fields of engine.Options, which documents them. Order is a sequence of job ids.
type Options struct {
	Method   string
	Time     time.Duration
	Work     int64
	Seed     uint64
	Threads  int
	Memory   int64
	Order    []string
	Progress func(cost, lowerBound float64)
}

func (o *Options) check() error {
	switch {
	case o.Time < 0:
		return model.Refuse("time", "%s is negative", o.Time.String())
	case o.Work < 0:
		return model.Refuse("work", "%.0f is negative", float64(o.Work))
	case o.Threads < 0:
		return model.Refuse("threads", "%d is negative", o.Threads)
	case o.Memory < 0:
		return model.Refuse("memory", "%.0f is negative", float64(o.Memory))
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
