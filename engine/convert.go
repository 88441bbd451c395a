package engine

import (
	"errors"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// The planner cannot import this package, so it works on the types of internal/model.
// This file converts between the two. A test checks that no field is left out.

// convertAll converts each item of a list. A nil list stays nil.
func convertAll[From, To any](list []From, convert func(*From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i := range list {
		converted[i] = convert(&list[i])
	}
	return converted
}

// internal fails if the products or the changeover rules are wrong. The planner checks the rest.
func (p *Problem) internal() (model.Problem, error) {
	catalogue, err := model.NewCatalogue(convertAll(p.Products, (*Product).internal), convertAll(p.Changeovers, (*Changeover).internal))
	if err != nil {
		return model.Problem{}, publicError(err)
	}
	return model.Problem{
		Jobs:      internalJobs(p.Jobs),
		Transfer:  model.Transfer(p.Transfer),
		Objective: model.Objective(p.Objective),
		Ready:     model.State{Free: [2]model.Time{model.Time(p.Ready[0]), model.Time(p.Ready[1])}, Mounted: p.Mounted},
		Calendar:  p.Calendar.internal(),
		Catalogue: catalogue, BufferSize: p.BufferSize, MinWait: model.Time(p.MinWait), MaxWait: (*model.Time)(p.MaxWait),
	}, nil
}

// internalJobs fills each job in place, since copying such large values slows every Repair down.
func internalJobs(jobs []Job) []model.Job {
	converted := make([]model.Job, len(jobs))
	for i := range jobs {
		j, to := &jobs[i], &converted[i]
		to.ID, to.P1, to.P2, to.Release, to.Due, to.Weight = j.ID, model.Time(j.P1), model.Time(j.P2), model.Time(j.Release), (*model.Time)(j.Due), j.Weight
		to.Product, to.Quantity, to.Cycle1, to.Cycle2 = j.Product, j.Quantity, (*model.Time)(j.Cycle1), (*model.Time)(j.Cycle2)
		to.Setup1, to.Setup2, to.MinWait, to.MaxWait = (*model.Time)(j.Setup1), (*model.Time)(j.Setup2), (*model.Time)(j.MinWait), (*model.Time)(j.MaxWait)
	}
	return converted
}

func (p *Product) internal() model.Product {
	return model.Product{
		ID: p.ID, Family: p.Family, Cycle1: (*model.Time)(p.Cycle1), Cycle2: (*model.Time)(p.Cycle2),
		Setup1: (*model.Time)(p.Setup1), Setup2: (*model.Time)(p.Setup2), MinWait: (*model.Time)(p.MinWait), MaxWait: (*model.Time)(p.MaxWait),
	}
}

func (c *Changeover) internal() model.Changeover {
	return model.Changeover{Machine: c.Machine, From: c.From, To: c.To, Duration: model.Time(c.Duration)}
}

func (c *Calendar) internal() model.Calendar {
	return model.Calendar{Start: c.Start, Windows: convertAll(c.Windows, (*Window).internal), Hours: c.Hours, Holidays: c.Holidays,
		HolidayShifts: c.HolidayShifts, Overtime: convertAll(c.Overtime, (*Span).internal)}
}

func (w *Window) internal() model.Window {
	converted := model.Window{
		ID: w.ID, Machine: w.Machine, Kind: model.WindowKind(w.Kind), Start: model.Time(w.Start), Duration: model.Time(w.Duration),
		From: w.From, EveryWeeks: w.EveryWeeks, Hours: w.Hours, Crew: w.Crew,
		Cron: w.Cron, Skip: convertAll(w.Skip, func(t *Time) model.Time { return model.Time(*t) }),
	}
	if w.Within != nil {
		converted.Within = new(w.Within.internal())
	}
	return converted
}

func (s Span) internal() model.Span {
	return model.Span{Start: model.Time(s.Start), End: model.Time(s.End)}
}

func publicPlan(p *model.Plan) *Plan {
	if p == nil {
		return nil
	}
	return &Plan{
		Jobs:        convertAll(p.Jobs, publicSlot),
		Leaves1:     convertAll(p.Jobs, func(s *model.Slot) Time { return Time(s.Leaves1) }),
		Changeovers: convertAll(p.Changeovers, publicChangeover),
		Windows:     convertAll(p.Windows, publicWindow),
		Unplanned:   convertAll(p.Unplanned, func(u *model.Unplanned) Unplanned { return Unplanned(*u) }),
		Cost:        p.Cost, LowerBound: p.LowerBound, Optimal: p.Optimal, Method: p.Method, Elapsed: p.Elapsed,
		FlowTime: p.FlowTime, Makespan: p.Makespan, Tardiness: p.Tardiness, TotalCompletion: p.TotalCompletion,
	}
}

func publicSlot(s *model.Slot) Slot {
	return Slot{s.ID, Time(s.Start1), Time(s.End1), Time(s.Start2), Time(s.End2)}
}

func publicChangeover(c *model.PlannedChangeover) PlannedChangeover {
	return PlannedChangeover{c.Machine, c.Job, c.From, c.To, Time(c.Start), Time(c.End)}
}

// publicWindow converts a fixed window, which is the only form that the planner returns.
func publicWindow(w *model.Window) Window {
	return Window{ID: w.ID, Machine: w.Machine, Kind: WindowKind(w.Kind), Start: Time(w.Start), Duration: Time(w.Duration), Crew: w.Crew}
}

func publicChoice(c *planner.Choice) Choice {
	return Choice{Span{Time(c.Start), Time(c.End)}, c.AddedCost, Time(c.FinishDelay), c.MadeLate, Time(c.Delay), c.OffHours, c.Cause}
}

func publicError(err error) error {
	if input, ok := errors.AsType[*model.InputError](err); ok {
		return (*InputError)(input)
	}
	return err
}
