//go:build linux && !nobroker

package linktest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// plcCases are for the links that keep orders in a PLC's memory.
var plcCases = map[string]func(*fixture){
	"half-written blocks":  halfWrittenBlocks,
	"late and cut":         lateAndCut,
	"stale registers":      staleRegisters,
	"stopped program":      stoppedProgram,
	"a value does not fit": valueDoesNotFit,
}

func TestEveryPLCLinkConforms(t *testing.T) {
	kinds := slices.DeleteFunc(links.Kinds(), func(kind links.Kind) bool { return kind.Map == nil })
	forEachLink(t, kinds, plcCases, func(t *testing.T, kind string, run func(*fixture)) { run(newFixture(t, kind)) })
}

// runLotsUntil runs one lot after another until enough faults have struck. Each must reach both machines once, with its own values.
func (f *fixture) runLotsUntil(faults plcsim.Faults, enough func(plcsim.Tally) bool) {
	*f.plcFaults = faults
	f.start()
	for lots := 1; lots <= 2 || !enough(f.shop.PLC().Tally()); lots++ {
		job := cell.Job{ID: fmt.Sprint("J", lots), P1: brief, P2: brief, Product: fmt.Sprint("P", lots), Quantity: 70000 * lots}
		f.request(cell.AddJobs{Jobs: []cell.Job{job}})
		f.awaitNotice(cell.NoticeJobDone, job.ID)
		runs := f.shop.Runs()
		if len(runs) != 2*lots || slices.ContainsFunc(runs[2*lots-2:], func(run firmwaresim.Run) bool {
			return run.Job != job.ID || run.Product != job.Product || run.Quantity != job.Quantity
		}) {
			f.t.Fatalf("after %d lots the machines have run %+v", lots, runs)
		}
	}
}

func halfWrittenBlocks(f *fixture) {
	f.runLotsUntil(plcsim.Faults{HalfWrites: 1}, func(n plcsim.Tally) bool { return n.HalfWrites >= 8 })
}

func lateAndCut(f *fixture) {
	const pastTimeout = 1100 * time.Millisecond
	f.runLotsUntil(plcsim.Faults{LateRequests: 0.02, LateReplies: 0.02, Cuts: 0.02, Delay: pastTimeout},
		func(n plcsim.Tally) bool { return min(n.LateRequests, n.LateReplies, n.Cuts) > 0 })
}

// staleRegisters has the daemon stop with an order in the PLC that was never taken.
func staleRegisters(f *fixture) {
	f.forbidden = "stale"
	f.startController()
	f.await("the order to stay in the PLC", func() bool {
		f.shop.PLC().SetRunning(true)
		f.startDaemon()
		f.awaitLinks(true)
		f.shop.PLC().SetRunning(false)
		f.link.Send(cell.Order{Number: 1000, Machine: 1, Job: "stale", Duration: endless})
		time.Sleep(500 * time.Millisecond)
		f.stopDaemon()
		m := f.config.Links()[0]
		left := slices.ContainsFunc(m.Kind.Probe(context.Background(), m).Tags, func(row links.TagRow) bool { return row.Tag == "Order" && row.Value == "1000" })
		time.Sleep(time.Second) // with the probe's second, the order has expired
		return left
	})
	f.shop.PLC().SetRunning(true)
	f.startDaemon()
	f.add("A", brief, brief)
	f.expectDoneOnce("A")
}

func stoppedProgram(f *fixture) {
	f.start()
	f.shop.PLC().SetRunning(false)
	f.await("the link to be lost", func() bool { return strings.Contains(f.machine(1).LinkReason, "stands still") })
	f.add("A", brief, brief)
	f.shop.PLC().SetRunning(true)
	f.expectDoneOnce("A")
}

func valueDoesNotFit(f *fixture) {
	long := strings.Repeat("x", 33)
	f.startDaemon()
	f.add("A", brief, brief)
	for _, c := range []struct {
		event cell.Event
		field string
	}{
		{cell.AddJobs{Jobs: []cell.Job{{ID: long, P1: brief, P2: brief}}}, "id"},
		{cell.AddJobs{Jobs: []cell.Job{{ID: "B", P1: brief, P2: brief, Product: long}}}, "product"},
		{cell.UpdateJob{ID: "A", Product: &long}, "product"},
	} {
		reply, err := f.daemon.Request(context.Background(), codec.Request{Event: c.event})
		if err != nil || reply.Error == nil || reply.Error.Code != cell.CodeLimit || reply.Error.Field != c.field {
			f.t.Fatalf("%+v gets %v, %v, want a refusal of %s", c.event, reply.Error, err, c.field)
		}
	}
}
