package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	second = engine.Second
	minute = engine.Minute
	hour   = engine.Hour
)

// faults says which kinds of trouble a run has. Each run draws its own few,
// since one that has them all seldom gets far enough to meet the rare cases.
type faults struct {
	crashes, disk, network, resets, clock bool
	machines                              bool // they break down, overrun, and now and then fail
	failures                              bool // a machine fails every order at once
	ahead                                 bool // controllers have numbers that Tandem never gave them
	stalls, brokers                       bool
}

// calendars says which of the stops a run may have that make each forecast dear.
type calendars struct{ recurring, byUse, movable bool }

// simulation is the real core in a made-up plant, where all that happens follows from the seed.
type simulation struct {
	*rand.Rand
	faults
	everFaulty bool
	calendars  calendars
	line       lineFeatures
	pace       engine.Time // how many times shorter than in a real cell the jobs, stops and faults are
	length     engine.Time // of the part of the run that has faults
	planted    plantedFault
	trace      func(format string, args ...any)
	settings   cell.Settings

	local  plantClock
	now    cell.Instant // the true time
	skew   engine.Time  // of the box's wall clock
	booted cell.Instant
	agenda []appointment

	disk     *fakeDisk
	core     *core // nil while the box is off
	inbox    []arrival
	alarm    int // only the latest one rings
	shown    *cell.Snapshot
	found    *cell.Improvement
	machines [2]*fakeMachine
	plant    plant
	people   people
	planner  *planner          // nil in most runs
	pins     map[string]string // those that were acknowledged; nil in most runs
	judge    *judge
	events   uint64
}

// arrival is an event on its way into the daemon.
type arrival struct {
	event    cell.Event
	meant    cell.Report // what a controller or the operator meant to report
	done     func(cell.Reply)
	miswired cell.Event // what a planted fault gives the core in its place
}

// readable prints a request with the values of its optional fields.
type readable struct{ cell.Event }

func (r readable) String() string {
	switch r.Event.(type) {
	case cell.AddJobs, cell.UpdateJob:
		return nullField.ReplaceAllString(asJSON(r.Event), "")
	}
	return fmt.Sprintf("%+v", r.Event)
}

var nullField = regexp.MustCompile(`"\w+":null,?`)

// noEvent stands for a message that the daemon has thrown away.
var noEvent cell.Event = cell.Delivered{}

type appointment struct {
	at   cell.Instant
	what func()
}

func newSimulation(seed uint64) *simulation { return newSimulationWith(seed, noFault) }

func newSimulationWith(seed uint64, planted plantedFault) *simulation {
	s := &simulation{planted: planted, Rand: rand.New(rand.NewPCG(seed, 0)), trace: func(string, ...any) {}}
	s.faults = faults{s.oneIn(3), s.oneIn(4), s.oneIn(3), s.oneIn(4), s.oneIn(6), s.oneIn(2), s.oneIn(5), s.oneIn(5), s.oneIn(3), s.oneIn(4)}
	if s.oneIn(20) {
		s.faults = faults{}
	}
	s.pace, s.calendars = 10, calendars{s.oneIn(16), s.oneIn(10), s.oneIn(5)}
	s.length = 2*minute + s.upTo(3*minute)
	if s.oneIn(100) {
		s.pace, s.calendars = 1, calendars{s.oneIn(2), s.oneIn(2), s.oneIn(2)}
		s.length = hour + s.upTo(4*hour)
	}
	s.local = s.drawClock()
	s.now = s.local.change.Add(-s.upTo(pick(s, s.length, 4*engine.Day)))
	if s.calendars.recurring && s.oneIn(2) { // shortly before the night or its end
		s.now = s.local.at(s.local.day(s.now), pick(s, 23*hour, 2*hour+20*minute)).Add(-s.upTo(s.length))
	}
	s.settings = s.drawSettings()
	s.drawLine()
	s.drawOvertaking(seed)
	s.drawPlanner(seed)
	if planted == noFault || planted == ignoreManual || planted == dropPin { // the other faults show sooner without these
		s.drawManual(seed)
		s.drawPins(seed)
	}
	s.everFaulty = s.faults != faults{} || s.line.revisions || s.settings.Manual != [2]bool{}
	s.disk = &fakeDisk{records: map[string][]byte{}, s: s}
	s.machines, s.plant = [2]*fakeMachine{newMachine(s, 1), newMachine(s, 2)}, plant{s: s}
	s.judge = newJudge(s)
	return s
}

