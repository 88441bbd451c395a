package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/broker"
	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/store"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// firstConnection is the longest that a start waits for the broker's answer.
const firstConnection = 5 * time.Second

// Daemon is one running cell.
type Daemon struct {
	// Broker and Dashboard are the URLs in use. Dashboard is empty if HTTP is off.
	Broker, Dashboard string

	config  *config.Config
	clock   Clock
	log     *slog.Logger
	solver  engine.Options
	decoder codec.Decoder
	core    *core

	inbox      chan input
	running    context.Context
	toSearch   latest
	toPublish  latest
	background background
	bus        bus
	machines   [2]links.Machine
	links      [2]links.Link // by machine; both are the same link if they are of one kind
	shared     sharedView
	counts     counts
	history    history

	firstAttempts firstAttempts
	observeStep   func(cell.Effects) // nil unless Sparkplug is on

	workers sync.WaitGroup
	closers []func() // run in reverse, once the workers have ended
}

// Start returns once the cell is restored and its listeners are up. If the broker is there, the daemon has subscribed
// to requests by then. It does not wait for an absent broker or machine. The daemon runs until ctx ends; then call Wait.
func Start(ctx context.Context, c *config.Config, clock Clock, log *slog.Logger) (*Daemon, error) {
	return StartWithLinks(ctx, c, c.Links(), clock, log)
}

// StartWithLinks is Start with the given links in place of those in the settings.
func StartWithLinks(ctx context.Context, c *config.Config, machines [2]links.Machine, clock Clock, log *slog.Logger) (*Daemon, error) {
	ctx, cancel := context.WithCancel(ctx)
	c = new(*c) // start takes the changeover rules out
	d := &Daemon{
		config: c, clock: clock, log: log, machines: machines, decoder: decoderFor(c, machines),
		firstAttempts: firstAttempts{done: make(chan struct{})},
		solver:        engine.Options{Time: NewClock(1).Real(c.Settings.SearchTime), Threads: c.Solver.Threads, Memory: c.Solver.Memory},
		inbox:         make(chan input, maxInBatch), running: ctx,
		background: background{slots: make(chan struct{}, maxBackground), suggestions: map[codec.Suggest]func() cell.Reply{}},
		toSearch:   make(latest, 1), toPublish: make(latest, 1), closers: []func(){cancel},
	}
	if err := d.start(ctx); err != nil {
		cancel()
		d.Wait()
		return nil, err
	}
	return d, nil
}

// claimAddresses checks the state directory's lock and the ports before the store is
// opened, so that a start that fails on them writes nothing.
func (d *Daemon) claimAddresses(ctx context.Context) (serve func(), err error) {
	// This comes first because a second daemon's ports are usually in use too, which would hide the cause.
	if err := store.CheckFree(d.config.StateDir); err != nil {
		return nil, err
	}
	if mqtt := d.config.MQTT; mqtt.Broker == "" {
		probe, err := net.Listen("tcp", mqtt.Listen)
		if err != nil {
			return nil, fmt.Errorf("the embedded broker cannot start: %w; if a broker runs there already, name it in mqtt.broker, or else change mqtt.listen", err)
		}
		defer probe.Close() // held until then, in case http.listen names the same port
	}
	return d.listenHTTP(ctx)
}

func (d *Daemon) start(ctx context.Context) error {
	serve, err := d.claimAddresses(ctx)
	if err != nil {
		return err
	}
	disk, err := store.Open(d.config.StateDir, d.config.Store.MaxSize)
	if err != nil {
		return err
	}
	d.closers = append(d.closers, func() { _ = disk.Close() })
	d.counts.register(d)
	settings := d.clock.scaled(d.config.Settings)
	d.config.Settings.Changeovers = nil // the core keeps them in less memory
	settings.CheckData, settings.DataAsJSON = d.checkData, codec.JSON.Data
	d.openHistory(disk, &settings)
	if d.core, err = newCore(settings, &loggedDisk{disk: disk, log: d.log}); errors.Is(err, cell.ErrNewerFormat) {
		return fmt.Errorf("state directory %s: %w; run that release, or restore a backup", d.config.StateDir, err)
	} else if err != nil {
		return fmt.Errorf("state directory %s: %w; restore a backup, or move the directory away", d.config.StateDir, err)
	}
	d.core.beforeCommit = beginDates
	mqtt := d.config.MQTT
	if mqtt.Broker == "" {
		embedded, err := broker.Start(broker.Options{Listen: mqtt.Listen, Dir: filepath.Join(d.config.StateDir, "broker"),
			Username: mqtt.Username, Password: mqtt.Password.Reveal(), TLS: mqtt.TLS, Log: d.log})
		if err != nil {
			return err
		}
		d.closers = append(d.closers, embedded.Stop)
		mqtt.Broker, mqtt.TLS = embedded.URL, embedded.TLS
	}
	d.Broker = mqtt.Broker
	connect := d.prepareBus(mqtt)
	connect = append(connect, d.openLinks()...)
	connect = append(connect, d.prepareSparkplug()...)
	clockWatch := clockWatch{unsynchronised: d.clock.unsynchronised, log: d.log}
	wake := d.step(clockWatch.poll())

	// The links outlast the loop, so that its last replies and the will go out.
	linked, unlink := context.WithCancel(context.WithoutCancel(ctx))
	for _, run := range connect {
		d.workers.Go(func() { run(linked) })
	}
	d.workers.Go(func() {
		defer unlink()
		d.loop(ctx, wake)
	})
	d.workers.Go(func() { d.search(ctx) })
	d.workers.Go(func() { d.publishViews(ctx) })
	d.workers.Go(func() { d.watchDropFolder(ctx) })
	d.workers.Go(func() { clockWatch.run(ctx, d.enqueue) })
	d.workers.Go(func() { d.tidyHistory(ctx) })
	d.workers.Go(serve)
	select {
	case <-d.firstAttempts.done:
	case <-time.After(firstConnection):
	case <-ctx.Done():
	}
	return nil
}

// firstAttempts counts the connections whose first attempt a start waits for.
type firstAttempts struct {
	pending atomic.Int32
	done    chan struct{} // closed when none is pending
}

// add counts one more, and returns what to call when its attempt has ended. All must be added before any ends.
func (f *firstAttempts) add() (ended func()) {
	f.pending.Add(1)
	return sync.OnceFunc(func() {
		if f.pending.Add(-1) == 0 {
			close(f.done)
		}
	})
}

// Wait returns once the daemon has stopped and let go of everything.
func (d *Daemon) Wait() {
	d.workers.Wait()
	for i := len(d.closers) - 1; i >= 0; i-- {
		d.closers[i]()
	}
}

// loggedDisk logs the first of a run of failed commits. One that succeeds when it is repeated raises no event, yet may be the first sign of worn flash.
type loggedDisk struct {
	disk
	log     *slog.Logger
	failing bool
}

func (l *loggedDisk) Commit(changes []cell.Record, lastOrder uint64) error {
	err := l.disk.Commit(changes, lastOrder)
	if err != nil && !l.failing {
		l.log.Warn("a write to the disk has failed", "cause", err)
	}
	if err != nil || len(changes) > 0 {
		l.failing = err != nil
	}
	return err
}
