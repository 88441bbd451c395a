//go:build !nobroker

package broker

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	startPatience = 30 * time.Second
	// settleTime lets the server act on an error that it has logged.
	settleTime = 200 * time.Millisecond
	// retryInterval is the pause after a server has failed to start.
	retryInterval = 5 * time.Second
	// syncInterval is how much of the queues a power cut can cost. Only the daemon's reply promises that a change is kept,
	// and syncing each message here too would add several syncs to every request.
	syncInterval = 5 * time.Second
	// mostStored is far above what the streams' own limits allow.
	mostStored = 1 << 30
)

// keeper keeps a server running. One failed write or damaged file would put the server out of action
// for good, so the keeper then drops the files, which hold no job, and goes on in memory.
type keeper struct {
	options    Options
	mqtt       server.MQTTOpts
	log        *slog.Logger
	complained chan struct{}
	nats       *server.Server
	scratch    string // the directory of a server that works from memory
}

func (k *keeper) start() (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	if cause := k.launch(server.FileStorage, k.options.Dir); cause == nil {
		watching.Go(func() { k.watch(ctx) })
	} else if err = k.leaveDisk(cause); err != nil {
		cancel()
		k.halt()
	}
	return func() {
		cancel()
		watching.Wait()
		k.halt()
	}, err
}

func (k *keeper) launch(storage server.StorageType, dir string) (err error) {
	door := &doorkeeper{k.options, make(chan struct{})}
	defer close(door.open)
	k.nats, err = server.NewServer(&server.Options{
		ServerName: "tandem", DontListen: true, NoSigs: true, MaxPayload: maxMessage, MQTT: k.mqtt, CustomClientAuthentication: door,
		JetStream: true, StoreDir: dir, SyncInterval: syncInterval, JetStreamMaxStore: mostStored, JetStreamMaxMemory: mostStored,
	})
	if err != nil {
		return err
	}
	log := logger{k.log, k.complained, make(chan error, 1)}
	k.nats.SetLogger(log, false, false)
	k.nats.Start()
	select {
	case err = <-log.fatal:
		return err
	default:
	}
	if !k.nats.ReadyForConnections(startPatience) {
		return errors.New("it did not come up")
	}
	if err := k.fault(); err != nil {
		return err
	}
	return createStreams(k.nats, storage)
}

func (k *keeper) halt() {
	if k.nats != nil {
		k.nats.Shutdown()
		k.nats.WaitForShutdown()
	}
	_ = os.RemoveAll(k.scratch)
}

func (k *keeper) fault() error {
	if health := k.nats.Healthz(nil); health.Error != "" {
		return errors.New(health.Error)
	}
	return nil
}

func (k *keeper) watch(ctx context.Context) {
	var settled <-chan time.Time
	for complained := k.complained; ; {
		select {
		case <-ctx.Done():
			return
		case <-complained:
			complained, settled = nil, time.After(settleTime)
		case <-settled:
			complained = k.complained
			if cause := k.fault(); cause != nil {
				k.replace(ctx, cause)
				return
			}
		}
	}
}

// replace does not give up, since nobody may be there to restart the daemon.
func (k *keeper) replace(ctx context.Context, cause error) {
	for err := k.leaveDisk(cause); err != nil; err = k.launchInMemory() {
		k.log.Error("the embedded broker has stopped; trying on", "cause", err)
		k.halt()
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryInterval):
		}
	}
}

func (k *keeper) leaveDisk(cause error) error {
	k.log.Warn("the embedded broker cannot use its files; it forgets its clients' sessions, and works from memory until tandem restarts", "cause", cause)
	k.halt()
	_ = os.RemoveAll(filepath.Join(k.options.Dir, server.JetStreamStoreDir))
	return k.launchInMemory()
}

// launchInMemory keeps off the disk if it can: the server insists on making directories, for which a full disk has no room.
func (k *keeper) launchInMemory() (err error) {
	for _, parent := range []string{"/dev/shm", os.TempDir(), k.options.Dir} {
		if k.scratch, err = os.MkdirTemp(parent, "tandem-broker-"); err == nil {
			return k.launch(server.MemoryStorage, k.scratch)
		}
	}
	return err
}

// doorkeeper checks logins. It holds clients back until the streams are made, or the first would have the server make them.
type doorkeeper struct {
	options Options
	open    chan struct{}
}

func (d *doorkeeper) Check(client server.ClientAuthentication) bool {
	if address := client.RemoteAddress(); address != nil && address.Network() == "pipe" { // this process
		return true
	}
	<-d.open
	given := client.GetOpts()
	same := func(a, b string) int { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) }
	return d.options.Username+d.options.Password == "" || same(given.Username, d.options.Username)&same(given.Password, d.options.Password) == 1
}

// logger passes on only what needs attention.
type logger struct {
	log        *slog.Logger
	complained chan<- struct{}
	fatal      chan error
}

func (logger) Noticef(string, ...any) {}
func (logger) Debugf(string, ...any)  {}
func (logger) Tracef(string, ...any)  {}

func (l logger) Warnf(format string, values ...any)  { l.complain(slog.LevelDebug, format, values) }
func (l logger) Errorf(format string, values ...any) { l.complain(slog.LevelWarn, format, values) }

func (l logger) Fatalf(format string, values ...any) {
	l.complain(slog.LevelError, format, values)
	select {
	case l.fatal <- fmt.Errorf(format, values...):
	default:
	}
}

func (l logger) complain(level slog.Level, format string, values []any) {
	l.log.Log(context.Background(), level, fmt.Sprintf(format, values...))
	select {
	case l.complained <- struct{}{}:
	default:
	}
}
