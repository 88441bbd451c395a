//go:build linux && !nobroker

package linktest

import (
	"strings"
	"testing"

	"example.com/tandem/adapters/links"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// faultyLink is a real link whose Send does something else with an order and the one before it.
type faultyLink struct {
	links.Link
	send     func(link links.Link, previous, order cell.Order)
	previous cell.Order
}

func (l *faultyLink) Send(order cell.Order) {
	l.send(l.Link, l.previous, order)
	l.previous = order
}

// renumber gives each copy of an order a number of its own.
func renumber(link links.Link, _, order cell.Order) {
	order.Number += uint64(order.StartBy) % 1e6
	link.Send(order)
}

// sendPrevious sends the order before each one in its place, as a queue that is one behind would.
func sendPrevious(link links.Link, previous, order cell.Order) {
	if previous.Number != 0 && previous.Machine == order.Machine {
		previous.StartBy = order.StartBy
		order = previous
	}
	link.Send(order)
}

// sendAsJob sends a changeover order as the order for its job.
func sendAsJob(link links.Link, _, order cell.Order) {
	order.Changeover = false
	link.Send(order)
}

func TestTheSuiteFailsAFaultyLink(t *testing.T) {
	type fault struct {
		send    func(link links.Link, previous, order cell.Order)
		run     func(*fixture)
		failure string
	}
	forEachLink(t, links.Kinds(), map[string]fault{
		"renumbers repeats":            {renumber, repeats, `job "A" twice`},
		"takes a changeover for a job": {sendAsJob, changeoverIsRepeated, "on the wrong setup"},
		"keeps a stale order":          {sendPrevious, staleOrder, `job "stale" has started`},
		"resends a forgotten order":    {sendPrevious, controllerForgets, `job "A" has started`},
	}, func(t *testing.T, kind string, fault fault) {
		err := rig.Run(func(t rig.T) {
			f := newFixture(t, kind)
			f.fault = func(link links.Link) links.Link { return &faultyLink{Link: link, send: fault.send} }
			fault.run(f)
		})
		if err == nil || !strings.Contains(err.Error(), fault.failure) {
			t.Errorf("the case gives %v, want a failure with %q", err, fault.failure)
		}
	})
}
