// Package cell is the live cell as a state machine: events in, effects out.
// It reads no clock, does no I/O and starts no goroutine, so any history can be replayed.
package cell

import (
	"example.com/tandem/engine/cell/internal/alarm"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/handshake"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/outlook"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/record"
	"example.com/tandem/engine/cell/internal/recorder"
	"example.com/tandem/engine/cell/internal/replan"
	"example.com/tandem/engine/cell/internal/search"
	"example.com/tandem/engine/internal/model"
)

// Cell is not safe for concurrent use: one loop owns it.
type Cell struct {
	clock           clock.Keeper
	plant           *plant.Plant
	saved           *record.Saved
	interlocks      *interlock.Interlocks
	handshake       *handshake.Handshake
	searches        search.Tracker
	lateness        alarm.Lateness
	recorder        *recorder.Recorder // nil unless the history is recorded
	warnings        []Warning          // sorted by topic
	experience      *outlook.Keeper
	savedExperience *record.Experience
	presentation
	publisher
	ledger
}

// ErrNewerFormat is Open's error for records that a later release has written.
var ErrNewerFormat = record.ErrNewerFormat

// Open restores a cell from its stored records; with none it is new. Order numbers
// go on above both the stored ones and usedOrders. Call Step once straight after.
func Open(settings Settings, records []Record, usedOrders uint64) (c *Cell, err error) {
	rules, refused := settings.internal()
	if refused != nil {
		return nil, publicError(refused)
	}
	p := plant.New(rules)
	c = &Cell{plant: p, interlocks: &interlock.Interlocks{Plant: p}, presentation: presentation{settings.Panels, settings.DataAsJSON}}
	c.handshake = handshake.New(c.interlocks)
	stored := convertAll(records, func(r Record) record.Record { return record.Record(r) })
	if c.saved, err = record.Load(stored, p, &c.clock); err != nil {
		return nil, err
	}
	if err = c.openHistory(settings.History, stored); err != nil {
		return nil, err
	}
	if c.savedExperience, err = record.LoadExperience(stored); err != nil {
		return nil, err
	}
	c.experience = outlook.NewKeeper(c.savedExperience.Model)
	p.LastOrder, c.revision = max(p.LastOrder, usedOrders), p.RevisionCeiling
	p.ConfigureWindows()
	c.ledger = ledgerOf(p)
	return c, nil
}

// Step applies events in their order, replans once, and says what must be done.
func (c *Cell) Step(reading Clock, events ...Event) Effects {
	effects, version := Effects{Replies: make([]Reply, len(events))}, c.plant.Version
	serial := c.plant.LastSerial
	c.readClock(reading)
	if c.recorder != nil {
		c.recorder.PassTime()
	}
	if c.snapshot == nil {
		c.handshake.Restarted()
		c.plant.ApplyCatalogue()
	}
	c.handshake.PassTime()
	if !c.clock.Behind {
		c.plant.PassWindows(c.snapshot == nil)
	}
	for i, event := range events {
		effects.Replies[i] = event.apply(c)
	}
	f := c.replan()
	c.handshake.FollowUp(f)
	needsSearch := c.raiseAlarms(f)
	c.experience.Observe(c.plant, serial)
	effects.Snapshot, effects.Search = c.publish(f, version, needsSearch)
	c.experience.Promise(c.snapshot.outlook, c.snapshot.shown, serial)
	c.completeReplies(effects.Replies, f)
	if !c.clock.Behind {
		c.plant.Tidy()
	}
	effects.Changes = c.changes(f)
	effects.Wake, c.ledger = c.nextWake(f), ledgerOf(c.plant)
	effects.Notices, c.plant.Notices = c.withReopening(convertAll(c.plant.Notices, publicNotice)), nil
	effects.Orders, c.handshake.Orders = convertAll(c.handshake.Orders, publicOrder), nil
	effects.Queries, c.handshake.Queries = convertAll(c.handshake.Queries, func(q handshake.Query) Query { return Query(q) }), nil
	return effects
}

func (c *Cell) readClock(reading Clock) {
	wasBehind := c.clock.Behind
	c.correct(c.clock.Read(clock.Reading{Wall: clock.Instant(reading.Wall), Uptime: model.Time(reading.Uptime)}))
	if c.clock.Behind && !wasBehind {
		c.plant.Notify(notice.Notice{Kind: notice.ClockBehind, Message: c.clock.Fault()})
	}
}

// correct brings every part of the cell to the clock's new time.
func (c *Cell) correct(fix clock.Correction) {
	if c.recorder != nil {
		c.recorder.Correct(fix)
	}
	c.plant.Correct(fix)
	c.plant.Now, c.interlocks.ClockFault = c.clock.Now, c.clock.Fault()
	if fix.Step() != 0 {
		c.handshake.Correct(fix)
		c.lateness.Correct(fix)
		c.experience.Forget()
		c.interlocks.SettleUntil, c.searchedAt = 0, 0
	}
}

// replan forecasts and acts in turn, until the forecast calls for nothing more.
func (c *Cell) replan() *forecast.Forecast {
	p := c.plant
	p.RefreshPrices()
	for round := 0; ; round++ {
		f := forecast.Of(&p.State, p.Now)
		p.Sequence, p.Sequence2 = f.Sequence(), f.Sequence2()
		if !c.searches.Proof(p).HoldsFor(f) {
			p.Invalidate()
		}
		if c.clock.Behind {
			return f
		}
		if !replan.Rearrange(p, f, round) && !c.handshake.Dispatch(f) {
			return f
		}
		p.Version++
	}
}

// raiseAlarms reports whether an alarm waits for a search. While the clock is behind, no forecast is worth an alarm.
func (c *Cell) raiseAlarms(f *forecast.Forecast) (needsSearch bool) {
	if c.clock.Behind {
		c.lateness = alarm.Lateness{}
		return false
	}
	for i, m := range c.plant.Machines {
		if m.Busy() && c.handshake.Stalled(i+1) == nil && (m.Op.Acknowledged || c.interlocks.LinkUp[i]) {
			alarm.Overrun(c.plant, f, i+1)
		}
	}
	alarm.BrokenWaits(c.interlocks, f)
	needsSearch = c.lateness.Check(c.plant, f, &c.searches)
	alarm.Unplanned(c.plant, f)
	return needsSearch
}
