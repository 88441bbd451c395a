package daemon

import (
	"errors"
	"slices"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// plantedFault is a fault in the simulation's own wiring, which the judge must catch.
type plantedFault string

const (
	noFault            plantedFault = ""
	sendBeforeCommit   plantedFault = "send before the commit"
	ignoreFailedCommit plantedFault = "ignore a failed commit"
	dropQueries        plantedFault = "never ask after a lost report"
	finishEarly        plantedFault = "take a start for a finish"
	hideWindows        plantedFault = "acknowledge a window without passing it on"
	startOnSending     plantedFault = "take the sending of an order for its start"
	runRepeats         plantedFault = "run a repeated order again"
	strictDown         plantedFault = "drop a down with an unknown field"
	strictOthers       plantedFault = "drop any other report with an unknown field"
	dropStartBy        plantedFault = "leave out start_by"
	stretchStartBy     plantedFault = "let start_by reach into maintenance"
	noFailureLimit     plantedFault = "have no failure limit"
	hideSavedNumber    plantedFault = "drop a report about an unknown order"
	dropOnTime         plantedFault = "never clear an alarm"
	dropJobDone        plantedFault = "never announce a finished job"
	staleState         plantedFault = "publish the plan before the state"
	dropMachineUp      plantedFault = "never announce a repair"
	dropLateStart      plantedFault = "never announce a late start"
	repeatNoWait       plantedFault = "announce a broken no-wait rule twice"
	silentPause        plantedFault = "strand a part without a word"
	extraPlace         plantedFault = "count one place too many"
	hiddenPlace        plantedFault = "use one place too many, and do not show it"
	dropCleaning       plantedFault = "overlook the rules from a product to itself"
	dropFamilies       plantedFault = "overlook the families"
	earlyDone          plantedFault = "take the start of a changeover for its end"
	laterJobs          plantedFault = "start a job long after its changeover"
	hideOldController  plantedFault = "take every controller to know changeovers"
	forgetMounted      plantedFault = "forget what is mounted in a restart"
	forgetBuffer       plantedFault = "forget the buffer in a restart"
	dropMinWait        plantedFault = "overlook a job's min_wait"
	earlyEnd           plantedFault = "count a wait from before the real end"
	dropMaxWaitPassed  plantedFault = "never announce a passed max_wait"
	dropMargin         plantedFault = "keep no margin"
	quoteNoProduct     plantedFault = "quote a job without its product"
	dropCause          plantedFault = "leave a cause out of an explanation"
	boundIsCost        plantedFault = "give the cost as the bound"
	dropLock           plantedFault = "take a locked breakdown for any other"
	resumeUnasked      plantedFault = "go on past a part that machine 2 has left"
	dropLateWord       plantedFault = "drop a report about a settled order"
	overtakeUnasked    plantedFault = "let jobs overtake on a conveyor"
	hideSequence2      plantedFault = "show machine 1's sequence for machine 2"
	rushOnlyOnFirst    plantedFault = "mark a job as rush, and leave it where it is"
	dropPin            plantedFault = "acknowledge a pin without passing it on"
	ignoreManual       plantedFault = "take a hand-run machine for one that reports"
)

func TestSimulationCatchesPlantedFaults(t *testing.T) {
	for _, planted := range []struct {
		fault  plantedFault
		breaks promise
		// from is the seed at which the scan starts, to save time. If a change to the simulation
		// makes a scan slow, put in the seed that -v then prints.
		from uint64
	}{
		{sendBeforeCommit, promiseKept, 24},
		{sendBeforeCommit, promiseOnce, 23},
		{ignoreFailedCommit, promiseKept, 122},
		{finishEarly, promiseOnce, 5},
		{hideWindows, promiseMaintenance, 5},
		{hideWindows, promiseWindows, 0},
		{dropCovered, promiseServiced, 41},
		{dropOverdue, promiseServiced, 41},
		{dropConfirm, promiseHeld, 4},
		{dropCrew, promiseCrew, 0},
		{resetAtStart, promiseCounts, 15},
		{dropQueries, promiseEnds, 17},
		{startOnSending, promiseRoom, 49},
		{startOnSending, promiseWorked, 38},
		{runRepeats, promiseWorkedOnce, 51},
		{strictDown, promiseUp, 88},
		{strictOthers, promiseHeard, 6},
		{dropStartBy, promiseTimely, 16},
		{stretchStartBy, promiseClear, 923},
		{noFailureLimit, promiseSpared, 37},
		{hideSavedNumber, promiseEnds, 20},
		{dropOnTime, promiseAlarms, 0},
		{dropJobDone, promiseAgree, 0},
		{staleState, promiseAgree, 2},
		{dropMachineUp, promiseAgree, 0},
		{dropLateStart, promiseTold, 0},
		{repeatNoWait, promiseTold, 28},
		{silentPause, promiseTold, 17},
		{extraPlace, promiseBuffer, 1},
		{hiddenPlace, promiseBuffer, 13},
		{dropCleaning, promisePlanned, 0},
		{dropFamilies, promiseSetUp, 52},
		{earlyDone, promiseSetUp, 40},
		{hideWindows, promiseChangeoverTime, 40},
		{laterJobs, promiseChangeoverTime, 0},
		{hideOldController, promiseOldController, 280},
		{forgetMounted, promiseRemembered, 0},
		{forgetBuffer, promiseRemembered, 3},
		{dropMinWait, promisePlanned, 3},
		{earlyEnd, promiseWait, 346},
		{dropMaxWaitPassed, promiseWaitTold, 44},
		{dropMargin, promiseMaintenance, 30},
		{quoteNoProduct, promiseQuote, 19},
		{dropCause, promiseExplained, 0},
		{boundIsCost, promiseBound, 9},
		{dropLock, promiseLocked, 1},
		{resumeUnasked, promiseRoom, 514},
		{dropLateWord, promiseLateWord, 19},
		{overtakeUnasked, promiseOnce, 16},
		{hideSequence2, promiseSound, 26},
		{rushOnlyOnFirst, promiseOvertaking, 15},
		{dropPin, promisePinned, 0},
		{ignoreManual, promiseByHand, 6},
	} {
		t.Run(string(planted.fault), func(t *testing.T) {
			for seed := planted.from; seed < planted.from+2000; seed++ {
				s := newSimulationWith(seed, planted.fault)
				if !s.suits(planted.fault) {
					continue
				}
				if broken, is := errors.AsType[*violation](s.run()); is && broken.promise == planted.breaks {
					t.Logf("seed %d: %v", seed, broken)
					return
				}
			}
			t.Errorf("no seed shows that it breaks the promise that %s", planted.breaks)
		})
	}
}

// suits saves time by passing over the dear runs, and those that lack the trouble which brings a fault to light.
func (s *simulation) suits(fault plantedFault) bool {
	needs, known := map[plantedFault]bool{
		sendBeforeCommit: s.crashes, ignoreFailedCommit: s.faults.disk, dropQueries: s.network, runRepeats: s.stalls, dropStartBy: s.stalls,
		stretchStartBy: s.stalls && s.machines[0].hasClock, noFailureLimit: s.failures, hideSavedNumber: s.ahead, startOnSending: s.brokers,
		strictDown: s.faults.machines, dropLateStart: s.machines[0].slow, repeatNoWait: s.settings.Transfer == engine.NoWait,
		extraPlace: s.settings.BufferSize != nil, hiddenPlace: s.settings.BufferSize != nil, forgetBuffer: s.settings.BufferSize != nil && s.crashes, forgetMounted: s.line.rules && s.crashes,
		dropCleaning: s.line.rules, dropFamilies: s.line.rules, earlyDone: s.line.rules, laterJobs: s.line.rules, quoteNoProduct: s.line.rules,
		hideOldController: s.machines[0].old && s.line.rules, dropMinWait: s.line.waits, earlyEnd: s.settings.MinWait > 0, dropMaxWaitPassed: s.settings.MaxWait != nil,
		dropMargin: s.settings.Margin > 0, resumeUnasked: s.failures && !s.settings.Redo && s.plant.places() == 0,
		overtakeUnasked: s.plant.places() > 0 && !s.settings.Overtaking, hideSequence2: s.settings.Overtaking, rushOnlyOnFirst: s.settings.Overtaking,
		dropPin: s.pins != nil, ignoreManual: s.settings.Manual[0],
		dropCovered: s.planner != nil, dropOverdue: s.planner != nil, dropConfirm: s.planner != nil, dropCrew: s.planner != nil, resetAtStart: s.planner != nil,
	}[fault]
	return s.pace > 1 && !s.calendars.recurring && (needs || !known)
}

// miswiredSettings are those that the core gets to see.
func (s *simulation) miswiredSettings() cell.Settings {
	settings := s.settings
	switch s.planted {
	case noFailureLimit:
		settings.FailureLimit = 0
	case extraPlace, hiddenPlace:
		settings.BufferSize = new(*settings.BufferSize + 1)
	case dropCleaning:
		settings.Changeovers = slices.DeleteFunc(slices.Clone(settings.Changeovers), func(r engine.Changeover) bool { return r.From == r.To && r.To != "" })
	case dropFamilies:
		settings.Products = slices.Clone(settings.Products)
		for i := range settings.Products {
			settings.Products[i].Family = ""
		}
	case overtakeUnasked:
		settings.Overtaking = true
	case ignoreManual:
		settings.Manual = [2]bool{}
	case dropMargin:
		settings.Margin = 0
	default:
	}
	return settings
}

// miswiredEvent is what the core gets to see of an event.
func (s *simulation) miswiredEvent(event cell.Event) cell.Event {
	if update, is := event.(cell.UpdateJob); is && s.planted == dropPin {
		update.Before = nil
		return update
	}
	switch e := event.(type) {
	case cell.AddWindow:
		if s.planted == hideWindows {
			return noEvent
		}
		return s.miswiredService(e)
	case cell.Report:
		if s.planted == hideSavedNumber && e.Order != 0 && s.judge.orders[e.Order] == nil {
			return noEvent
		}
		if order := s.judge.orders[e.Order]; order != nil && e.Source != cell.SourceOperator {
			if s.planted == dropLateWord && order.resolved != "" {
				return noEvent
			}
			if s.planted == earlyDone && order.Changeover && e.State == cell.Started {
				e.State = cell.Finished
			}
		}
		e.Lock = e.Lock && s.planted != dropLock
		return e
	case cell.Link:
		e.NoChangeovers = e.NoChangeovers && s.planted != hideOldController
		return e
	case cell.AddJobs:
		if s.planted == dropMinWait {
			e.Jobs = slices.Clone(e.Jobs)
			e.Jobs[0].MinWait = new(engine.Time)
		}
		return e
	}
	return event
}

// miswiredQuote is what a quote gets to see of a job.
func (s *simulation) miswiredQuote(job cell.Job) cell.Job {
	if s.planted == quoteNoProduct && job.P1 > 0 && job.P2 > 0 {
		job.Product = ""
	}
	return job
}

// miswireScreen changes the state and the plan that the judge gets to see.
func (s *simulation) miswireScreen(state *cell.State, plan *cell.Plan) {
	switch restarted := s.judge.interrupted != 0; {
	case s.planted == forgetMounted && restarted:
		state.Machines[0].Mounted = ""
	case s.planted == forgetBuffer && restarted:
		state.Buffer = nil
	case s.planted == hiddenPlace:
		state.Buffer = state.Buffer[:min(len(state.Buffer), *s.settings.BufferSize)]
	case s.planted == hideSequence2:
		for i := range plan.Jobs {
			plan.Jobs[i].Position2 = i + 1
		}
	case s.planted == rushOnlyOnFirst:
		for i, row := range plan.Jobs {
			plan.Jobs[i].Next = row.Next || row.State == cell.JobBetween && row.Position2 == len(plan.Jobs)
		}
	case s.planted == boundIsCost:
		plan.LowerBound = plan.Cost
	case s.planted == laterJobs && state.Machines[0].Changeover != nil:
		for i := range plan.Jobs {
			plan.Jobs[i].Start1 = plan.Jobs[i].Start1.Add(minute)
		}
	case s.planted == resumeUnasked && state.Machines[0].Idle != nil && state.Machines[0].Idle.Code == "part_left":
		s.after(1, func() { s.deliver(arrival{event: noEvent, miswired: cell.Resume{}}) })
	case s.planted == earlyEnd && s.plant.holds[0] != nil && s.machines[0].state == cell.Started:
		if m := s.machines[0]; m.ends.Sub(s.now) < s.settings.MinWait/2 {
			s.deliver(arrival{event: noEvent, miswired: cell.Report{Machine: 1, State: cell.Finished, Order: m.saved}})
		}
	}
}

// miswiredOrder is what the link gets to see of an order.
func (s *simulation) miswiredOrder(order cell.Order) cell.Order {
	switch s.planted {
	case dropStartBy:
		order.StartBy = 0
	case stretchStartBy:
		order.StartBy = s.now.Add(s.orderLife())
	case startOnSending:
		s.deliver(arrival{event: cell.Report{Machine: order.Machine, State: cell.Started, Order: order.Number}})
	default:
	}
	return order
}

// miswiredEffects are those that the judge gets to see.
func (s *simulation) miswiredEffects(effects cell.Effects) cell.Effects {
	switch s.planted {
	case dropOnTime, dropJobDone, dropMachineUp, dropLateStart, dropMaxWaitPassed:
		dropped := map[plantedFault]cell.NoticeKind{
			dropOnTime: cell.NoticeJobOnTime, dropJobDone: cell.NoticeJobDone, dropMachineUp: cell.NoticeMachineUp, dropLateStart: cell.NoticeLateStart,
			dropMaxWaitPassed: cell.NoticeMaxWaitPassed,
		}[s.planted]
		effects.Notices = slices.DeleteFunc(effects.Notices, func(n cell.Notice) bool { return n.Kind == dropped })
	case repeatNoWait:
		if i := slices.IndexFunc(effects.Notices, func(n cell.Notice) bool { return n.Kind == cell.NoticeNoWaitBroken }); i >= 0 {
			effects.Notices = append(effects.Notices, effects.Notices[i])
		}
	case dropCause:
		for _, reply := range effects.Replies {
			if e := reply.Explanation; e != nil && len(e.Causes) > 1 {
				e.Causes = e.Causes[1:]
			}
		}
	case silentPause:
		for i := range effects.Replies {
			effects.Replies[i].Notes = nil
		}
	default:
	}
	return effects
}

func strictAbout(state cell.ReportState) plantedFault {
	if state == cell.Down {
		return strictDown
	}
	return strictOthers
}
