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
)

func TestSimulationCatchesPlantedFaults(t *testing.T) {
	for _, planted := range []struct {
		fault  plantedFault
		breaks promise
	}{
		{sendBeforeCommit, promiseKept},
		{sendBeforeCommit, promiseOnce},
		{ignoreFailedCommit, promiseKept},
		{finishEarly, promiseOnce},
		{hideWindows, promiseMaintenance},
		{hideWindows, promiseWindows},
		{dropQueries, promiseEnds},
		{startOnSending, promiseRoom},
		{startOnSending, promiseWorked},
		{runRepeats, promiseWorkedOnce},
		{strictDown, promiseUp},
		{strictOthers, promiseHeard},
		{dropStartBy, promiseTimely},
		{stretchStartBy, promiseClear},
		{noFailureLimit, promiseSpared},
		{hideSavedNumber, promiseEnds},
		{dropOnTime, promiseAlarms},
		{dropJobDone, promiseAgree},
		{staleState, promiseAgree},
		{dropMachineUp, promiseAgree},
		{dropLateStart, promiseTold},
		{repeatNoWait, promiseTold},
		{silentPause, promiseTold},
	} {
		t.Run(string(planted.fault), func(t *testing.T) {
			for seed := range uint64(2000) {
				s := newSimulation(seed)
				if s.planted = planted.fault; !s.suits(planted.fault) {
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
	}[fault]
	return s.pace > 1 && !s.calendars.recurring && (needs || !known)
}

// miswiredEvent is what the core gets to see of an event.
func (s *simulation) miswiredEvent(event cell.Event) cell.Event {
	switch e := event.(type) {
	case cell.AddWindow:
		if s.planted == hideWindows {
			return noEvent
		}
	case cell.Report:
		if s.planted == hideSavedNumber && e.Order != 0 && s.judge.orders[e.Order] == nil {
			return noEvent
		}
	}
	return event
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
	case dropOnTime, dropJobDone, dropMachineUp, dropLateStart:
		dropped := map[plantedFault]cell.NoticeKind{
			dropOnTime: cell.NoticeJobOnTime, dropJobDone: cell.NoticeJobDone, dropMachineUp: cell.NoticeMachineUp, dropLateStart: cell.NoticeLateStart,
		}[s.planted]
		effects.Notices = slices.DeleteFunc(effects.Notices, func(n cell.Notice) bool { return n.Kind == dropped })
	case repeatNoWait:
		if i := slices.IndexFunc(effects.Notices, func(n cell.Notice) bool { return n.Kind == cell.NoticeNoWaitBroken }); i >= 0 {
			effects.Notices = append(effects.Notices, effects.Notices[i])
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
