package cell

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/handshake"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// This file hands each event to the part that carries it out. A reply
// names its jobs and its window by id alone, until completeReplies fills them in.

// replyOf is the reply of a request that has nothing to show.
func replyOf(duplicate bool, refused *refusal.Error) Reply {
	return Reply{Duplicate: duplicate, Error: publicError(refused)}
}

func (r Reply) withJob(id string) Reply {
	if r.Error == nil {
		r.Jobs = []JobStatus{{ID: id}}
	}
	return r
}

func (r Reply) withWindow(id string) Reply {
	if r.Error == nil {
		r.Window = &Stop{ID: id}
	}
	return r
}

func (e AddJobs) apply(c *Cell) Reply {
	known, refused := c.plant.AddJobs(convertAll(e.Jobs, Job.internal))
	if refused != nil {
		return replyOf(false, refused)
	}
	reply := Reply{Jobs: make([]JobStatus, len(known)), Duplicate: !slices.Contains(known, false)}
	for i, j := range e.Jobs {
		reply.Jobs[i] = JobStatus{ID: j.ID, Duplicate: known[i]}
	}
	reply.Notes = c.doubtsAboutProducts(e.Jobs)
	if !reply.Duplicate {
		c.beginSettling()
	}
	return reply
}

// beginSettling gives the search a moment before a machine that was idle commits to a new job.
// Later arrivals do not prolong it, and a machine that has just finished does not wait.
func (c *Cell) beginSettling() {
	wasBusy := c.snapshot != nil && c.snapshot.plant.Machine(1).Busy()
	if settle := c.plant.Settings.Settle; !wasBusy && c.interlocks.SettleUntil == 0 && settle > 0 {
		c.interlocks.SettleUntil = c.plant.Now.Add(settle)
	}
}

func (e UpdateJob) apply(c *Cell) Reply {
	update := plant.Update{
		P1: (*model.Time)(e.P1), P2: (*model.Time)(e.P2), Release: (*clock.Instant)(e.Release), Due: (*clock.Instant)(e.Due),
		Weight: e.Weight, Data: (*plant.Data)(e.Data), Hold: e.Hold, Next: e.Next, Before: e.Before,
		Product: e.Product, Quantity: e.Quantity, OwnTimes: ownTimes(e.Cycle1, e.Cycle2, e.Setup1, e.Setup2, e.MinWait, e.MaxWait),
	}
	if outdated := c.checkState(e.ID, e.IfState); outdated != nil {
		// The state may differ because of this very change, which is then a repeat.
		if repeat, _ := plant.Trial(&c.plant.State, c.plant.Now).UpdateJob(e.ID, update); !repeat {
			return replyOf(false, outdated)
		}
	}
	duplicate, refused := c.plant.UpdateJob(e.ID, update)
	if !duplicate && refused == nil {
		c.searches.DropFromHint(e.ID)
	}
	reply := replyOf(duplicate, refused).withJob(e.ID)
	if j := c.plant.Job(e.ID); refused == nil && e.Quantity != nil && j.Lot != nil && (j.Lot.P1 > 0 && e.P1 == nil || j.Lot.P2 > 0 && e.P2 == nil) {
		reply.Notes = []string{"the job's own p1 or p2 is the time of the whole lot, and does not change with its quantity"}
	}
	return reply
}

func (e CancelJob) apply(c *Cell) Reply {
	if outdated := c.checkState(e.ID, e.IfState); outdated != nil {
		return replyOf(false, outdated)
	}
	return replyOf(c.plant.CancelJob(e.ID, e.Scrap)).withJob(e.ID)
}

func (e ReopenJob) apply(c *Cell) Reply {
	return replyOf(c.plant.ReopenJob(e.ID, e.Machine, (*plant.Data)(e.Data))).withJob(e.ID)
}

func (e ExplainJob) apply(c *Cell) Reply {
	if !c.plant.Knows(e.ID) {
		return replyOf(false, refusal.Unknown("job", e.ID))
	}
	return Reply{Explanation: &Explanation{JobStatus: JobStatus{ID: e.ID}}}
}

func (e AddWindow) apply(c *Cell) Reply {
	asked := plant.NewWindow(e.Window.internal())
	duplicate, refused := c.plant.AddWindow(asked)
	return settledReply(plant.Settled{ID: asked.ID, Duplicate: duplicate, Note: c.plant.DoubtAboutCrew(asked)}, refused)
}

func (e CancelWindow) apply(c *Cell) Reply { return replyOf(c.plant.CancelWindow(e.ID)) }

func (e SkipWindow) apply(c *Cell) Reply {
	skipped, duplicate, refused := c.plant.SkipWindow(e.ID, clock.Instant(e.Occurrence))
	reply := replyOf(duplicate, refused).withWindow(e.ID)
	if refused == nil {
		reply.Skipped = new(publicStop(skipped))
	}
	return reply
}

