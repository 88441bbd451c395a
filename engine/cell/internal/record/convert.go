package record

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// This file converts between the plant's types and the stored ones. A test checks that no field is left out.

func convertAll[From, To any](list []From, convert func(From) To) (converted []To) {
	for _, item := range list {
		converted = append(converted, convert(item))
	}
	return converted
}

func storedLedger(l plant.Ledger) ledger {
	stored := ledger{LastOrder: l.LastOrder, LastSerial: l.LastSerial, RevisionCeiling: l.RevisionCeiling, PausedFrom: l.PausedFrom, Finishing: l.Finishing, LeftPart: l.LeftPart}
	for i, m := range l.Machines {
		stored.Machines[i] = machine{
			Op: operation(m.Op), DownFrom: m.DownFrom, DownUntil: m.DownUntil, DownExpected: m.DownExpected, DownReason: m.DownReason,
			DownByWord: m.DownByWord, DownLocked: m.DownLocked, DownReported: m.DownReported,
			QuickFailures: m.QuickFailures, ReportsItself: m.ReportsItself, Expiring: m.Expiring,
			Mounted: m.Mounted, SetUpFor: m.SetUpFor, FailedChangeovers: m.FailedChangeovers,
		}
	}
	return stored
}

func (l ledger) restored() plant.Ledger {
	restored := plant.Ledger{LastOrder: l.LastOrder, LastSerial: l.LastSerial, RevisionCeiling: l.RevisionCeiling, PausedFrom: l.PausedFrom, Finishing: l.Finishing, LeftPart: l.LeftPart}
	for i, m := range l.Machines {
		restored.Machines[i] = plant.Machine{
			Op: plant.Operation(m.Op), DownFrom: m.DownFrom, DownUntil: m.DownUntil, DownExpected: m.DownExpected, DownReason: m.DownReason,
			DownByWord: m.DownByWord, DownLocked: m.DownLocked, DownReported: m.DownReported,
			QuickFailures: m.QuickFailures, ReportsItself: m.ReportsItself, Expiring: m.Expiring,
			Mounted: m.Mounted, SetUpFor: m.SetUpFor, FailedChangeovers: m.FailedChangeovers,
		}
	}
	return restored
}

func storedJob(j *plant.Job) job {
	stored := job{
		ID: j.ID, P1: j.P1, P2: j.P2, Release: j.Release, Due: j.Due, Weight: j.Weight, Data: data(j.Data),
		Digest: j.Digest, Source: j.Source, Serial: j.Serial, Arrived: j.Arrived, Stage: string(j.Stage),
		HeldFrom: j.HeldFrom, Holds: convertAll(j.Holds, func(s clock.Span) span { return span(s) }),
		Rush: j.Rush, Aged: j.Aged, Failures: j.Failures, Pieces: j.Pieces, Turn: j.Turn,
		Start1: j.Start1, End1: j.End1, Start2: j.Start2, End2: j.End2, ByHand: j.ByHand, Reason: j.Reason, DataLost: j.DataLost, ProductData: j.ProductData,
		AtRisk: j.AtRisk, Unfit: j.Unfit, NoWaitBroken: j.NoWaitBroken,
	}
	if j.Before != (plant.Pin{}) {
		stored.Before = new(pin(j.Before))
	}
	if l := j.Lot; l != nil {
		stored.Lot = &lot{l.Product, l.Quantity, l.P1, l.P2, ownTimes(l.OwnTimes)}
	}
	if d := j.Defaults; d != nil {
		stored.Defaults = &defaults{ownTimes(d.OwnTimes), data(d.Data)}
	}
	if c := j.Changeovers; c != nil {
		stored.Changeovers = []span{span(c[0]), span(c[1])}
	}
	return stored
}

func (j job) restored() *plant.Job {
	restored := &plant.Job{
		JobSpec: plant.JobSpec{ID: j.ID, P1: j.P1, P2: j.P2, Release: j.Release, Due: j.Due, Weight: j.Weight, Data: plant.Data(j.Data)},
		Digest:  j.Digest, Source: j.Source, Serial: j.Serial, Arrived: j.Arrived, Stage: plant.Stage(j.Stage),
		HeldFrom: j.HeldFrom, Holds: convertAll(j.Holds, func(s span) clock.Span { return clock.Span(s) }),
		Rush: j.Rush, Aged: j.Aged, Failures: j.Failures, Pieces: j.Pieces, Turn: j.Turn,
		Start1: j.Start1, End1: j.End1, Start2: j.Start2, End2: j.End2, ByHand: j.ByHand, Reason: j.Reason, DataLost: j.DataLost, ProductData: j.ProductData,
		AtRisk: j.AtRisk, Unfit: j.Unfit, NoWaitBroken: j.NoWaitBroken,
	}
	if j.Before != nil {
		restored.Before = plant.Pin(*j.Before)
	}
	if l := j.Lot; l != nil {
		restored.Lot = &plant.Lot{Product: l.Product, Quantity: l.Quantity, P1: l.P1, P2: l.P2, OwnTimes: plant.OwnTimes(l.Times)}
	}
	if d := j.Defaults; d != nil {
		restored.Defaults = &plant.Defaults{OwnTimes: plant.OwnTimes(d.Times), Data: plant.Data(d.Data)}
	}
	if c := j.Changeovers; len(c) == 2 {
		restored.Changeovers = &[2]clock.Span{clock.Span(c[0]), clock.Span(c[1])}
	}
	return restored
}

func storedWindow(w *plant.Window) window {
	return window{
		ID: w.ID, Machine: w.Machine, Kind: string(w.Kind), Duration: w.Duration, Start: w.Start, Cron: w.Cron,
		Earliest: w.Earliest, Latest: w.Latest, EveryRunning: w.EveryRunning, EveryJobs: w.EveryJobs,
		Digest: w.Digest, Configured: w.Configured, Skip: w.Skip, Fixed: w.Fixed, Over: w.Over, Cancelled: w.Cancelled,
		Running: w.Running, Jobs: w.Jobs, Round: w.Round, Announced: w.Announced,
		SkipWall: w.SkipWall, Terms: terms(w.Terms), Service: service(w.Service), Counts: counts(w.Counts),
	}
}

func (w window) restored() *plant.Window {
	return &plant.Window{
		WindowSpec: plant.WindowSpec{
			ID: w.ID, Machine: w.Machine, Kind: model.WindowKind(w.Kind), Duration: w.Duration, Start: w.Start, Cron: w.Cron,
			Earliest: w.Earliest, Latest: w.Latest, EveryRunning: w.EveryRunning, EveryJobs: w.EveryJobs, Terms: plant.Terms(w.Terms),
		},
		SkipWall: w.SkipWall, Service: plant.Service(w.Service), Counts: plant.Counts(w.Counts),
		Digest: w.Digest, Configured: w.Configured, Skip: w.Skip, Fixed: w.Fixed, Over: w.Over, Cancelled: w.Cancelled,
		Running: w.Running, Jobs: w.Jobs, Round: w.Round, Announced: w.Announced,
	}
}

func storedOutage(o plant.Outage) outage { return outage{o.Machine, o.Start, o.End} }

func (o outage) restored() plant.Outage {
	return plant.Outage{Machine: o.Machine, Span: clock.Span{Start: o.Start, End: o.End}}
}

func storedSettlement(s plant.Settlement) settlement { return settlement(s) }

func (s settlement) restored() plant.Settlement { return plant.Settlement(s) }
