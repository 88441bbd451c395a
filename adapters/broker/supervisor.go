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
	startTimeout = 30 * time.Second
	// settleTime lets the server act on an error that it has logged.
	settleTime = 200 * time.Millisecond
	// retryInterval is the pause after a server has failed to start.
	retryInterval = 5 * time.Second
	// syncInterval is how much of the queues a power cut can cost. Only the daemon's reply promises that a change is kept,
	// and syncing each message here too would add several syncs to every request.
	syncInterval = 5 * time.Second
	// maxStored is the server's limit on storage. It is far above what the streams' own limits allow.
	maxStored = 1 << 30
)

// supervisor keeps a server running. One failed write or damaged file would stop the server for good, so
// the supervisor then deletes its files, which hold no job, and restarts it in memory.
type supervisor struct {
	options Options
	mqtt    server.MQTTOpts
	log     *slog.Logger
	logged  chan struct{}
	nats    *server.Server
	scratch string // the directory of a server that works from memory
}

func (s *supervisor) start() (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	if cause := s.launch(server.FileStorage, s.options.Dir); cause == nil {
		watching.Go(func() { s.watch(ctx) })
	} else if err = s.fallBackToMemory(cause); err != nil {
		cancel()
		s.shutDown()
	}
	return func() {
		cancel()
		watching.Wait()
		s.shutDown()
	}, err
}

func (s *supervisor) launch(storage server.StorageType, dir string) (err error) {
	logins := &authenticator{s.options, make(chan struct{})}
	defer close(logins.open)
	s.nats, err = server.NewServer(&server.Options{
		ServerName: "tandem", DontListen: true, NoSigs: true, MaxPayload: maxMessage, MQTT: s.mqtt, CustomClientAuthentication: logins,
		JetStream: true, StoreDir: dir, SyncInterval: syncInterval, JetStreamMaxStore: maxStored, JetStreamMaxMemory: maxStored,
	})
	if err != nil {
		return err
	}
	log := logger{s.log, s.logged, make(chan error, 1)}
	s.nats.SetLogger(log, false, false)
	s.nats.Start()
	select {
	case err = <-log.fatal:
		return err
	default:
	}
	if !s.nats.ReadyForConnections(startTimeout) {
		return errors.New("it did not come up")
	}
	if err := s.fault(); err != nil {
		return err
	}
	return createStreams(s.nats, storage)
}

func (s *supervisor) shutDown() {
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	_ = os.RemoveAll(s.scratch)
}

func (s *supervisor) fault() error {
	if health := s.nats.Healthz(nil); health.Error != "" {
		return errors.New(health.Error)
	}
	return nil
}

func (s *supervisor) watch(ctx context.Context) {
	var settled <-chan time.Time
	for logged := s.logged; ; {
		select {
		case <-ctx.Done():
			return
		case <-logged:
			logged, settled = nil, time.After(settleTime)
		case <-settled:
			logged = s.logged
			if cause := s.fault(); cause != nil {
				s.replace(ctx, cause)
				return
			}
		}
	}
}

// replace swaps a failed server for one in memory. It keeps trying, since nobody may be there to restart the daemon.
func (s *supervisor) replace(ctx context.Context, cause error) {
	for err := s.fallBackToMemory(cause); err != nil; err = s.launchInMemory() {
		s.log.Error("the embedded broker has stopped; trying on", "cause", err)
		s.shutDown()
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryInterval):
		}
	}
}

func (s *supervisor) fallBackToMemory(cause error) error {
	s.log.Warn("the embedded broker cannot use its files; it forgets its clients' sessions, and works from memory until tandem restarts", "cause", cause)
	s.shutDown()
	_ = os.RemoveAll(filepath.Join(s.options.Dir, server.JetStreamStoreDir))
	return s.launchInMemory()
}

// launchInMemory starts a server that stores nothing. The server still makes
// directories, so it gets them off the disk if possible, which may be full.
func (s *supervisor) launchInMemory() (err error) {
	for _, parent := range []string{"/dev/shm", os.TempDir(), s.options.Dir} {
		if s.scratch, err = os.MkdirTemp(parent, "tandem-broker-"); err == nil {
			return s.launch(server.MemoryStorage, s.scratch)
		}
	}
	return err
}

// authenticator checks logins. It makes clients wait until the streams exist, because the
// first client would otherwise make the server create them without limits.
type authenticator struct {
	options Options
	open    chan struct{}
}

func (a *authenticator) Check(client server.ClientAuthentication) bool {
	if address := client.RemoteAddress(); address != nil && address.Network() == "pipe" { // this process
		return true
	}
	<-a.open
	given := client.GetOpts()
	same := func(a, b string) int { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) }
	return a.options.Username+a.options.Password == "" || same(given.Username, a.options.Username)&same(given.Password, a.options.Password) == 1
}

// logger passes the server's warnings and errors to the log, and drops its other messages.
type logger struct {
	log    *slog.Logger
	logged chan<- struct{}
	fatal  chan error
}

func (logger) Noticef(string, ...any) {}
func (logger) Debugf(string, ...any)  {}
func (logger) Tracef(string, ...any)  {}

func (l logger) Warnf(format string, values ...any)  { l.write(slog.LevelDebug, format, values) }
func (l logger) Errorf(format string, values ...any) { l.write(slog.LevelWarn, format, values) }

func (l logger) Fatalf(format string, values ...any) {
	l.write(slog.LevelError, format, values)
	select {
	case l.fatal <- fmt.Errorf(format, values...):
	default:
	}
}

func (l logger) write(level slog.Level, format string, values []any) {
	l.log.Log(context.Background(), level, fmt.Sprintf(format, values...))
	select {
	case l.logged <- struct{}{}:
	default:
	}
}
