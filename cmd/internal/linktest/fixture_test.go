//go:build linux && !nobroker

package linktest

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// fixture is a daemon and two simulated machines, joined by the link under test.
type fixture struct {
	t rig.T
	wiring
	config *config.Config
	fault  func(links.Link) links.Link // if set, makes the link faulty

	daemon *daemon.Daemon
	link   links.Link
	shop   *firmwaresim.Shop

	stopDaemon, stopController func()
	forbidden                  string // a job that must not start

	loseOrders    atomic.Bool  // orders are lost before they reach the link
	loseJobOrders atomic.Bool  // likewise, but not changeover orders
	loseReports   atomic.Bool  // reports and saved numbers are lost after they have left the link
	lostOrders    atomic.Int32 // copies lost so far
	sentOrders    atomic.Int32 // copies given to the link so far
}

func newFixture(t rig.T, kind string) *fixture {
	wire, known := wirings[kind]
	if !known {
		t.Fatalf("the link %q has no entry in wirings", kind)
	}
	w, file := wire(t), filepath.Join(rig.Dir(t), "tandem.toml")
	kind, _, _ = strings.Cut(kind, " ")
	machine := fmt.Sprintf("link = %q\n%s\n", kind, w.machineKeys)
	text := fmt.Sprintf("state_dir = 'state'\n[mqtt]\nlisten = %q\n%s\n[machine.1]\n%s%s\n[machine.2]\n%[3]s%[5]s", rig.FreeAddress(), w.mqttKeys, machine, w.firstKeys, w.secondKeys)
	rig.Must(t, os.WriteFile(file, []byte(text), 0o600))
	c, err := config.Load(file)
	rig.Must(t, err)
	c.HTTP.Listen, c.Settings.Settle, c.Settings.Resend, c.Solver.Threads = "", 0, engine.Second, 1
	return &fixture{t: t, config: c, wiring: w, shop: firmwaresim.New(firmwaresim.Options{})}
}

// start starts the controller and the daemon, and waits for both links.
func (f *fixture) start() {
	f.startController()
	f.startDaemon()
	f.awaitLinks(true)
}

func (f *fixture) startController() {
	var ready atomic.Bool
	shop := f.shop
	f.stopController = rig.Serve(f.t, func(ctx context.Context) error { return f.serve(ctx, shop, func() { ready.Store(true) }) })
	f.await("the controller", ready.Load)
}

func (f *fixture) startDaemon() {
	machines := f.config.Links()
	open := machines[0].Kind.Open
	machines[0].Kind.Open = func(host links.Host, machines []links.Machine) links.Link {
		if f.link = open(f.lossyHost(host), machines); f.fault != nil {
			f.link = f.fault(f.link)
		}
		return lossyLink{f.link, f}
	}
	ctx, cancel := context.WithCancel(context.Background())
	f.t.Cleanup(cancel)
	d, err := daemon.StartWithLinks(ctx, f.config, machines, daemon.NewClock(1), slog.New(slog.DiscardHandler))
	rig.Must(f.t, err)
	f.daemon, f.stopDaemon = d, sync.OnceFunc(func() {
		cancel()
		d.Wait()
	})
	f.t.Cleanup(f.stopDaemon)
}

// lossyLink counts the copies of orders, and loses them on demand.
type lossyLink struct {
	links.Link
	fixture *fixture
}

func (l lossyLink) Send(order cell.Order) {
	if l.fixture.loseOrders.Load() || l.fixture.loseJobOrders.Load() && !order.Changeover {
		l.fixture.lostOrders.Add(1)
		return
	}
	l.Link.Send(order)
	l.fixture.sentOrders.Add(1)
}

// lossyHost loses reports on demand, and lets the link acknowledge them all the same.
func (f *fixture) lossyHost(host links.Host) links.Host {
	lossy := host
	lossy.Report = func(report cell.Report, refused *cell.Error, committed func()) {
		if !f.loseReports.Load() {
			host.Report(report, refused, committed)
		} else if committed != nil {
			host.AfterCommit(committed)
		}
	}
	lossy.Notify = func(event cell.Event) {
		if _, isSavedNumber := event.(cell.Holding); !isSavedNumber || !f.loseReports.Load() {
			host.Notify(event)
		}
	}
	return lossy
}

// disconnect takes the link away, and waits until the cell knows.
func (f *fixture) disconnect() {
	if f.stopController(); f.cut != nil {
		f.cut()
	}
	f.awaitLinks(false)
}

func (f *fixture) reconnect() {
	if f.mend != nil {
		f.mend()
	}
	f.startController()
	f.awaitLinks(true)
}

func (f *fixture) request(event cell.Event) {
	reply, err := f.daemon.Request(context.Background(), codec.Request{Event: event})
	if err != nil || reply.Error != nil {
		f.t.Fatalf("%+v gets %v, %v", event, reply.Error, err)
	}
}

func (f *fixture) add(id string, p1, p2 engine.Time) {
	f.request(cell.AddJobs{Jobs: []cell.Job{{ID: id, P1: p1, P2: p2}}})
}

func (f *fixture) machine(number int) cell.MachineState {
	view, _ := f.daemon.Watch()
	return view.Snapshot.State().Machines[number-1]
}

// await waits for a condition, and fails at once if a machine is given a wrong order.
func (f *fixture) await(what string, holds func() bool) {
	f.t.Helper()
	rig.Eventually(f.t, what, func() bool {
		verdict := f.shop.Verdict()
		if f.forbidden != "" && slices.ContainsFunc(f.shop.Runs(), func(run firmwaresim.Run) bool { return run.Job == f.forbidden }) {
			f.t.Fatalf("job %q has started", f.forbidden)
		}
		rig.Must(f.t, verdict)
		return holds()
	})
}

func (f *fixture) awaitLinks(up bool) {
	f.t.Helper()
	f.await(fmt.Sprint("link_up to be ", up), func() bool { return f.machine(1).LinkUp == up && f.machine(2).LinkUp == up })
}

func (f *fixture) awaitStatus(status string) {
	f.t.Helper()
	f.await("machine 1 to be "+status, func() bool { return f.machine(1).Status == status })
}

func (f *fixture) awaitNotice(kind cell.NoticeKind, job string) {
	f.t.Helper()
	f.await(fmt.Sprint(kind, " for job ", job), func() bool {
		view, _ := f.daemon.Watch()
		return slices.ContainsFunc(view.Notices, func(n cell.Notice) bool { return n.Kind == kind && n.Job == job })
	})
}

// awaitFirstEnd waits until the first operation has ended on the machine, whatever the cell knows.
func (f *fixture) awaitFirstEnd() {
	f.t.Helper()
	f.await("the first operation to end", func() bool {
		runs := f.shop.Runs()
		return len(runs) > 0 && !runs[0].End.IsZero()
	})
}

// expectRuns fails unless the machines have begun just these operations, each written as in "A on 1".
func (f *fixture) expectRuns(want ...string) {
	f.t.Helper()
	var got []string
	for _, run := range f.shop.Runs() {
		got = append(got, fmt.Sprint(run.Job, " on ", run.Machine))
	}
	if !slices.Equal(got, want) {
		f.t.Fatalf("the machines ran %q, want %q", got, want)
	}
}

// expectDoneOnce waits for a job's end, and fails unless its two operations are all that the machines have run.
func (f *fixture) expectDoneOnce(job string) {
	f.t.Helper()
	f.awaitNotice(cell.NoticeJobDone, job)
	f.expectRuns(job+" on 1", job+" on 2")
}
