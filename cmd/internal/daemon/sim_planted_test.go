package daemon

import (
	"errors"
	"slices"
	"testing"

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
	strictReports      plantedFault = "drop a report with an unknown field"
	dropStartBy        plantedFault = "leave out start_by"
	stretchStartBy     plantedFault = "let start_by reach into maintenance"
	noFailureLimit     plantedFault = "have no failure limit"
	hideSavedNumber    plantedFault = "drop a report about an unknown order"
	dropOnTime         plantedFault = "never clear an alarm"
	dropJobDone        plantedFault = "never announce a finished job"
	staleState         plantedFault = "publish the plan before the state"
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
		{strictReports, promiseUp},
		{strictReports, promiseHeard},
		{dropStartBy, promiseTimely},
		{stretchStartBy, promiseClear},
		{noFailureLimit, promiseSpared},
		{hideSavedNumber, promiseEnds},
		{dropOnTime, promiseAlarms},
		{dropJobDone, promiseAgree},
		{staleState, promiseAgree},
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

// suits saves time by passing over the long runs, and those that lack the trouble which brings a fault to light.
func (s *simulation) suits(fault plantedFault) bool {
	needs, known := map[plantedFault]bool{
		sendBeforeCommit: s.crashes, ignoreFailedCommit: s.faults.disk, dropQueries: s.network, runRepeats: s.stalls, dropStartBy: s.stalls,
		stretchStartBy: s.stalls && s.machines[0].hasClock, noFailureLimit: s.failures, hideSavedNumber: s.ahead, startOnSending: s.brokers,
	}[fault]
	return s.pace > 1 && (needs || !known)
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

// miswiredNotices are those that the judge gets to see.
func (s *simulation) miswiredNotices(notices []cell.Notice) []cell.Notice {
	return slices.DeleteFunc(notices, func(n cell.Notice) bool {
		return s.planted == dropOnTime && n.Kind == cell.NoticeJobOnTime || s.planted == dropJobDone && n.Kind == cell.NoticeJobDone
	})
}
