package literature

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// H1 to H4 are Rakrouki and Ladhari's variants of NEH. H1 inserts the jobs by release.
func H1(in *shop.Instance, run *anytime.Run) []int { return neh(in, run, FIFO(in)) }

// H2 inserts them by release plus work.
func H2(in *shop.Instance, run *anytime.Run) []int {
	return neh(in, run, ranked(in, func(job *shop.Job) shop.Time { return job.Release + job.P1 + job.P2 }))
}

// H3 inserts them by their PRTCT at the start.
func H3(in *shop.Instance, run *anytime.Run) []int { return neh(in, run, byFirstPriority(in)) }

// H4 inserts them by 2·p1 + p2.
func H4(in *shop.Instance, run *anytime.Run) []int { return neh(in, run, ranked(in, weightedWork)) }

// H5 always appends the job with the least PRTCT.
func H5(in *shop.Instance, run *anytime.Run) []int {
	return appendByPriority(in, run, byFirstPriority(in)[0])
}

// H6 is H5, but begins with the least 2·p1 + p2, however late that job arrives.
func H6(in *shop.Instance, run *anytime.Run) []int {
	return appendByPriority(in, run, ranked(in, weightedWork)[0])
}

// H7 appends all the jobs that tie for the least PRTCT, in the sequence that NEH gives them.
func H7(in *shop.Instance, run *anytime.Run) []int {
	left, state := byFirstPriority(in), in.Ready
	var sequence []int
	ties := newPartial(in, run, state)
	for len(left) > 0 && run.Spend(2*len(left)) {
		least := prtct(in, state, &in.Jobs[left[mostUrgent(in, state, left)]])
		ties.restart(state)
		left = slices.DeleteFunc(left, func(j int) bool {
			tied := prtct(in, state, &in.Jobs[j]) == least
			if tied {
				ties.insert(j)
			}
			return tied
		})
		sequence, state = append(sequence, ties.sequence...), ties.end()
	}
	return append(sequence, left...)
}

// H8 takes the job with the least PRTCT behind the sequence so far, and inserts it where it costs least.
func H8(in *shop.Instance, run *anytime.Run) []int {
	s, left := newPartial(in, run, in.Ready), byFirstPriority(in)
	pair := min(2, len(left))
	s.insertAll(left[:pair])
	for left = left[pair:]; len(left) > 0 && run.Spend(len(left)); {
		at := mostUrgent(in, s.end(), left)
		s.insert(left[at])
		left = slices.Delete(left, at, at+1)
	}
	return append(s.sequence, left...)
}

func neh(in *shop.Instance, run *anytime.Run, jobs []int) []int {
	return newPartial(in, run, in.Ready).insertAll(jobs)
}

func appendByPriority(in *shop.Instance, run *anytime.Run, first int) []int {
	sequence, state := byFirstPriority(in), in.Ready
	at := slices.Index(sequence, first)
	for left := sequence; ; {
		bringToFront(left, at)
		state, left = in.Step(state, &in.Jobs[left[0]]), left[1:]
		if len(left) == 0 || !run.Spend(len(left)) {
			return sequence
		}
		at = mostUrgent(in, state, left)
	}
}

// prtct is the priority rule for total completion time: twice the start on machine 2, plus p2.
func prtct(in *shop.Instance, state shop.State, job *shop.Job) shop.Time {
	return 2*in.Step(state, job).Free2 - job.P2
}

func weightedWork(job *shop.Job) shop.Time { return 2*job.P1 + job.P2 }

func byFirstPriority(in *shop.Instance) []int {
	return ranked(in, func(job *shop.Job) shop.Time { return prtct(in, in.Ready, job) })
}

// mostUrgent is the position of the first job with the least PRTCT.
func mostUrgent(in *shop.Instance, state shop.State, jobs []int) (best int) {
	least := shop.Never
	for at, j := range jobs {
		if priority := prtct(in, state, &in.Jobs[j]); priority < least {
			best, least = at, priority
		}
	}
	return best
}
