package anytime

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"
)

// Parallel calls do once for each of r's threads, and waits for them all. Thread 0 gets r itself.
func (r *Run) Parallel(do func(thread int, run *Run)) {
	var others sync.WaitGroup
	for thread := 1; thread < r.Threads; thread++ {
		fork := r.Fork(thread)
		others.Go(func() { do(thread, fork) })
	}
	do(0, r)
	others.Wait()
}

// Task is a method that shares a thread with others.
type Task struct {
	Share  int64 // its part of the work, relative to the other tasks
	Memory int64 // zero: all of the run's
	Delay  int64 // the work that it is taken to have done already, so that the others go first
	Do     func(*Run)
}

// turn is the state of a task under way. The task pauses in Over once its run has spent until.
type turn struct {
	share  int64
	delay  int64
	until  int64
	pause  func(struct{}) bool
	resume func() (struct{}, bool)
}

// turnWork is the most work in one turn. It lasts a fraction of a millisecond, which is far longer than a switch
// between tasks.
const turnWork = 8 * checkEvery

// Interleave runs tasks by turns until all have returned, starting with the first. Each task is a coroutine, so it
// needs no code of its own to pause and resume. Turns are measured in work and not by the clock, so they repeat
// exactly.
func (r *Run) Interleave(tasks ...Task) {
	parts := make([]*Run, len(tasks))
	for i, task := range tasks {
		part := r.Part(r.Incumbent, math.MaxInt64)
		part.Memory, part.turn = cmp.Or(task.Memory, r.Memory), &turn{share: task.Share, delay: task.Delay}
		resume, stop := iter.Pull(func(pause func(struct{}) bool) {
			part.turn.pause = pause
			if !part.Over() {
				task.Do(part)
				part.Over() // passes the last of its work on to r
			}
		})
		defer stop()
		part.turn.resume, parts[i] = resume, part
	}
	for len(parts) > 0 {
		next := slices.MinFunc(parts, func(a, b *Run) int {
			return cmp.Compare((a.spent+a.turn.delay)*b.turn.share, (b.spent+b.turn.delay)*a.turn.share)
		})
		next.turn.until = next.spent + min(next.spent+checkEvery, turnWork)
		if _, going := next.turn.resume(); !going {
			parts = slices.DeleteFunc(parts, func(part *Run) bool { return part == next })
		}
	}
}
