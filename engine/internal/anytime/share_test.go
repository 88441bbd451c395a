package anytime

import (
	"math"
	"slices"
	"testing"
)

func TestInterleavedTasksGetTheirSharesOfWorkAndMemory(t *testing.T) {
	const work = 10_000_000
	run := Start(t.Context(), Limits{Work: work, Memory: 100})
	var spent, memory [3]int64
	task := func(i int, share, bytes, most int64) Task {
		return Task{Share: share, Memory: bytes, Do: func(part *Run) {
			for stage := part.Part(NewIncumbent(), most); stage.Spend(10); {
			}
			spent[i], memory[i] = part.Spent(), part.Memory
		}}
	}
	run.Interleave(task(0, 3, 0, math.MaxInt64), task(1, 1, 40, math.MaxInt64), task(2, 1, 60, 5000))
	if ratio := float64(spent[0]) / float64(spent[1]); math.Abs(ratio-3) > 0.1 || spent[2] > 3*checkEvery {
		t.Errorf("the tasks took %v", spent)
	}
	if run.Spent() != spent[0]+spent[1]+spent[2] || run.Spent() < work || run.Spent() > work+turnWork || run.Used() < 1 {
		t.Errorf("the run counted %d of %v, and has used %v", run.Spent(), spent, run.Used())
	}
	if memory != [3]int64{100, 40, 60} {
		t.Errorf("the tasks had %v bytes", memory)
	}
}

func TestADelayedTaskLetsTheOthersGoFirst(t *testing.T) {
	const delay = 1_000_000
	run, began := Start(t.Context(), Limits{Work: 3 * delay}), int64(-1)
	run.Interleave(Task{Share: 1, Delay: delay, Do: func(*Run) { began = run.Spent() }}, Task{Share: 2, Do: func(part *Run) {
		for part.Spend(10) {
		}
	}})
	if began < 2*delay || began > 2*delay+2*turnWork {
		t.Errorf("it began after %d", began)
	}
}

func TestAProofEndsEveryThreadAndTask(t *testing.T) {
	run, seeds := Start(t.Context(), Limits{Threads: 3}), make([]uint64, 3)
	endless := Task{Share: 1, Do: func(run *Run) {
		for run.Spend(1) {
		}
	}}
	run.Parallel(func(thread int, run *Run) {
		if seeds[thread] = run.Seed; thread > 0 {
			endless.Do(run)
			return
		}
		run.Interleave(endless, Task{Share: 1, Do: func(run *Run) {
			run.Offer([]int{0}, 7, "test")
			run.Raise(7)
		}})
	})
	if slices.Sort(seeds); len(slices.Compact(seeds)) != 3 {
		t.Error("two threads had the same seed")
	}
}
