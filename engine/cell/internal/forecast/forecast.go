// Package forecast works out what will happen to a plant's jobs. It changes nothing, and takes all timing from the engine's kernel.
package forecast

import (
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Row is one job's times. Those that are past are the actual ones.
type Row struct {
	*plant.Job
	Times
}

// Times are a job's spans on the two machines.
type Times struct {
	First, Second clock.Span
	Leaves1       clock.Instant // when it frees machine 1
	Position2     int           // its place in machine 2's sequence, from 1; zero without overtaking
}

// Leaves is when the job frees a machine.
func (t Times) Leaves(machine int) clock.Instant {
	if machine == 1 {
		return t.Leaves1
	}
	return t.Second.End
}

// On is the span on a machine.
func (t Times) On(machine int) clock.Span {
	if machine == 1 {
		return t.First
	}
	return t.Second
}

// Late reports whether the job ends after its due date.
func (r Row) Late() bool { return r.LateBy(r.Second.End) > 0 }

// Unplanned is an open job with no row.
type Unplanned struct {
	ID     string
	Held   bool
	Reason string
}

// Forecast is a plant's future, seen from one moment. It is timed in four parts, each from the state that the last
// one leaves: the operations under way, the rest of the started jobs, the jobs that must go next, and all others.
type Forecast struct {
	Now         clock.Instant
	Rows        []Row // in machine 1's sequence
	Unplanned   []Unplanned
	Changeovers []Changeover // those under way, then the planned ones in each machine's sequence
	model.Figures
	// With overtaking, Excess is the sum of the times by which started jobs pass their max_wait. OneSequence is why
	// machine 2 keeps machine 1's sequence all the same, or nil.
	Excess      model.Time
	OneSequence error
	Price       float64 // what the plant's Prices add to the cost when plans are ranked

	DueEnd  [2]clock.Instant // of each operation under way if it takes its planned time; that may be past
	OpEnd   [2]clock.Instant // when it is expected to end
	OpStart [2]clock.Instant // when it is expected to start, if it waits for a person; otherwise zero

	Pins plant.Pins // those in force

	Calendar model.Calendar           // with the movable windows placed, and the stops of maintenance by use
	Placed   map[string]clock.Instant // the starts of the movable windows that may still move
	ByUse    []plant.Stop             // with the times in which a machine waits for one

	Leading Leading
	Free    Free

	line      *planner.Line     // the rules alone, with no calendar
	places    *int              // of a limited buffer, less those that hold a job with no row
	origin    model.State       // after the operations under way
	state     model.State       // after the rows so far
	unfit     map[string]string // the reasons of the jobs that are known to find no room
	leadUntil clock.Instant     // a job that must go next leads if it is released by then, or by the time that machine 1 is free
}

// Leading is the part with the jobs that must go next: rush jobs, and those near their longest wait.
type Leading struct {
	Key     string        // their ids, each after a NUL, so that a later list can be compared by its suffix
	Problem model.Problem // with the jobs in their sequence
	Cost    float64
	End     clock.Instant // when they have left both machines
}

// Free is the part that a search may reorder.
type Free struct {
	Problem    model.Problem
	LowerBound float64
	OtherCost  float64 // of all other parts
	// Overtaking is all work that has not begun, if machine 2 has its own sequence. The two figures are then for that.
	Overtaking *model.Overtaking

	allWaiting *allWaiting // set if another sequence may put a job ahead of a leading one
}

// Of forecasts a plant. It times the sequence again if the timing has changed it. That
// happens when a job which fits only a gap that comes once loses its place, and may find another.
func Of(s *plant.State, now clock.Instant) (f *Forecast) {
	const mostTimings = 3
	sequence := s.Sequence
	for range mostTimings {
		plain := WithoutUse(s, now, sequence)
		s = plain.withOwnSequence2(s)
		f = plain.withMaintenanceByUse(s)
		if f != plain && !slices.Equal(f.Sequence2(), s.Sequence2) {
			s, sequence = f.withOwnSequence2(s), f.Sequence()
			continue
		}
		changed := plain.displaces(sequence) || f != plain && !slices.Equal(f.Sequence(), plain.Sequence())
		if !changed || slices.Equal(f.Sequence(), sequence) {
			break
		}
		sequence = f.Sequence()
	}
	return f
}

// WithoutUse times one sequence, and leaves maintenance by use out.
func WithoutUse(s *plant.State, now clock.Instant, sequence []string) *Forecast {
	f := (&Forecast{Now: now}).timeAll(s, sequence)
	if until, passed := f.passedInChangeover(); passed {
		return (&Forecast{Now: now, leadUntil: until}).timeAll(s, sequence)
	}
	return f
}

// passedInChangeover reports whether a changeover would be wasted, because a job that must go next is released by the
// next job's start. That is the next job's own changeover, or one that has begun for the other. It also gives that start.
func (f *Forecast) passedInChangeover() (start clock.Instant, passed bool) {
	queue := f.Queue()
	if len(queue) == 0 {
		return 0, false
	}
	start = queue[0].First.Start
	return start, len(f.Changeovers) > 0 && slices.ContainsFunc(queue[1:], func(r Row) bool {
		return isUrgent(r.Job) && r.Released() <= start && !strings.Contains(f.Leading.Key+"\x00", "\x00"+r.ID+"\x00") &&
			slices.ContainsFunc(f.Changeovers, func(c Changeover) bool { return c.Job == queue[0].ID || c.Job == r.ID && c.By != "" })
	})
}

// displaces reports whether a job of a sequence has found no room.
func (f *Forecast) displaces(sequence []string) bool {
	lost := map[string]bool{}
	for _, u := range f.Unplanned {
		lost[u.ID] = !u.Held
	}
	return slices.ContainsFunc(sequence, func(id string) bool { return lost[id] })
}

// Searchable reports whether there is anything for a search to choose.
func (f *Forecast) Searchable() bool {
	return len(f.Free.Problem.Jobs) > 0 || len(f.Placed) > 0 || f.Free.Overtaking != nil
}

// Queue is the rows of the jobs that have not started.
func (f *Forecast) Queue() []Row {
	first := slices.IndexFunc(f.Rows, func(r Row) bool { return r.Stage == plant.Waiting })
	if first < 0 {
		return nil
	}
	return f.Rows[first:]
}

// Sequence is the ids of the Queue.
func (f *Forecast) Sequence() []string {
	queue := f.Queue()
	sequence := make([]string, len(queue))
	for i, r := range queue {
		sequence[i] = r.ID
	}
	return sequence
}

// Next is the row of the next order that a machine will get.
func (f *Forecast) Next(machine int) (next Row, found bool) {
	for _, r := range f.Rows {
		if r.Length(machine) == 0 || !r.Awaits(machine) {
			continue
		}
		if machine == 1 || r.Position2 == 0 {
			return r, true
		}
		if !found || r.Position2 < next.Position2 {
			next, found = r, true
		}
	}
	return next, found
}

// ByID is the rows by their jobs' ids.
func (f *Forecast) ByID() map[string]Row {
	rows := make(map[string]Row, len(f.Rows))
	for _, r := range f.Rows {
		rows[r.ID] = r
	}
	return rows
}

// WhyUnplanned is the entry of a job that has no row.
func (f *Forecast) WhyUnplanned(id string) (Unplanned, bool) {
	if i := slices.IndexFunc(f.Unplanned, func(u Unplanned) bool { return u.ID == id }); i >= 0 {
		return f.Unplanned[i], true
	}
	return Unplanned{}, false
}

// Stranded is the job that occupies machine 1 and that will not move on, since it is on hold or cannot be planned.
func (f *Forecast) Stranded(s *plant.State) *plant.Job {
	if j := s.Blocker(); j != nil {
		if _, unplanned := f.WhyUnplanned(j.ID); unplanned && (f.places == nil || *f.places == 0) {
			return j
		}
	}
	return nil
}

// Stops lists the stops that meet a span.
func (f *Forecast) Stops(within clock.Span) []plant.Stop { return plant.StopsIn(f.Calendar, within) }

// Line is the kernel's view of the cell with the forecast's calendar.
func (f *Forecast) Line(s *plant.State) (*planner.Line, error) {
	return planner.NewLine(f.problem(s, nil, f.Calendar))
}

// StateBefore is the state that the operations under way and the rows before a job's leave.
func (f *Forecast) StateBefore(id string) model.State {
	state := f.origin
	for _, r := range f.Rows {
		if r.ID == id {
			break
		}
		if r.Stage != plant.On2 {
			state = f.after(state, r)
		}
	}
	if overtakes(f.Rows) {
		return f.withSecondBefore(state, id)
	}
	return state
}

func (f *Forecast) after(state model.State, r Row) model.State {
	job := r.At(f.Now)
	if r.Stage == plant.Waiting {
		return f.line.After(state, &job, f.slot(r.Times))
	}
	return f.line.AfterSecond(state, &job, f.slot(r.Times))
}

// Holds asks the kernel what fixes the starts of the job in a row, given the rows before it.
func (f *Forecast) Holds(s *plant.State, of Row) (holds [2]planner.Hold, err error) {
	line, err := f.Line(s)
	if err != nil {
		return holds, err
	}
	state, job := f.StateBefore(of.ID), of.At(f.Now)
	if of.Stage != plant.Waiting {
		_, holds[1], err = line.OperationsOf(&job).EarliestOperation(2, max(state.Free[1], of.First.End.Add(of.MinWait()).Sub(f.Now)), of.Length(2))
		return holds, err
	}
	placement, err := line.Earliest(state, job)
	return placement.Holds, err
}

func (f *Forecast) slot(t Times) model.Slot {
	return model.Slot{Start1: t.First.Start.Sub(f.Now), End1: t.First.End.Sub(f.Now), Start2: t.Second.Start.Sub(f.Now), End2: t.Second.End.Sub(f.Now),
		Leaves1: t.Leaves1.Sub(f.Now)}
}

func (f *Forecast) times(slot model.Slot) Times {
	return Times{First: f.span(slot.Start1, slot.End1), Second: f.span(slot.Start2, slot.End2), Leaves1: f.Now.Add(slot.Leaves1)}
}

func (f *Forecast) span(start, end model.Time) clock.Span {
	return clock.Span{Start: f.Now.Add(start), End: f.Now.Add(end)}
}

// FreeAt is when a state has a machine free, or both for zero.
func FreeAt(state model.State, machine int) model.Time {
	if machine == 0 {
		return max(state.Free[0], state.Free[1])
	}
	return state.Free[machine-1]
}

// Noise is the rounding error of a cost.
func Noise(cost float64) float64 { return 1e-6 + 1e-12*cost }
