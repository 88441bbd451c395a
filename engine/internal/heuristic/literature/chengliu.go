package literature

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/shop"
)

// mostRotations limits the rotations tried, so that the work stays linear in the number of jobs.
const mostRotations = 64

// chengLiu plans jobs that have all arrived around the next window. It follows Ben
// Chihaoui et al.'s outline of Cheng and Liu's algorithm, and has none of its guarantee.
func chengLiu(in *shop.Instance, run *anytime.Run) []int {
	plain, end := classic.GilmoreGomory.Solve(in)
	run.Spend(64 * len(plain))
	window, asJob, found := nextWindow(in, end)
	if !found {
		return plain
	}
	// Step 1: a tour in which the window is a job. Step 2: both tours, with jobs moved from one end to the other.
	around := classic.Tour(append(slices.Clone(in.Jobs), asJob), max(0, in.Ready.Free2-in.Ready.Free1))
	around = slices.DeleteFunc(around, func(j int) bool { return j == len(in.Jobs) })
	best := member{plain, in.Cost(plain)}
	try := func(sequence []int) {
		if cost := in.Cost(sequence); cost < best.cost {
			best = member{sequence, cost}
		}
	}
	for _, tour := range [][]int{plain, around} {
		for cut := 0; cut < len(tour) && run.Spend(len(tour)); cut += 1 + len(tour)/mostRotations {
			try(slices.Concat(tour[cut:], tour[:cut]))
		}
	}
	try(refill(in, best.sequence, window, asJob.P2))
	return best.sequence
}

// nextWindow finds when each machine first stops before end. It also describes that pair of stops as a job: P1 is
// how much later machine 2 stops, and P2 how much later it resumes.
func nextWindow(in *shop.Instance, end shop.Time) (start shop.State, asJob shop.Job, found bool) {
	first, stops1 := in.Calendar1.MaintenanceIn(in.Ready.Free1, end)
	second, stops2 := in.Calendar2.MaintenanceIn(in.Ready.Free1, end)
	switch {
	case !stops2 || stops1 && first.End < second.Start:
		second = first
	case !stops1 || second.End < first.Start:
		first = second
	}
	asJob = shop.Job{P1: max(0, second.Start-first.Start), P2: max(0, second.End-first.End)}
	return shop.State{Free1: first.Start, Free2: second.Start}, asJob, stops1 || stops2
}

// refill is step 3. It finds the first job that does not fit before the window, and puts the largest job that
// still fits in its place. The jobs after the window get a Gilmore–Gomory tour of their own.
func refill(in *shop.Instance, sequence []int, window shop.State, lag shop.Time) []int {
	sequence = slices.Clone(sequence)
	left, state := sequence, in.Ready
	fits := func(j int) bool { return in.Step(state, &in.Jobs[j]).Dominates(window) }
	for len(left) > 0 && fits(left[0]) {
		state, left = in.Step(state, &in.Jobs[left[0]]), left[1:]
	}
	if fitting := slices.DeleteFunc(slices.Clone(left), func(j int) bool { return !fits(j) }); len(fitting) > 0 {
		largest := slices.MaxFunc(fitting, func(a, b int) int {
			return cmp.Compare(in.Jobs[a].P1+in.Jobs[a].P2, in.Jobs[b].P1+in.Jobs[b].P2)
		})
		bringToFront(left, slices.Index(left, largest))
		left = left[1:]
	}
	copy(left, pick(left, classic.Tour(pick(in.Jobs, left), lag)))
	return sequence
}
