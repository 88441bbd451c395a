package cell

import (
	"cmp"
	"errors"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/explain"
	"example.com/tandem/engine/cell/internal/handshake"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// The internal packages cannot import this one, so they have types of their own. This file converts between the two.

// convertAll converts each item of a list. An empty list becomes nil.
func convertAll[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// listOf is convertAll for a list that is written as [] when it is empty.
func listOf[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return []To{}
	}
	return convertAll(list, convert)
}

// internal also fills in what a zero value stands for.
func (s Settings) internal() (*plant.Settings, *refusal.Error) {
	defaults := DefaultSettings()
	settings := &plant.Settings{
		BufferSize: s.BufferSize, Overtaking: s.Overtaking, MinWait: model.Time(s.MinWait), MaxWait: (*model.Time)(s.MaxWait), Margin: s.Margin,
		ChangeoverBy: [2]string{string(cmp.Or(s.ChangeoverBy[0], ChangeoverByOperator)), string(cmp.Or(s.ChangeoverBy[1], ChangeoverByOperator))},
		Transfer:     model.Transfer(cmp.Or(s.Transfer, defaults.Transfer)), Objective: model.Objective(cmp.Or(s.Objective, defaults.Objective)),
		Zone: cmp.Or(s.Zone, time.UTC), Hours: s.Hours, Holidays: s.Holidays, HolidayShifts: s.HolidayShifts, Windows: convertAll(s.Windows, Window.internal),
		PlannedTimesOnly: s.PlannedTimesOnly, Timer: s.Timer, Manual: s.Manual, Redo: s.Redo, FailureLimit: s.FailureLimit, CheckData: s.CheckData,
		SearchTime: model.Time(s.SearchTime), Settle: model.Time(s.Settle), Resend: model.Time(cmp.Or(s.Resend, defaults.Resend)),
		ReorderGain: s.ReorderGain, LongestWait: model.Time(s.LongestWait), Notice: model.Time(s.Notice),
		AssumedRepair: model.Time(cmp.Or(s.AssumedRepair, defaults.AssumedRepair)),
	}
	for i, manual := range s.Manual {
		if settings.Timer[i] = s.Timer[i] && !manual; manual && s.ChangeoverBy[i] == ChangeoverByOrder {
			settings.ChangeoverBy[i] = plant.ByOperator
		}
	}
	for _, product := range s.Products {
		if len(product.Data.Raw) > 0 {
			if settings.ProductData == nil {
				settings.ProductData = map[string]plant.Data{}
			}
			settings.ProductData[product.ID] = plant.Data(product.Data)
		}
	}
	return settings, settings.SetCatalogue(convertAll(s.Products, Product.internal), convertAll(s.Changeovers, func(r engine.Changeover) model.Changeover {
		return model.Changeover{Machine: r.Machine, From: r.From, To: r.To, Duration: model.Time(r.Duration)}
	}))
}

func (p Product) internal() model.Product {
	t := ownTimes(p.Cycle1, p.Cycle2, p.Setup1, p.Setup2, p.MinWait, p.MaxWait)
	return model.Product{ID: p.ID, Family: p.Family, Cycle1: t.Cycle1, Cycle2: t.Cycle2, Setup1: t.Setup1, Setup2: t.Setup2, MinWait: t.MinWait, MaxWait: t.MaxWait}
}

func ownTimes(cycle1, cycle2, setup1, setup2, minWait, maxWait *engine.Time) plant.OwnTimes {
	return plant.OwnTimes{Cycle1: (*model.Time)(cycle1), Cycle2: (*model.Time)(cycle2), Setup1: (*model.Time)(setup1), Setup2: (*model.Time)(setup2),
		MinWait: (*model.Time)(minWait), MaxWait: (*model.Time)(maxWait)}
}

func (j Job) internal() plant.JobSpec {
	spec := plant.JobSpec{ID: j.ID, P1: model.Time(j.P1), P2: model.Time(j.P2), Release: clock.Instant(j.Release), Due: clock.Instant(j.Due),
		Weight: j.Weight, Data: plant.Data(j.Data)}
	spec.SetLot(plant.Lot{Product: j.Product, Quantity: j.Quantity, P1: spec.P1, P2: spec.P2, OwnTimes: ownTimes(j.Cycle1, j.Cycle2, j.Setup1, j.Setup2, j.MinWait, j.MaxWait)})
	return spec
}

func (w Window) internal() plant.WindowSpec {
	return plant.WindowSpec{ID: w.ID, Machine: w.Machine, Kind: model.WindowKind(w.Kind), Duration: model.Time(w.Duration),
		Start: clock.Instant(w.Start), Cron: w.Cron, Earliest: clock.Instant(w.Earliest), Latest: clock.Instant(w.Latest),
		EveryRunning: model.Time(w.EveryRunning), EveryJobs: w.EveryJobs,
		Terms: plant.Terms{From: w.From, EveryWeeks: w.EveryWeeks, Hours: w.Hours, Crew: w.Crew, Confirm: w.Confirm,
			EveryPieces: w.EveryPieces, EveryElapsed: model.Time(w.EveryElapsed), Early: w.Early, Overlap: w.Overlap}}
}

func publicError(refused *refusal.Error) *Error {
	if refused == nil {
		return nil
	}
	return &Error{Code: ErrorCode(refused.Code), Field: refused.Field, Message: refused.Message}
}

func publicInputError(err error) error {
	if input, ok := errors.AsType[*model.InputError](err); ok {
		return (*engine.InputError)(input)
	}
	return err
}

func publicNotice(n notice.Notice) Notice {
	return Notice{Time: Instant(n.Time), Kind: NoticeKind(n.Kind), Job: n.Job, Machine: n.Machine, Order: n.Order, Window: n.Window, Message: n.Message}
}

func publicOrder(o handshake.Order) Order {
	return Order{Number: o.Number, Machine: o.Machine, Job: o.Job, Duration: engine.Time(o.Duration), Data: o.Data, Repeat: o.Repeat, StartBy: Instant(o.StartBy),
		Product: o.Product, Quantity: o.Quantity, Changeover: o.IsChangeover(), From: o.From}
}

func publicStop(s plant.Stop) Stop {
	return Stop{s.ID, s.Machine, engine.WindowKind(s.Kind), Instant(s.Start), Instant(s.End), s.Provisional}
}

func publicIdle(idle *interlock.Idle) *Idle {
	if idle == nil {
		return nil
	}
	return &Idle{Code: idle.Code, Reason: idle.Reason, Until: Instant(idle.Until)}
}

func publicExplanation(status JobStatus, e explain.Explanation, fields *JobFields) *Explanation {
	return &Explanation{status, Instant(e.Arrived), Instant(e.Due), e.WorkMinutes, listOf(e.Causes, func(c explain.Cause) Cause { return Cause(c) }), e.Summary, fields}
}