func (s *simulation) drawSettings() cell.Settings {
	settings := cell.DefaultSettings()
	settings.PlannedTimesOnly = true // the judge works out every time from the settings
	settings.Transfer = pick(s, engine.Buffer, engine.NoWait, engine.Blocking)
	settings.Objective = pick(s, settings.Objective, engine.Objective{Makespan: 1}, engine.Objective{FlowTime: 0.5, Makespan: 2, Tardiness: 1})
	settings.Zone = s.local.zone
	if s.calendars.recurring && s.oneIn(4) {
		settings.Holidays = []string{dateOf(s.local.day(s.now) + pick[engine.Time](s, 0, 1, 1))}
	}
	if s.calendars.recurring {
		settings.Hours = pick(s, "", workingHours)
	}
	settings.Timer = [2]bool{s.oneIn(5), s.oneIn(5)}
	settings.FailureLimit = pick(s, 0, 1, 2, settings.FailureLimit, settings.FailureLimit)
	settings.Redo = s.oneIn(2)
	settings.Settle = pick(s, 0, settings.Settle)
	settings.Resend = pick(s, 30*second, minute) / s.pace
	settings.LongestWait = pick(s, 0, hour, settings.LongestWait) / s.pace
	settings.Notice = pick(s, 0, 5*minute, settings.Notice) / s.pace
	for range s.IntN(3) {
		settings.Windows = append(settings.Windows, s.drawWindow())
	}
	return settings
}

func (s *simulation) oneIn(n int) bool { return s.IntN(n) == 0 }

func (s *simulation) upTo(limit engine.Time) engine.Time {
	return 1 + engine.Time(s.Int64N(int64(limit)))
}

// about draws a length up to a limit that is given as for a real cell.
func (s *simulation) about(limit engine.Time) engine.Time { return s.upTo(limit / s.pace) }

// orderLife is how long after its sending an order may be started, as the manual has it.
func (s *simulation) orderLife() engine.Time { return s.settings.Resend * 5 / 2 }

func pick[T any](s *simulation, choices ...T) T { return choices[s.IntN(len(choices))] }

func (s *simulation) after(wait engine.Time, what func()) {
	at := s.now.Add(wait)
	i, _ := slices.BinarySearchFunc(s.agenda, at+1, func(a appointment, at cell.Instant) int { return cmp.Compare(a.at, at) })
	s.agenda = slices.Insert(s.agenda, i, appointment{at, what})
}

// every does something again and again, for as long as a condition holds.
func (s *simulation) every(longestWait engine.Time, while *bool, what func()) {
	s.after(s.upTo(longestWait), func() {
		if *while {
			what()
			s.every(longestWait, while, what)
		}
	})
}

func (s *simulation) clock() cell.Clock {
	return cell.Clock{Wall: s.now.Add(s.skew), Uptime: s.now.Sub(s.booted)}
}

