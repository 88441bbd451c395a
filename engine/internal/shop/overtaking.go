package shop

import "slices"

// Overtaking is an instance in which each machine has a sequence of its own. The Instance must have a Line.
//
// Its first Started jobs have been begun on machine 1. Such a job has no P1, and its Release is its end there.
// Machine 1's sequence lists them first, by number, and then the next Leading jobs, also by number.
type Overtaking struct {
	Instance
	Started, Leading int
	Places           int   // in the buffer; the Line's own are ignored
	Urgent           []int // machine 2 starts no other job while one of these is ready for it; the most urgent first
	Prices           Prices
}

// Sequences are the job numbers in the sequence of each machine.
type Sequences struct{ First, Second []int }

// Clone is a copy that shares no memory.
func (s Sequences) Clone() Sequences { return Sequences{slices.Clone(s.First), slices.Clone(s.Second)} }

// Score ranks the plans of an Overtaking.
type Score struct {
	Excess Time // the sum of the times by which started jobs pass their max_wait
	Cost   Cost
	Price  float64
}

// Less reports whether a plan is better than another. No saving makes up for a passed max_wait.
func (s Score) Less(other Score) bool {
	const roundoff = 1e-3 // of the prices; costs are whole numbers
	return s.Excess < other.Excess || s.Excess == other.Excess && float64(other.Cost-s.Cost)+(other.Price-s.Price) > roundoff
}

const (
	// mostDelays is how often an overtaken job's start is put off before the job keeps its turn instead.
	// Putting it off also delays the jobs that overtake it, so that may never be enough.
	mostDelays = 4
	// mostUrgent is how many of the urgent jobs are looked at for each place on machine 2.
	mostUrgent = 32
	// mostPasses limits the timings of one pair of sequences.
	mostPasses = 3
	// mostTimings limits the sequences that Settle tries.
	mostTimings = 16
)

// Schedule times pairs of sequences, and holds the last result. It is for one goroutine.
type Schedule struct {
	Score
	Second  []int        // machine 2's sequence as it can be run
	Slots   []LineSlot   // by job; a started job's Start1 is its End1
	Mounted [2][]Product // by machine and position, before the job there
	Work    int          // the jobs that were timed for the last result, some of them more than once

	in        *Overtaking
	asGiven   bool // see runsAsGiven
	places    int
	first     []int
	jobs      []overtakingJob
	positions []secondPosition
	timed     int   // the positions on machine 1 that have their times
	keepTurn  []int // the positions on machine 1 of the jobs that may not be overtaken
	relaxed   bool
	delayed   bool
	urged     bool // an urgent job has gone ahead in this pass, even if that was taken back
	settled   []int
}

type overtakingJob struct {
	position  int // on machine 1
	taken     bool
	notBefore Time // the earliest start on machine 1 that machine 2's times leave it
	delays    int
}

// secondPosition is the state before a position on machine 2.
type secondPosition struct {
	free           Time
	furthest       int // the last position on machine 1 of the jobs before it, or -1
	wanted, urgent int // how many jobs at the front of those lists have been taken
}

// NewSchedule makes room for the timing of an instance.
func (in *Overtaking) NewSchedule() *Schedule {
	n := len(in.Jobs)
	return &Schedule{in: in, asGiven: in.runsAsGiven(), places: min(in.Places, n), Second: make([]int, n), Slots: make([]LineSlot, n),
		Mounted: [2][]Product{make([]Product, n+1), make([]Product, n+1)}, jobs: make([]overtakingJob, n), positions: make([]secondPosition, n+1)}
}

// Time runs machine 1 in the first sequence, and machine 2 as nearly in the second as the rules allow. So every pair
// has a valid plan. Machine 2 departs from its sequence for an urgent job, where the next job cannot get past a full
// buffer, and where a job would be overtaken for longer than its max_wait.
func (s *Schedule) Time(wanted Sequences) Score {
	s.relaxed, s.Work = false, 0
	s.pass(wanted.First, wanted.Second, s.in.Urgent)
	// A start that was put off for a sequence which was then given up may be later than it need be.
	for second, passes := wanted.Second, 1; s.delayed && passes < mostPasses && (s.urged || !slices.Equal(second, s.Second)); passes++ {
		s.settled = append(s.settled[:0], s.Second...)
		second = s.settled
		s.pass(wanted.First, second, nil)
	}
	if s.in.Prices != (Prices{}) {
		s.Price = s.price()
	}
	return s.Score
}

