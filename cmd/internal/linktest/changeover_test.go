//go:build linux && !nobroker

package linktest

import (
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// orderChangeovers has machine 1 need a changeover order before each new product.
func (f *fixture) orderChangeovers(duration engine.Time) {
	f.config.Settings.ChangeoverBy[0] = cell.ChangeoverByOrder
	f.config.Settings.Changeovers = []engine.Changeover{{Machine: 1, Duration: duration}}
	f.shop = firmwaresim.New(firmwaresim.Options{NeedsChangeover: func(machine int, _, _ string) bool { return machine == 1 }})
}

func (f *fixture) addLot() {
	f.request(cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: brief, P2: brief, Product: "red", Quantity: 200}}})
}

func (f *fixture) awaitChangeovers(count int) {
	f.t.Helper()
	f.await("a changeover to start", func() bool { return len(f.shop.Changeovers()) >= count })
}

func (f *fixture) awaitChangeoverEnd() {
	f.t.Helper()
	f.awaitChangeovers(1)
	f.await("the changeover to end", func() bool { return !f.shop.Changeovers()[0].End.IsZero() })
}

// expectLotDone fails unless the lot has run once, with its product and quantity, after this many changeover orders.
func (f *fixture) expectLotDone(changeovers int) {
	f.t.Helper()
	f.expectDoneOnce("A")
	if run, got := f.shop.Runs()[0], f.shop.Changeovers(); len(got) != changeovers || run.Product != "red" || run.Quantity != 200 {
		f.t.Fatalf("machine 1 ran %+v after the changeovers %+v, want 200 of red after %d", run, got, changeovers)
	}
}

func changeoverIsRepeated(f *fixture) {
	f.orderChangeovers(brief)
	loseOrderAndReports(f, f.addLot, f.awaitChangeoverEnd)
	f.expectLotDone(1)
}

func daemonRestartsDuringChangeover(f *fixture) {
	f.orderChangeovers(endless)
	f.start()
	f.addLot()
	f.awaitChangeovers(1)
	f.stopDaemon()
	f.startDaemon()
	f.awaitLinks(true)
	time.Sleep(pastOrderExpiry)
	if m, got := f.machine(1), f.shop.Changeovers(); len(got) != 1 || m.Changeover == nil || m.Changeover.Order != got[0].Order {
		f.t.Fatalf("machine 1 is %+v after the changeovers %+v", m, got)
	}
	f.expectRuns()
}

// loseChangeoverEnd is startAndLoseTheEnd for a changeover. It then restarts one side, and expects the job to follow.
func loseChangeoverEnd(f *fixture, stop, start func()) {
	f.orderChangeovers(brief)
	f.start()
	f.loseReports.Store(true)
	f.addLot()
	f.awaitChangeoverEnd()
	f.request(cell.Report{Machine: 1, State: cell.Started, Order: f.shop.Changeovers()[0].Order})
	stop()
	f.loseReports.Store(false)
	start()
	f.expectLotDone(1)
}

func changeoverEndsWhileDaemonIsAway(f *fixture) {
	loseChangeoverEnd(f, func() { f.stopDaemon() }, f.startDaemon)
}

func controllerRestartsAfterChangeover(f *fixture) {
	loseChangeoverEnd(f, func() { f.stopController() }, f.startController)
}

// changeoverFails fails each changeover order until the cell asks an operator. The job must wait, and must not be scrapped.
func changeoverFails(f *fixture) {
	const attempts = 3
	f.config.Settings.FailureLimit = 0
	f.orderChangeovers(endless)
	f.start()
	f.addLot()
	for attempt := range attempts {
		f.awaitChangeovers(attempt + 1)
		f.shop.Fail(1)
	}
	f.awaitNotice(cell.NoticeChangeoverFailed, "A")
	f.changeOverByHand()
	f.expectLotDone(attempts)
}

func (f *fixture) changeOverByHand() {
	f.t.Helper()
	f.await("an operator to be asked", func() bool {
		asked := f.machine(1).Changeover
		return asked != nil && asked.Order == 0
	})
	f.expectRuns()
	f.shop.Mount(1, "red")
	f.request(cell.FinishChangeover{Machine: 1})
}

// changeoverWithTimerFeedback can reach the job's order only if the link says that it has delivered the changeover.
func changeoverWithTimerFeedback(f *fixture) {
	f.orderChangeovers(brief)
	f.config.Settings.Timer[0], f.config.Settings.Resend = true, 10*engine.Second
	f.loseReports.Store(true)
	f.loseJobOrders.Store(true) // a timer may run out before a slow computer's simulated machine is done
	f.start()
	f.addLot()
	f.awaitNotice(cell.NoticeChangeoverDone, "A")
	f.awaitChangeoverEnd()
	f.await("the job's order", func() bool { return f.lostOrders.Load() > 0 })
}

// controllerDoesNotKnowChangeovers swaps the controller for an older one while the daemon runs.
func controllerDoesNotKnowChangeovers(f *fixture) {
	if !f.tellsFeatures {
		return
	}
	f.orderChangeovers(brief)
	f.start()
	f.disconnect()
	f.shop = firmwaresim.New(firmwaresim.Options{NoChangeovers: true})
	f.reconnect()
	f.addLot()
	f.changeOverByHand()
	f.expectLotDone(0)
}
