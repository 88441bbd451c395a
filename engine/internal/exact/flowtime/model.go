package flowtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

const (
	// mostJobs is the most jobs for which a network is built. Above it, only the assignment bound is raised.
	mostJobs = 1000
	// mostCost limits a cost, which leaves room to count in fractions and to sum dual values.
	mostCost = 1 << 48
	// heldPositions is the number of first positions in which release dates count. They cost most there.
	heldPositions = 12
	// clockSteps is how finely the time on machine 1 is followed in those positions.
	clockSteps = 256
)

// model is the problem that the network solves: the weighted sum of ends by position.
// A sequence that costs c here costs at least offset + unit·c in the instance.
//
// A job's lag is the time from its end on machine 1 to its end on machine 2. Its time on
// machine 1 delays every later job, so the cost of a sequence is Σ tail·p1 + weight·lag.
type model struct {
	kinds          []kind
	kindOf         []int // by job
	flow, makespan int64
	lag            int64 // before the first job
	lastRelease    int64
	unit, offset   shop.Cost
	rounded        bool
}

// kind stands for identical jobs, which are one choice. Kinds are sorted, short ones first.
type kind struct {
	p1, p2, release int64
	jobs            []int
}

// prefix is the start of a sequence, reduced to what matters besides its set of jobs.
type prefix struct {
	cost, lag int64
	// clock is an upper bound on the time on machine 1. It stops at the last release.
	clock int64
}

// Refuses says why Solve can only bound an instance, and not solve it.
func Refuses(in *shop.Instance) error {
	if err := Scope.Refuses(in); err != nil || len(in.Jobs) == 0 {
		return err
	}
	if len(in.Jobs) > mostJobs {
		return fmt.Errorf("it takes at most %d jobs", mostJobs)
	}
	l := linearise(in)
	lastEnd := in.Ready.Free2
	for j, job := range in.Jobs {
		if l.jobs[j].release > 0 {
			return errors.New("it needs all jobs to be released by the time that the first can start")
		}
		lastEnd = max(lastEnd, in.Ready.Free1, job.Release) + job.P1 + job.P2
	}
	for j, job := range in.Jobs {
		if job.Due < lastEnd && l.jobs[j].weight != job.Flow+job.Late {
			return errors.New("it takes no due dates that depend on the order")
		}
		if l.jobs[j].weight != l.jobs[0].weight {
			return errors.New("it needs all jobs to weigh the same")
		}
	}
	if newModel(l).rounded {
		return errors.New("its times and weights have too many digits")
	}
	return nil
}

// newModel gives every job the least weight of any. A bound on the cost of the weight above that goes into the
// offset.
func newModel(l *linear) *model {
	least := slices.MinFunc(l.jobs, func(a, b linearJob) int { return cmp.Compare(a.weight, b.weight) }).weight
	timeShift, weightShift := l.shifts(least)
	m := &model{
		kindOf: make([]int, len(l.jobs)),
		flow:   int64(least >> weightShift), makespan: int64(l.makespan >> weightShift),
		lag:  int64(l.lag >> timeShift),
		unit: 1 << (timeShift + weightShift), offset: l.constant + l.weightedEnds(least),
		rounded: timeShift+weightShift > 0,
	}
	single := make([]kind, len(l.jobs))
	for j, job := range l.jobs {
		single[j] = kind{int64(job.p1 >> timeShift), int64(job.p2 >> timeShift), int64(job.release >> timeShift), []int{j}}
		m.lastRelease = max(m.lastRelease, single[j].release)
	}
	slices.SortStableFunc(single, compareKinds)
	for _, one := range single {
		if last := len(m.kinds) - 1; last >= 0 && compareKinds(m.kinds[last], one) == 0 {
			m.kinds[last].jobs = append(m.kinds[last].jobs, one.jobs...)
		} else {
			m.kinds = append(m.kinds, one)
		}
		m.kindOf[one.jobs[0]] = len(m.kinds) - 1
	}
	return m
}

func compareKinds(a, b kind) int {
	return cmp.Or(cmp.Compare(a.p1+a.p2, b.p1+b.p2), cmp.Compare(a.p1, b.p1), cmp.Compare(a.release, b.release))
}

// shifts says how many bits times and weights must lose for costs to stay below mostCost,
// even on a path that repeats the longest job.
func (l *linear) shifts(flow shop.Cost) (timeShift, weightShift int) {
	var longest, lastRelease shop.Time
	for _, job := range l.jobs {
		longest, lastRelease = max(longest, job.p1+job.p2), max(lastRelease, job.release)
	}
	horizon := int64(l.lag+lastRelease+longest*shop.Time(len(l.jobs))) + 1
	weight := int64(flow)*int64(len(l.jobs)) + int64(l.makespan)
	for weight>>weightShift > mostCost/(horizon>>timeShift) || horizon>>timeShift > mostCost {
		if horizon>>timeShift > weight>>weightShift {
			timeShift++
		} else {
			weightShift++
		}
	}
	return timeShift, weightShift
}

func (m *model) positions() int { return len(m.kindOf) }

// tail is the total weight of the given position and all after it.
func (m *model) tail(position int) int64 {
	if position == m.positions() {
		return 0
	}
	return m.flow*int64(m.positions()-position) + m.makespan
}

func (m *model) weight(position int) int64 {
	if position == m.positions()-1 {
		return m.flow + m.makespan
	}
	return m.flow
}

// released reports whether every job is free to start.
func (m *model) released(clock int64) bool { return clock == m.lastRelease }

// hold is how long a job holds machine 1, its wait for release included, and the clock after it.
// Rounding the clock up can only shorten later waits, so the model stays a relaxation.
func (m *model) hold(position int, clock int64, job *kind) (length, after int64) {
	if m.released(clock) {
		return job.p1, clock
	}
	length = max(0, job.release-clock) + job.p1
	if position+1 >= heldPositions {
		return length, m.lastRelease
	}
	unit := m.lastRelease/clockSteps + 1
	return length, min(m.lastRelease, (clock+length+unit-1)/unit*unit)
}

func (m *model) start() prefix { return prefix{lag: m.lag} }

// extend puts a job of the given kind at the given position, after p.
func (m *model) extend(p prefix, position, kind int) prefix {
	job := &m.kinds[kind]
	length, clock := m.hold(position, p.clock, job)
	lag := max(p.lag-length, 0) + job.p2
	return prefix{p.cost + m.tail(position)*length + m.weight(position)*lag, lag, clock}
}

// follow extends p by a run of kinds that begins at the given position.
func (m *model) follow(p prefix, position int, run []int) prefix {
	for i, kind := range run {
		p = m.extend(p, position+i, kind)
	}
	return p
}

func (m *model) cost(sequence []int) int64 { return m.follow(m.start(), 0, sequence).cost }

// kindsOf turns a sequence of jobs into one of kinds.
func (m *model) kindsOf(jobs []int) []int {
	sequence := make([]int, len(jobs))
	for i, j := range jobs {
		sequence[i] = m.kindOf[j]
	}
	return sequence
}

// jobsOf turns a sequence of kinds into one of jobs.
func (m *model) jobsOf(sequence []int) []int {
	jobs, used := make([]int, len(sequence)), make([]int, len(m.kinds))
	for i, kind := range sequence {
		jobs[i] = m.kinds[kind].jobs[used[kind]]
		used[kind]++
	}
	return jobs
}

// instanceBound turns a lower bound of the model into one of the instance.
func (m *model) instanceBound(bound int64) shop.Cost { return m.offset + m.unit*shop.Cost(bound) }
