//go:build linux && !nobroker

package linktest

import (
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/tandem/adapters/links"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// An operation is either over at once, or outlasts the test. So no case depends on how fast the computer is.
const brief, endless engine.Time = 20, engine.Hour

// pastOrderExpiry is longer than a link may keep a copy of an order, and than the time between two repeats.
const pastOrderExpiry = 2500 * time.Millisecond

var cases = map[string]func(*fixture){
	"repeats":                         repeats,
	"daemon restarts during work":     daemonRestartsDuringWork,
	"work ends while daemon is away":  workEndsWhileDaemonIsAway,
	"controller restarts":             controllerRestarts,
	"link is lost":                    linkIsLost,
	"report is lost with the link":    reportIsLostWithTheLink,
	"stale order":                     staleOrder,
	"controller forgets":              controllerForgets,
	"down and up":                     downAndUp,
	"timer feedback needs no reports": timerFeedback,

	"changeover is repeated":               changeoverIsRepeated,
	"daemon restarts during changeover":    daemonRestartsDuringChangeover,
	"changeover ends while daemon is away": changeoverEndsWhileDaemonIsAway,
	"controller restarts after changeover": controllerRestartsAfterChangeover,
	"changeover fails":                     changeoverFails,
	"changeover with timer feedback":       changeoverWithTimerFeedback,
	"controller does not know changeovers": controllerDoesNotKnowChangeovers,
}

func TestEveryLinkConforms(t *testing.T) {
	forEachLink(t, links.Kinds(), cases, func(t *testing.T, kind string, run func(*fixture)) { run(newFixture(t, kind)) })
}

// forEachLink runs a subtest for each case and each wiring of the given kinds. They mostly wait, so many run at once, whatever -parallel says.
// Many more would stall a busy computer for longer than an order is valid.
func forEachLink[C any](t *testing.T, kinds []links.Kind, cases map[string]C, test func(t *testing.T, kind string, c C)) {
	var running sync.WaitGroup
	places := make(chan struct{}, 32)
	for _, kind := range kinds {
		names := []string{kind.Name}
		for name := range wirings {
			if strings.HasPrefix(name, kind.Name+" ") {
				names = append(names, name)
			}
		}
		for _, wiring := range names {
			for name, c := range cases {
				places <- struct{}{}
				running.Go(func() {
					defer func() { <-places }()
					t.Run(wiring+"/"+name, func(t *testing.T) { test(t, wiring, c) })
				})
			}
		}
	}
	running.Wait()
}

// repeats loses the first copy of an order, and then the reports until the machine has had several more.
func repeats(f *fixture) {
	loseOrderAndReports(f, func() { f.add("A", brief, brief) }, f.awaitFirstEnd)
	f.expectDoneOnce("A")
}

func loseOrderAndReports(f *fixture, add, awaitEnd func()) {
	f.start()
	f.loseOrders.Store(true)
	f.loseReports.Store(true)
	add()
	f.await("a lost copy", func() bool { return f.lostOrders.Load() > 0 })
	f.loseOrders.Store(false)
	awaitEnd()
	sent := f.sentOrders.Load()
	f.await("two more copies", func() bool { return f.sentOrders.Load() >= sent+2 })
	f.loseReports.Store(false)
}

func daemonRestartsDuringWork(f *fixture) {
	f.start()
	f.add("A", endless, brief)
	f.awaitStatus("running")
	order := f.machine(1).Current.Order
	f.stopDaemon()
	f.startDaemon()
	f.awaitLinks(true)
	time.Sleep(pastOrderExpiry)
	if m := f.machine(1); m.Status != "running" || m.Current.Order != order {
		f.t.Fatalf("order %d was running before the restart, and now machine 1 is %+v", order, m)
	}
	f.expectRuns("A on 1")
}

// startAndLoseTheEnd has the cell learn that job A has started on machine 1, but not that it has ended there.
// The start is reported past the link. The cell then stops repeating the order, so only the link can recover the end.
func startAndLoseTheEnd(f *fixture) {
	f.start()
	f.loseReports.Store(true)
	f.add("A", brief, brief)
	f.awaitFirstEnd()
	f.request(cell.Report{Machine: 1, State: cell.Started, Order: f.shop.Runs()[0].Order})
}

func workEndsWhileDaemonIsAway(f *fixture) {
	startAndLoseTheEnd(f)
	f.stopDaemon()
	f.loseReports.Store(false)
	f.startDaemon()
	f.expectDoneOnce("A")
}

func controllerRestarts(f *fixture) {
	startAndLoseTheEnd(f)
	f.stopController()
	f.loseReports.Store(false)
	f.startController()
	f.expectDoneOnce("A")
}

func reportIsLostWithTheLink(f *fixture) {
	startAndLoseTheEnd(f)
	f.disconnect()
	f.loseReports.Store(false)
	f.reconnect()
	f.expectDoneOnce("A")
}

func linkIsLost(f *fixture) {
	f.start()
	f.disconnect()
	f.add("A", brief, brief)
	if m := f.machine(1); m.LinkReason == "" || m.Current != nil {
		f.t.Fatalf("a lost link needs a reason and gets no order, but machine 1 is %+v", m)
	}
	f.reconnect()
	f.expectDoneOnce("A")
}

// staleOrder gives the link an order just after it was lost, as happens when the cell has not heard of the loss yet.
// The order has no start_by, so only the link can keep it from starting late.
func staleOrder(f *fixture) {
	f.start()
	f.disconnect()
	f.forbidden = "stale"
	f.link.Send(cell.Order{Number: 1000, Machine: 1, Job: "stale", Duration: endless})
	time.Sleep(pastOrderExpiry)
	f.reconnect()
	f.add("A", brief, brief)
	f.expectDoneOnce("A")
}

// controllerForgets replaces a working controller by one with no memory. The operation must wait for a person, and never start again.
func controllerForgets(f *fixture) {
	f.start()
	f.add("A", endless, brief)
	f.awaitStatus("running")
	order := f.machine(1).Current.Order
	f.stopController()
	time.Sleep(pastOrderExpiry) // a copy that is still on its way would be new to the next controller
	f.shop, f.forbidden = firmwaresim.New(firmwaresim.Options{}), "A"
	if f.startController(); f.tellsSavedNumber {
		f.awaitNotice(cell.NoticeOrderForgotten, "A")
	}
	time.Sleep(pastOrderExpiry)
	f.expectRuns()
	f.request(cell.ResolveOrder{Order: order, Outcome: cell.OutcomeFailed})
	f.add("B", brief, brief)
	f.expectDoneOnce("B")
}

func downAndUp(f *fixture) {
	f.start()
	f.shop.BreakDown(1, time.Hour)
	f.awaitStatus("down")
	f.add("A", brief, brief)
	if m := f.machine(1); m.Current != nil {
		f.t.Fatalf("a machine that is down has an order: %+v", m.Current)
	}
	f.shop.BreakDown(1, 0)
	f.expectDoneOnce("A")
}

// timerFeedback can end the job only if the link says that it has delivered the order.
func timerFeedback(f *fixture) {
	// A delivered order is not repeated, so its start_by must leave time for a slow computer.
	f.config.Settings.Timer[0], f.config.Settings.Resend = true, 10*engine.Second
	f.loseReports.Store(true)
	f.start()
	f.add("A", brief, 0)
	f.awaitNotice(cell.NoticeJobDone, "A")
	f.awaitFirstEnd()
	f.expectRuns("A on 1")
}
