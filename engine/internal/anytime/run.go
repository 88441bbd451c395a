package anytime

import (
	"context"
	"math"
	"time"
)

// Limits say what a method may use.
type Limits struct {
	Deadline time.Time // zero: none
	Work     int64     // in units of about one job timed; zero: no limit
	Seed     uint64
	Threads  int   // at least 1
	Memory   int64 // bytes for tables that grow with the search; zero: no limit
}

// Run is one goroutine's view of a search: the shared Incumbent, the limits, and its own count of work.
type Run struct {
	*Incumbent
	Limits

	done    <-chan struct{}
	began   time.Time
	parent  *Run
	turn    *turn // set on the parts that Interleave makes
	spent   int64
	checked int64
	stopped bool
}

// checkEvery is how much work may pass between two readings of the clock.
const checkEvery = 4096

// Start begins a search with an empty Incumbent.
func Start(ctx context.Context, limits Limits) *Run {
	limits.Threads = max(limits.Threads, 1)
	if limits.Work == 0 {
		limits.Work = math.MaxInt64
	}
	if limits.Memory == 0 {
		limits.Memory = math.MaxInt64
	}
	return &Run{Incumbent: NewIncumbent(), Limits: limits, done: ctx.Done(), began: time.Now()}
}

// Spend counts work and reports whether the method may go on. It is cheap enough for an inner loop.
func (r *Run) Spend(work int) bool {
	r.spent += int64(work)
	if r.spent-r.checked >= checkEvery {
		return !r.Over()
	}
	return !r.stopped
}

// Over reports whether the search is cancelled, proven, or out of time or work.
func (r *Run) Over() bool {
	if r.parent != nil {
		r.parent.spent += r.spent - r.checked
		if r.turn != nil && r.spent >= r.turn.until {
			r.turn.pause(struct{}{})
		}
		r.stopped = r.stopped || r.parent.Over()
	} else {
		select {
		case <-r.done:
			r.stopped = true
		default:
			r.stopped = r.stopped || !r.Deadline.IsZero() && !time.Now().Before(r.Deadline)
		}
	}
	r.checked = r.spent
	r.stopped = r.stopped || r.spent >= r.Work || r.Proven()
	return r.stopped
}

// Spent is the work counted so far.
func (r *Run) Spent() int64 { return r.spent }

// Used is the share of the run's time or of its work that is spent, whichever is greater. Without a deadline it
// reads no clock.
func (r *Run) Used() float64 {
	used := float64(r.spent) / float64(max(r.Work, 1))
	if r.parent != nil {
		return max(used, r.parent.Used())
	}
	if !r.Deadline.IsZero() {
		return max(used, float64(time.Since(r.began))/float64(max(r.Deadline.Sub(r.began), 1)))
	}
	return used
}

// Part makes a run for one stage of r on the same goroutine. It ends with r, or after the given work. Pass
// r.Incumbent for the same instance, or a new one for a subproblem.
func (r *Run) Part(incumbent *Incumbent, work int64) *Run {
	part := &Run{Incumbent: incumbent, Limits: r.Limits, done: r.done, parent: r}
	part.Work = work
	return part
}

// Fork is a run for another goroutine, with the same Incumbent, deadline and work left, and its own seed.
func (r *Run) Fork(index int) *Run {
	fork := &Run{Incumbent: r.Incumbent, Limits: r.Limits, done: r.done, began: time.Now()}
	fork.Work, fork.Threads, fork.Seed = r.Work-r.spent, 1, r.Seed+uint64(index)*0x9e3779b97f4a7c15
	return fork
}
