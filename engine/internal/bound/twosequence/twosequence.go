// Package twosequence gives lower bounds that hold when each machine has a sequence of its own.
// docs/internals/overtaking.md has the arguments.
package twosequence

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Alone is the cost if each job had both machines to itself, and needed no changeover.
func Alone(in *shop.Overtaking) (cost shop.Cost) {
	var last shop.Time
	for j := range in.Jobs {
		job, calendars := &in.Jobs[j], in.Line.CalendarsOf(j)
		end := job.Release
		if j >= in.Started {
			_, end = calendars[0].Run(max(end, in.Ready.Free1), job.P1)
		}
		_, end = calendars[1].Run(max(end+in.Line.Jobs[j].MinWait, in.Ready.Free2), job.P2)
		cost, last = cost+job.Cost(end), max(last, end)
	}
	return cost + in.Makespan*shop.Cost(last)
}

// OneSequence is a relaxation whose best plan has one sequence for both machines, so that any method can bound it.
// A bound on it, plus offset, holds for in. Its jobs are those of a sequence that have work left, and jobs lists them.
//
// It has no changeovers, waits or limit on the buffer. Every waiting job is released when machine 1 comes free, and
// work there pauses for every stop. Machine 1 then loses nothing by following machine 2's sequence.
func OneSequence(in *shop.Overtaking, sequence []int) (relaxed shop.Instance, jobs []int, offset shop.Cost) {
	breaks := slices.Clone(in.Line.Pausing[0].Stops())
	for i := range breaks {
		breaks[i].Break = true
	}
	relaxed = shop.Instance{Rules: shop.Buffer, Ready: shop.State{Free2: in.Ready.Free2}, Makespan: in.Makespan,
		Calendar1: shop.NewCalendar(breaks), Calendar2: in.Line.Pausing[1]}
	for _, j := range sequence {
		job, release := in.Jobs[j], in.Ready.Free1
		if job.P1+job.P2 == 0 {
			offset += job.Cost(max(job.Release, in.Ready.Free2))
			continue
		}
		// A started job passes machine 1 in no time. Released no later than the waiting jobs, it holds none of them up.
		if j < in.Started {
			release = min(release, job.Release+in.Line.Jobs[j].MinWait)
		}
		offset += job.Flow * shop.Cost(release-job.Release)
		job.Release = release
		relaxed.Jobs, jobs = append(relaxed.Jobs, job), append(jobs, j)
	}
	return relaxed, jobs, offset
}

// mostPairs is the most pairs of sequences that EveryPair tries.
const mostPairs = 20_000

// Pairs is how many pairs of sequences an instance has, if they are few enough for EveryPair, and otherwise zero.
func Pairs(in *shop.Overtaking) int {
	pairs := 1
	for _, n := range []int{len(in.Jobs), len(in.Jobs) - in.Started - in.Leading} {
		for ; n > 1; n-- {
			if pairs *= n; pairs > mostPairs {
				return 0
			}
		}
	}
	return pairs
}

// EveryPair is the least relaxed cost of any pair of sequences, and a pair that has it. It gives up if the run ends.
func EveryPair(in *shop.Overtaking, run *anytime.Run) (least shop.Cost, best shop.Sequences, complete bool) {
	schedule, pair := in.NewSchedule(), shop.Sequences{First: in.Identity(), Second: in.Identity()}
	least = shop.Infinite
	for more := true; more; more = nextPermutation(pair.Second) || nextPermutation(pair.First[in.Started+in.Leading:]) {
		if cost := schedule.Relaxed(pair); cost < least {
			least, best = cost, pair.Clone()
		}
		if !run.Spend(schedule.Work) {
			return 0, best, false
		}
	}
	return least, best, true
}

// nextPermutation goes on to the next sequence in lexical order. After the last it goes back to the first, and reports false.
func nextPermutation(sequence []int) bool {
	rise := len(sequence) - 2
	for rise >= 0 && sequence[rise] > sequence[rise+1] {
		rise--
	}
	if rise < 0 {
		slices.Reverse(sequence)
		return false
	}
	tail := sequence[rise+1:]
	slices.Reverse(tail)
	larger, _ := slices.BinarySearch(tail, sequence[rise])
	sequence[rise], tail[larger] = tail[larger], sequence[rise]
	return true
}
