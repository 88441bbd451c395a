//go:build !nobroker

package broker

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// maxMessage leaves room for Tandem to refuse an oversized request by a reply.
	maxMessage = 8 << 20
	// window is how many unacknowledged messages a subscriber gets, and so how many can share a commit.
	window = 256
)

// Start returns once clients can connect. It refuses to listen beyond loopback without credentials.
func Start(options Options) (*Broker, error) {
	address, err := probe(options.Listen)
	if err != nil {
		return nil, fmt.Errorf("the embedded broker cannot start: %w; if a broker runs there already, name it in mqtt.broker, or else change mqtt.listen", err)
	}
	if !address.IP.IsLoopback() && (options.Username == "" || options.Password == "") {
		return nil, fmt.Errorf("the embedded broker will not listen on %s without a username and password", options.Listen)
	}
	host, _, _ := net.SplitHostPort(options.Listen)
	scheme, serverTLS, clientTLS := "tcp", options.TLS, options.TLS
	if options.TLS != nil {
		scheme = "ssl"
		serverTLS, clientTLS = trustOwnCertificate(options.TLS)
	}
	nats, err := server.NewServer(&server.Options{
		ServerName: "tandem", DontListen: true, NoSigs: true, MaxPayload: maxMessage,
		JetStream: true, StoreDir: options.Dir, SyncAlways: true,
		MQTT: server.MQTTOpts{Host: host, Port: address.Port, Username: options.Username, Password: options.Password,
			TLSConfig: serverTLS, MaxAckPending: window},
	})
	if err != nil {
		return nil, err
	}
	log := logger{options.Log.With("part", "broker"), make(chan error, 1)}
	nats.SetLogger(log, false, false)
	nats.Start()
	stop := func() {
		nats.Shutdown()
		nats.WaitForShutdown()
	}
	select {
	case err = <-log.fatal:
	default:
		if !nats.ReadyForConnections(30 * time.Second) {
			err = errors.New("it did not come up")
		}
	}
	if err != nil {
		stop()
		return nil, fmt.Errorf("the embedded broker cannot start: %w", err)
	}
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return &Broker{URL: scheme + "://" + address.String(), TLS: clientTLS, Stop: stop}, nil
}

// probe finds out plainly whether an address is free, and chooses the port if it has none.
func probe(listen string) (*net.TCPAddr, error) {
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return nil, err
	}
	return listener.Addr().(*net.TCPAddr), listener.Close()
}

// logger passes on only what needs attention.
type logger struct {
	log   *slog.Logger
	fatal chan error
}

func (logger) Noticef(string, ...any) {}
func (logger) Debugf(string, ...any)  {}
func (logger) Tracef(string, ...any)  {}

func (l logger) Warnf(format string, values ...any)  { l.log.Debug(fmt.Sprintf(format, values...)) }
func (l logger) Errorf(format string, values ...any) { l.log.Warn(fmt.Sprintf(format, values...)) }

func (l logger) Fatalf(format string, values ...any) {
	l.log.Error(fmt.Sprintf(format, values...))
	select {
	case l.fatal <- fmt.Errorf(format, values...):
	default:
	}
}