func (e MoveWindow) apply(c *Cell) Reply {
	id, duplicate, refused := c.plant.MoveWindow(e.ID, clock.Instant(e.Occurrence), clock.Instant(e.Start))
	return replyOf(duplicate, refused).withWindow(id)
}

func (e FinishChangeover) apply(c *Cell) Reply {
	if refused := refusal.CheckMachine(e.Machine); refused != nil {
		return replyOf(false, refused)
	}
	finished, stillOpen := c.handshake.FinishChangeover(e.Machine, e.Job, e.To)
	if stillOpen != "" {
		return Reply{Duplicate: true, Notes: []string{stillOpen}}
	}
	return Reply{Duplicate: !finished}
}

func (e Mount) apply(c *Cell) Reply {
	if refused := refusal.CheckMachine(e.Machine); refused != nil {
		return replyOf(false, refused)
	}
	reply := replyOf(c.plant.Mount(e.Machine, e.Product))
	if doubt := c.plant.Settings.DoubtAbout(e.Product); doubt != "" && reply.Error == nil {
		reply.Notes = []string{doubt}
	}
	return reply
}

func (e Pause) apply(c *Cell) Reply {
	paused := c.plant.Pause(e.Finish)
	return Reply{Duplicate: paused.Duplicate, Notes: paused.Warnings, Jobs: convertAll(paused.Affected, func(id string) JobStatus { return JobStatus{ID: id} })}
}

func (Resume) apply(c *Cell) Reply {
	fix, accepted := c.clock.Accept()
	if accepted {
		c.correct(fix)
		c.plant.LastSerial++ // so that the accepted time is stored
	}
	return Reply{Duplicate: !c.plant.Resume() && !accepted}
}

func (e ResolveOrder) apply(c *Cell) Reply {
	job, refused := c.handshake.Resolve(e.Order, plant.Outcome(e.Outcome))
	if job == "" {
		return replyOf(refused == nil, refused)
	}
	return Reply{}.withJob(job)
}

func (e Report) apply(c *Cell) Reply {
	if refused := refusal.CheckMachine(e.Machine); refused != nil {
		return replyOf(false, refused)
	}
	if c.plant.Settings.Manual[e.Machine-1] {
		e.Source = SourceOperator
	}
	switch byStatus, byHand := e.Source == SourceStatus, e.Source == SourceOperator; e.State {
	case Down:
		return replyOf(c.handshake.Down(e.Machine, plant.Breakdown{Until: clock.Instant(e.Until), Expected: clock.Instant(e.Expected), Reason: e.Reason,
			ByStatus: byStatus, ByHand: byHand, Lock: byHand && e.Lock}), nil)
	case Up:
		return replyOf(c.handshake.Up(e.Machine, byStatus, byHand))
	case Accepted, Started, Finished, Failed:
		share := e.Progress
		if !(share > 0 && share <= 1) { // the state counts all the same
			share = 0
		}
		return replyOf(c.handshake.Progress(handshake.Report{
			Machine: e.Machine, State: string(e.State), Order: e.Order, Job: e.Job, Reason: e.Reason, ByHand: byHand, Share: share, Pieces: max(0, e.Pieces)}))
	}
	return replyOf(false, refusal.New(refusal.CodeInvalid, "state", "state: %q is not accepted, started, finished, failed, down or up", e.State))
}

func (e Holding) apply(c *Cell) Reply {
	refused := refusal.CheckMachine(e.Machine)
	if refused == nil {
		refused = c.handshake.Holding(e.Machine, e.Order)
	}
	return replyOf(false, refused)
}

func (e Delivered) apply(c *Cell) Reply {
	c.handshake.Delivered(e.Order)
	return Reply{}
}

func (e Link) apply(c *Cell) Reply {
	refused := refusal.CheckMachine(e.Machine)
	if refused == nil {
		c.handshake.SetLink(e.Machine, e.Up, e.Reason, e.NoChangeovers)
	}
	return replyOf(false, refused)
}

func (e StorageFault) apply(c *Cell) Reply {
	c.interlocks.StorageFault = e.Reason
	return Reply{}
}

func (e Warning) apply(c *Cell) Reply {
	i, found := slices.BinarySearchFunc(c.warnings, e, func(a, b Warning) int { return cmp.Compare(a.Topic, b.Topic) })
	if found && c.warnings[i] == e {
		return Reply{}
	}
	if found {
		c.warnings = slices.Delete(c.warnings, i, i+1)
	}
	if e.Message != "" {
		c.warnings = slices.Insert(c.warnings, i, e)
		c.plant.Notify(notice.Notice{Kind: notice.Warning, Message: e.Message})
	}
	return Reply{}
}

func (i *Improvement) apply(c *Cell) Reply {
	if i != nil && c.searches.Take(c.plant, &i.result) {
		c.interlocks.SettleUntil = 0
	}
	return Reply{}
}