// run plays a while with faults, then the rest without, and returns the first broken promise.
func (s *simulation) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if broken, is := cause.(*violation); is {
				err = broken
			} else {
				err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
		}
	}()
	s.trace("%+v %+v %+v %+v", s.faults, s.settings, s.machines[0].habits, s.machines[1].habits)
	s.trace("%s", asJSON(s.settings.Products)+asJSON([]*engine.Time{s.settings.MaxWait})+asJSON(s.settings.BufferSize))
	s.boot()
	s.people.busy = true
	s.addJobs(pick(s, 1, 3, 5))
	s.every(pick(s, 4*minute, 8*minute)/s.pace, &s.people.busy, s.makeRequest)
	s.every(pick(s, 5*minute, hour)/s.pace, &s.people.busy, s.intervene)
	s.every(5*minute/s.pace, new(true), s.makeRound)
	s.startPlanner()
	if s.pins != nil {
		s.every(3*minute/s.pace, &s.people.busy, s.priceAndChange)
	}
	seldom := min(s.length, 2*hour)
	s.every(seldom, &s.crashes, s.crash)
	s.every(seldom, &s.line.revisions, s.reviseCatalogue)
	s.every(seldom, &s.faults.disk, s.disk.breakDown)
	s.every(seldom, &s.faults.clock, s.stepClock)
	for _, m := range s.machines {
		s.every(2*seldom, &s.network, m.loseLink)
		s.every(seldom, &s.resets, m.reset)
		s.every(2*seldom, &s.faults.machines, m.breakDown)
		s.every(seldom, &s.failures, m.beginFailing)
		s.every(seldom, &s.stalls, m.stall)
		s.every(seldom, &s.brokers, m.restrict)
		s.every(seldom/2, &s.people.busy, m.babble)
	}
	s.passUntil(s.length, func() bool { return false })
	s.faults, s.people.busy, s.line.revisions, s.skew = faults{}, false, false, 0
	s.machines[0].failing, s.machines[1].failing = false, false
	s.windDown()
	return nil
}

// passUntil reports whether the goal was reached in time.
func (s *simulation) passUntil(limit engine.Time, goal func() bool) bool {
	for end := s.now.Add(limit); !goal(); {
		next := s.agenda[0]
		if next.at > end {
			return false
		}
		s.agenda, s.now = s.agenda[1:], next.at
		next.what()
	}
	return true
}

func (s *simulation) stepClock() {
	s.skew = pick(s, 0, s.upTo(minute), -s.upTo(minute), s.upTo(3*hour), -s.upTo(3*hour))
	s.judge.clockWrong = true
	s.trace("the clock is off by %d ms", s.skew)
}

func (s *simulation) crash() {
	if s.core == nil {
		return
	}
	s.trace("power cut")
	s.core, s.inbox, s.shown, s.found = nil, nil, nil, nil
	s.judge.restart()
	s.after(s.about(pick(s, second, minute, 30*minute)), func() {
		if s.faults.clock && s.oneIn(3) {
			s.skew, s.judge.clockWrong = -s.now.Sub(30_000), true
			s.after(s.about(5*minute), func() { s.skew = 0 })
		}
		s.boot()
	})
}

func (s *simulation) boot() {
	var err error
	s.booted = s.now
	s.core, err = newCore(s.miswiredSettings(), s.disk)
	if errors.Is(err, errDiskFault) {
		s.crash()
		return
	}
	s.judge.require(err == nil, promiseKept, "the stored state does not open: %v", err)
	s.step()
	for _, m := range s.machines {
		s.after(s.about(pick(s, second, 30*second)), m.connect)
	}
}

// deliver hands the daemon an event. Those that come close together share a step.
func (s *simulation) deliver(in arrival) {
	if s.core == nil {
		return
	}
	if s.inbox = append(s.inbox, in); len(s.inbox) == 1 {
		s.after(s.upTo(20), func() {
			if len(s.inbox) > 0 {
				s.step()
			}
		})
	}
}

