package forecast

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// overtake times the rows again, with machine 2 in a sequence of its own. The timing in one sequence has already
// found the jobs that fit, machine 1's sequence and the places of the movable windows, and these stay.
func (f *Forecast) overtake(s *plant.State) {
	var pending []*Row
	done := 0 // the rows that machine 2 has begun
	for i := range f.Rows {
		if r := &f.Rows[i]; r.Stage == plant.On2 {
			done++
			r.Position2 = done
		} else {
			pending = append(pending, r)
		}
	}
	if len(pending) == 0 {
		return
	}
	problem := f.overtakingProblem(s, pending)
	plan, err := f.timeSecondWithPins(&problem, pending, s.Sequence2)
	if err != nil {
		f.OneSequence, f.Free.OtherCost, f.Free.LowerBound = err, 0, 0
		for k, r := range pending {
			r.Position2 = done + k + 1
		}
		return
	}
	for k, position := range plan.Second {
		r := pending[position]
		r.Times = f.times(plan.Jobs[position])
		r.Position2 = done + k + 1
	}
	f.Changeovers = slices.DeleteFunc(f.Changeovers, func(c Changeover) bool { return c.By == "" })
	f.addChangeovers(&plan.Plan)
	f.tally(s)
	f.Excess, f.Price = plan.Excess, plan.Price
	f.Free.Overtaking, f.Free.OtherCost, f.Free.LowerBound = &problem, f.Cost-plan.Cost, plan.LowerBound
}

// overtakingProblem is the jobs of the given rows after the operations under way.
func (f *Forecast) overtakingProblem(s *plant.State, rows []*Row) model.Overtaking {
	var problem model.Overtaking
	leads := make(map[string]bool, len(f.Leading.Problem.Jobs))
	for _, job := range f.Leading.Problem.Jobs {
		leads[job.ID] = true
	}
	jobs, urgent := make([]*plant.Job, len(rows)), []*plant.Job(nil)
	for i, r := range rows {
		if jobs[i] = r.Job; r.Stage != plant.Waiting {
			problem.Started = append(problem.Started, r.First.From(f.Now))
		} else if leads[r.ID] {
			problem.Leading++
		}
		if isUrgent(r.Job) {
			urgent = append(urgent, r.Job)
		}
	}
	slices.SortStableFunc(urgent, byUrgency)
	problem.Problem, problem.Urgent = f.problem(s, jobs, f.Calendar), plant.IDs(urgent)
	problem.Ready, problem.Prices = f.origin, s.Prices
	for _, w := range s.Windows {
		if w.Provisional() {
			problem.Movable = append(problem.Movable, w.ID)
		}
	}
	return problem
}

// OnSecond is the rows in the sequence in which machine 2 takes them. Callers must not change it.
func (f *Forecast) OnSecond() []Row { return onSecond(f.Rows) }

func onSecond(rows []Row) []Row {
	if !overtakes(rows) {
		return rows
	}
	sorted := make([]Row, len(rows))
	for _, r := range rows {
		sorted[r.Position2-1] = r
	}
	return sorted
}

// overtakes reports whether a forecast's rows are those of a cell with overtaking.
func overtakes(rows []Row) bool { return len(rows) > 0 && rows[0].Position2 != 0 }

// Queue2 is the rows of the jobs that machine 2 has not begun, in its sequence. It is nil without overtaking.
func (f *Forecast) Queue2() []Row {
	if !overtakes(f.Rows) {
		return nil
	}
	return slices.DeleteFunc(f.OnSecond(), func(r Row) bool { return r.Stage == plant.On2 })
}

// Sequence2 is the ids of Queue2.
func (f *Forecast) Sequence2() (ids []string) {
	for _, r := range f.Queue2() {
		ids = append(ids, r.ID)
	}
	return ids
}

// withOwnSequence2 is a state with the forecast's sequence for machine 2, so that timing it again inserts no job elsewhere.
func (f *Forecast) withOwnSequence2(s *plant.State) *plant.State {
	if !s.Settings.Overtaking {
		return s
	}
	changed := *s
	changed.Sequence2 = f.Sequence2()
	return &changed
}

// withSecondBefore puts into the state before a job on machine 1 what machine 2's own sequence leaves before that job.
func (f *Forecast) withSecondBefore(state model.State, id string) model.State {
	// The places in the buffer go by the number of jobs ahead on machine 1, whichever of them machine 2 takes.
	ahead := slices.IndexFunc(slices.DeleteFunc(slices.Clone(f.Rows), func(r Row) bool { return r.Stage == plant.On2 }), func(r Row) bool { return r.ID == id })
	second, reached := f.origin, false
	state.Starts2 = nil
	for k, r := range f.Queue2() {
		if k < ahead && f.places != nil {
			state.Starts2 = &model.Starts{At: r.Second.Start.Sub(f.Now), Earlier: state.Starts2}
		}
		if reached = reached || r.ID == id; !reached {
			second = f.after(second, r)
		}
	}
	state.Free[1], state.Mounted[1], state.SetUpFor[1] = second.Free[1], second.Mounted[1], second.SetUpFor[1]
	return state
}

// BufferAlone forecasts only the jobs that are through machine 1, as if that machine had no others.
func BufferAlone(s *plant.State, of *Forecast) *Forecast {
	alone := s.Clone()
	alone.Started = slices.DeleteFunc(alone.Started, func(j *plant.Job) bool { return j.Stage == plant.On1 })
	alone.Waiting, alone.Sequence, alone.Machine(1).Op = nil, nil, plant.Operation{}
	return Of(&alone, of.Now)
}

// isUrgent reports whether a job must go next once it is released.
func isUrgent(j *plant.Job) bool { return j.Rush != 0 || j.Aged }

// byUrgency puts rush jobs first, in the sequence in which they were marked, and then the jobs that have waited longest.
func byUrgency(a, b *plant.Job) int {
	const notRushed = ^uint64(0)
	return cmp.Or(cmp.Compare(cmp.Or(a.Rush, notRushed), cmp.Or(b.Rush, notRushed)), cmp.Compare(a.Released(), b.Released()))
}
