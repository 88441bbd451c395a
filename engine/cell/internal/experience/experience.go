// Package experience keeps a small model of what a cell has seen: how run times
// scatter, how machines break down, which jobs arrive and when, and how well its dates have held.
package experience

import (
	"fmt"
	"math"
	"slices"

	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/internal/model"
)

const (
	// LeastJobs is how many jobs a cell must have completed before it estimates from them.
	LeastJobs = 30

	mostRatios, mostRepairs, mostErrors = 100, 40, 500
	// widestRatio limits the harm of a forgotten report.
	widestRatio = 4
)

// Model is what a cell has seen. Its lists hold the latest readings, oldest first.
// They are only appended to or cut, so a copy of the Model never changes.
type Model struct {
	Done     int // jobs, counted up to LeastJobs
	Machines [2]Machine
	Arrivals Arrivals
	// Errors are by how much jobs ended after the uncorrected date that was given at their arrival, in units of that date's uncertainty.
	Errors []float32
}

// Machine is what has been seen of one machine.
type Machine struct {
	Runs, Changeovers []float32 // real times as multiples of the forecast ones
	Repairs           []model.Time
	// Breakdowns have struck in Worked time. Both are halved now and then, so that old ones fade.
	Breakdowns float64
	Worked     model.Time
}

// Lack says why the model is no basis for estimates yet. It is empty if it is.
func (m *Model) Lack() string {
	if m.Done >= LeastJobs {
		return ""
	}
	return fmt.Sprintf("too little history: the cell has completed %d of the %d jobs that it needs", m.Done, LeastJobs)
}

// Observe learns from something that has ended.
func (m *Model) Observe(e *history.Entry) {
	switch e.Kind {
	case history.Operation, history.Changeover:
		m.Machines[e.Machine-1].observeWork(e)
	case history.Breakdown:
		machine := &m.Machines[e.Machine-1]
		if machine.Repairs = keep(machine.Repairs, e.Real, mostRepairs); e.Job != "" {
			machine.Breakdowns++
		}
	}
}

func (m *Machine) observeWork(e *history.Entry) {
	m.Worked += min(e.Real, widestRatio*e.Expected)
	if m.Breakdowns > mostRepairs || m.Worked > 60*model.Day {
		m.Breakdowns, m.Worked = m.Breakdowns/2, m.Worked/2
	}
	if !e.Measured || e.Expected <= 0 {
		return
	}
	ratios := &m.Runs
	if e.Kind == history.Changeover {
		ratios = &m.Changeovers
	}
	*ratios = keep(*ratios, min(float32(e.Real)/float32(e.Expected), widestRatio), mostRatios)
}

// CountDone notes a completed job.
func (m *Model) CountDone() { m.Done = min(m.Done+1, LeastJobs) }

// ObserveError notes how one date has held; see Errors.
func (m *Model) ObserveError(units float64) { m.Errors = keep(m.Errors, float32(units), mostErrors) }

// Correction is what must be added to uncorrected dates, in units of their uncertainty, for a share of them to hold.
// Jobs that wait together miss their dates together, so part of a miss is put down to chance and left uncorrected.
func (m *Model) Correction(share float64) float64 {
	const leastErrors, halfTrustedAt = 30, 100
	n := float64(len(m.Errors))
	if n < leastErrors {
		return 0
	}
	sorted := slices.Sorted(slices.Values(m.Errors))
	held, _ := slices.BinarySearch(sorted, math.SmallestNonzeroFloat32)
	chance := 0.5 / math.Sqrt(n)
	left := min(max((float64(held)/n-share)*halfTrustedAt/(n+halfTrustedAt), -chance), chance)
	return float64(sorted[min(int((share+left)*n), len(sorted)-1)])
}

// Caution is the share by which to widen dates while the record of errors is short. A cell that has seen
// little has missed the rare bad days, and its first errors are those of the jobs that ended soonest.
func (m *Model) Caution() float64 {
	const atFirst = 0.4
	return atFirst * max(0, 1-float64(len(m.Errors))/mostErrors)
}

// keep appends an item, and drops the oldest ones beyond a length.
func keep[T float32 | model.Time | Job](list []T, item T, most int) []T {
	return append(list[max(0, len(list)+1-most):], item)
}