// Settle is Time, repeated with the sequence that machine 2 could run, so that its own result gives the same plan again.
// Where a few sequences lead to each other in turn, it takes the best of their plans, whichever it began with.
func (s *Schedule) Settle(wanted Sequences) Score {
	var tried [][]int
	var scores []Score
	for second := wanted.Second; len(tried) < mostTimings; second = slices.Clone(s.Second) {
		tried, scores = append(tried, second), append(scores, s.Time(Sequences{wanted.First, second}))
		best := slices.IndexFunc(tried, func(earlier []int) bool { return slices.Equal(earlier, s.Second) })
		if best < 0 {
			continue
		}
		for i := best + 1; i < len(tried); i++ {
			if scores[i].Less(scores[best]) || !scores[best].Less(scores[i]) && slices.Compare(tried[i], tried[best]) < 0 {
				best = i
			}
		}
		if best < len(tried)-1 {
			s.Time(Sequences{wanted.First, tried[best]})
		}
		break
	}
	return s.Score
}

// Relaxed is the cost of a pair of sequences if no job is urgent, has a limit on its wait, or is kept from sitting on
// machine 1 during maintenance. No valid plan with those sequences costs less.
func (s *Schedule) Relaxed(wanted Sequences) Cost {
	s.relaxed, s.Work = true, 0
	s.pass(wanted.First, wanted.Second, nil)
	return s.Cost
}

func (s *Schedule) pass(first, wanted, urgent []int) {
	in := s.in
	if s.asGiven {
		s.direct(Sequences{first, wanted})
		return
	}
	s.first, s.timed, s.keepTurn, s.delayed, s.urged = first, in.Started, s.keepTurn[:0], false, false
	for position, j := range first {
		if s.jobs[j] = (overtakingJob{position: position}); position < in.Started {
			s.Slots[j] = LineSlot{Slot: Slot{Start1: in.Jobs[j].Release, End1: in.Jobs[j].Release}}
		}
	}
	s.Mounted[0][in.Started], s.Mounted[1][0] = in.Line.Mounted[0], in.Line.Mounted[1]
	s.positions[0] = secondPosition{free: in.Ready.Free2, furthest: -1}
	for k := 0; k < len(first); {
		k = s.take(s.choose(k, wanted, urgent), k)
	}
	s.Score = Score{Cost: in.Makespan * Cost(s.positions[len(first)].free)}
	for position, j := range first {
		slot := &s.Slots[j]
		slot.Leaves1 = max(slot.End1, s.gate(position))
		s.Cost += in.Jobs[j].Cost(slot.End2)
		s.Excess += max(0, s.excess(j))
	}
}

// choose finds the job for position k on machine 2, and gives it its times.
func (s *Schedule) choose(k int, wanted, urgent []int) int {
	at := &s.positions[k]
	reach := max(k+s.places, s.in.Started-1) // the last position on machine 1 whose job can get there
	for _, position := range s.keepTurn {
		if !s.jobs[s.first[position]].taken {
			reach = min(reach, position)
		}
	}
	for s.jobs[wanted[at.wanted]].taken {
		at.wanted++
	}
	next := at.wanted
	for s.jobs[wanted[next]].taken || s.jobs[wanted[next]].position > reach {
		next++
	}
	j := wanted[next]
	for s.timed <= s.jobs[j].position {
		s.timeFirst(k)
	}
	s.timeSecond(j, k)
	for at.urgent < len(urgent) && s.jobs[urgent[at.urgent]].taken {
		at.urgent++
	}
	for _, other := range urgent[at.urgent:min(len(urgent), at.urgent+mostUrgent)] {
		if other == j {
			break
		}
		if !s.jobs[other].taken && s.jobs[other].position <= reach && s.goesAhead(other, j, k) {
			s.urged = true
			return other
		}
	}
	return j
}

// goesAhead reports whether an urgent job takes position k from job j, and if so gives it its times. It does if it is
// ready by j's start, unless j is started and would then pass its max_wait.
func (s *Schedule) goesAhead(urgent, j, k int) bool {
	line, start, position := s.in.Line, s.Slots[j].Start2, s.jobs[urgent].position
	for s.timed <= position && (s.timed == 0 || s.Slots[s.first[s.timed-1]].End1 <= start) {
		s.timeFirst(k)
	}
	if s.timed <= position || s.Slots[urgent].End1+line.Jobs[urgent].MinWait > start {
		return false
	}
	s.timeSecond(urgent, k)
	if j >= s.in.Started || line.Jobs[j].MaxWait == Never {
		return true
	}
	s.advance(urgent, k)
	s.timeSecond(j, k+1)
	inTime := s.excess(j) <= 0
	s.timeSecond(j, k)
	return inTime
}