// step does what the daemon's loop does, under the judge's eyes.
func (s *simulation) step() {
	batch, events, passed := s.inbox, make([]cell.Event, len(s.inbox)), make([]cell.Event, len(s.inbox))
	for i, in := range batch {
		events[i], passed[i] = in.event, cmp.Or(in.miswired, s.miswiredEvent(in.event))
		s.trace("in %T%+v", in.event, readable{in.event})
		s.judge.sawEvent(in.event)
		s.judge.hear(in.meant)
	}
	s.inbox, s.events = nil, s.events+uint64(max(1, len(events)))
	effects := s.core.handle(s.clock(), passed)
	powerCut, storedInDoubt := s.disk.endStep()
	if storedInDoubt && (powerCut || s.judge.stalled()) {
		s.judge.sawStoredStep(events)
	}
	if powerCut {
		s.crash()
		return
	}
	s.traceEffects(effects)
	s.judge.sawEffects(events, s.miswiredEffects(effects))
	s.release(effects)
	for i, in := range batch {
		if in.done != nil {
			in.done(effects.Replies[i])
		}
	}
	if s.crashes && len(effects.Changes) > 0 && s.oneIn(60) {
		s.crash()
	}
}

func (s *simulation) traceEffects(effects cell.Effects) {
	s.trace("step: %d changes, orders %+v, wake in %d ms", len(effects.Changes), effects.Orders, effects.Wake)
	for _, reply := range effects.Replies {
		if reply.Error != nil {
			s.trace("  refused: %s", reply.Error.Message)
		}
	}
	for _, notice := range effects.Notices {
		s.trace("  %s: %s", notice.Kind, notice.Message)
	}
}

func (s *simulation) release(effects cell.Effects) {
	for _, order := range effects.Orders {
		s.machines[order.Machine-1].send(order)
	}
	for _, query := range effects.Queries {
		s.machines[query.Machine-1].query()
	}
	if s.alarm++; effects.Wake > 0 {
		alarm := s.alarm
		s.after(s.sleep(effects.Wake), func() {
			if s.alarm == alarm && s.core != nil {
				s.step()
			}
		})
	}
	// Effects.Search depends on how long the real searches took, so the seed decides here.
	if s.shown = cmp.Or(effects.Snapshot, s.shown); effects.Snapshot != nil && len(effects.Changes) > 0 && s.oneIn(8) {
		s.search(effects.Snapshot)
	}
	for _, m := range s.machines {
		if s.shown != nil {
			m.callOperator()
		}
	}
}

// sleep skips the wake-ups that only refresh the forecast while a cell waits out a night or a long stop after the faults.
func (s *simulation) sleep(wake engine.Time) engine.Time {
	if s.people.busy || wake != minute || slices.ContainsFunc(s.judge.plan.Windows, func(stop cell.Stop) bool { return stop.Provisional }) {
		return wake
	}
	// The cell may mean to wake for a max_wait that passes later than the next refresh.
	if s.line.waits && slices.ContainsFunc(s.judge.plan.Jobs, func(job cell.PlannedJob) bool { return job.State == cell.JobBetween }) {
		return wake
	}
	longest := 2 * hour
	for _, m := range s.judge.state.Machines {
		switch {
		case m.Changeover != nil:
			longest = min(longest, m.Changeover.End.Sub(s.clock().Wall))
		case m.Current != nil:
			longest = min(longest, m.Current.End.Sub(s.clock().Wall))
		case m.Next != nil:
			longest = min(longest, m.Next.Start.Sub(s.clock().Wall))
		}
	}
	for _, c := range s.judge.plan.Changeovers {
		longest = min(longest, c.Start.Sub(s.clock().Wall))
	}
	return max(wake, longest-minute)
}

func (s *simulation) searchOptions() engine.Options {
	return engine.Options{Work: 3000, Threads: 1, Seed: s.Uint64()}
}

// search hands in its result at once, or when the cell has long moved on.
func (s *simulation) search(snapshot *cell.Snapshot) {
	found, err := snapshot.Search(context.Background(), s.searchOptions(), pick(s, nil, s.found), s.oneIn(3))
	s.judge.require(err == nil, promiseSound, "the search failed: %v", err)
	s.found = found
	running := s.core
	s.after(s.upTo(pick(s, 80, second, 20*minute/s.pace)), func() {
		if s.core == running {
			s.deliver(arrival{event: found})
		}
	})
}
