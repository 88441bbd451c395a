package plant

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Arrive makes waiting jobs of what was sent, if all of it is valid.
func (s *Settings) Arrive(sent []JobSpec, now clock.Instant) ([]*Job, *refusal.Error) {
	switch {
	case len(sent) == 0:
		return nil, refusal.New(refusal.CodeInvalid, "jobs", "jobs: the list is empty")
	case len(sent) > model.MaxJobs:
		return nil, tooManyJobs(0, len(sent))
	}
	jobs := make([]*Job, len(sent))
	problem := s.Problem(model.Calendar{})
	for i := range sent {
		jobs[i] = &Job{JobSpec: sent[i], Digest: sent[i].ContentDigest(), Arrived: now, Stage: Waiting}
		s.takeDefaults(&jobs[i].JobSpec)
		problem.Jobs = append(problem.Jobs, jobs[i].asSent(now))
	}
	if err := problem.Validate(); err != nil {
		return nil, refusal.Invalid(err)
	}
	for _, j := range jobs {
		s.resolve(j)
	}
	return jobs, nil
}

func tooManyJobs(open, more int) *refusal.Error {
	return refusal.New(refusal.CodeLimit, "jobs", "jobs: %d more beside the %d that are open would pass the limit of %d", more, open, model.MaxJobs)
}

// Admit refuses jobs that are too many, or that the recurring windows leave no room for.
func (s *State) Admit(jobs []*Job, now clock.Instant) *refusal.Error {
	if s.OpenJobs()+len(jobs) > model.MaxJobs {
		return tooManyJobs(s.OpenJobs(), len(jobs))
	}
	return s.checkFit(jobs, now)
}

func (s *State) checkFit(jobs []*Job, now clock.Instant) *refusal.Error {
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(j *Job) bool { return s.TooFarOff(j, now) })
	if len(jobs) == 0 || !s.recurs() {
		return nil
	}
	problem, ids := s.Settings.Problem(s.Settings.Calendar(now, s.Windows)), IDs(jobs)
	problem.Jobs = JobsAt(jobs, now)
	plan, err := planner.Repair(problem, ids)
	if err == nil && len(plan.Unplanned) > 0 {
		// In another place, such a job may reach a gap that comes once.
		plan, err = planner.Repair(problem, plan.Sequence())
	}
	if err != nil {
		return refusal.New(refusal.CodeLimit, "jobs", "%v", err)
	}
	if len(plan.Unplanned) == 0 {
		return nil
	}
	unfit := plan.Unplanned[0]
	field := "p2"
	if j := jobs[slices.Index(ids, unfit.ID)]; j.P1 > 0 && !s.fitsOnMachine1(j, now) {
		field = "p1"
	}
	return refusal.New(refusal.CodeUnplannable, field, "job %q: %s", unfit.ID, unfit.Reason)
}

func (s *State) fitsOnMachine1(j *Job, now clock.Instant) bool {
	line, err := s.Line(now)
	if err == nil {
		_, _, err = line.OperationsOf(new(j.At(now))).EarliestOperation(1, 0, j.Length(1))
	}
	return err == nil
}