// take gives position k on machine 2 to a job that has its times, and returns the next position to fill. That is an
// earlier one if the job must start later on machine 1, or may not be overtaken.
func (s *Schedule) take(j, k int) int {
	job := &s.jobs[j]
	overtaken := s.positions[k].furthest > job.position
	if from, tooEarly := s.laterStart(j, k); tooEarly && (overtaken || j >= s.in.Started) {
		s.delayed = true
		if overtaken {
			job.delays++
		}
		if overtaken && (j < s.in.Started || job.delays > mostDelays) {
			s.keepTurn = append(s.keepTurn, job.position)
		} else {
			job.notBefore = from
		}
		for ; s.positions[k].furthest > job.position; k-- {
			s.jobs[s.Second[k-1]].taken = false
		}
		s.timed = max(s.in.Started, job.position)
		return k
	}
	s.Second[k], job.taken = j, true
	s.advance(j, k)
	// A job that was timed before its gate was known is timed again.
	if gated := k + s.places; job.position < gated {
		s.timed = min(s.timed, max(gated, s.in.Started))
	}
	return k + 1
}

// advance sets the state after job j has had position k on machine 2.
func (s *Schedule) advance(j, k int) {
	at := s.positions[k]
	at.free, at.furthest = s.Slots[j].End2, max(at.furthest, s.jobs[j].position)
	if s.positions[k+1], s.Mounted[1][k+1] = at, s.Mounted[1][k]; s.in.Jobs[j].P2 > 0 {
		s.Mounted[1][k+1] = s.in.Line.Jobs[j].Product
	}
}

// laterStart reports whether job j ends too early on machine 1 for position k on machine 2, and gives a better start.
func (s *Schedule) laterStart(j, k int) (from Time, tooEarly bool) {
	slot, own := &s.Slots[j], &s.in.Line.Jobs[j]
	switch {
	case s.relaxed:
	case s.excess(j) > 0:
		return slot.Start2 - own.MaxWait - s.in.Jobs[j].P1, true
	case j >= s.in.Started && s.jobs[j].position == k+s.places: // it stays on machine 1 until machine 2 takes it
		return s.afterMaintenance(j, slot.Start2, own.MinWait == 0)
	}
	return 0, false
}

// afterMaintenance reports whether a job that leaves machine 1 at the given time would sit there during maintenance,
// and gives a better start. A job with no work there may instead pass straight through, if that is allowed.
func (s *Schedule) afterMaintenance(j int, leaves Time, mayPass bool) (from Time, sits bool) {
	end := s.Slots[j].End1
	if leaves <= end {
		return 0, false
	}
	stop, sits := s.in.Line.Pausing[0].MaintenanceIn(end, leaves)
	if mayPass && s.in.Jobs[j].P1 == 0 {
		return min(stop.End, leaves), sits
	}
	return stop.End, sits
}

// excess is how much longer than its max_wait a job waits.
func (s *Schedule) excess(j int) Time {
	return s.Slots[j].Start2 - s.Slots[j].End1 - s.in.Line.Jobs[j].MaxWait
}

// gate is when the buffer has a place for the job at a position on machine 1. Machine 2 must be timed that far.
func (s *Schedule) gate(position int) Time {
	if position < s.places {
		return -Never
	}
	return s.Slots[s.Second[position-s.places]].Start2
}

// timeFirst times the next position on machine 1, when the positions before k on machine 2 have their times.
func (s *Schedule) timeFirst(k int) {
	in, position := s.in, s.timed
	j, free, mounted := s.first[position], in.Ready.Free1, s.Mounted[0][position]
	job, own, slot, calendar := &in.Jobs[j], &in.Line.Jobs[j], &s.Slots[j], in.Line.CalendarsOf(j)[0]
	if position > 0 {
		free = max(free, s.Slots[s.first[position-1]].End1, s.gate(position-1))
	}
	slot.Changeover[0] = in.Line.Changeovers.Length(0, mounted, own.Kind)
	_, slot.SetUp[0] = in.Line.Pausing[0].Run(free, slot.Changeover[0])
	for from, sits := max(slot.SetUp[0], job.Release, s.jobs[j].notBefore), true; sits; {
		slot.Start1, slot.End1 = calendar.runWithMargin(from, job.P1, own.Margin[0])
		if sits = !s.relaxed && position < k+s.places; sits {
			from, sits = s.afterMaintenance(j, s.gate(position), true)
		}
	}
	if job.P1 > 0 {
		mounted = own.Product
	}
	s.Mounted[0][position+1] = mounted
	s.timed++
}

// timeSecond times job j at position k on machine 2.
func (s *Schedule) timeSecond(j, k int) {
	line, slot := s.in.Line, &s.Slots[j]
	own := &line.Jobs[j]
	slot.Changeover[1] = line.Changeovers.Length(1, s.Mounted[1][k], own.Kind)
	_, slot.SetUp[1] = line.Pausing[1].Run(s.positions[k].free, slot.Changeover[1])
	slot.Start2, slot.End2 = line.CalendarsOf(j)[1].runWithMargin(max(slot.End1+own.MinWait, slot.SetUp[1]), s.in.Jobs[j].P2, own.Margin[1])
	s.Work++
}
