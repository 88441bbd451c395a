//go:build !nobroker

package broker

import (
	"fmt"
	"net"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// maxMessage is the broker's limit on a message. It is above Tandem's own, so that an oversized request gets a refusal as its reply.
	maxMessage = 8 << 20
	// window is how many unacknowledged messages a subscriber gets, and so how many can share a commit.
	window = 256
)

// Start returns once clients can connect. It refuses to listen beyond loopback without credentials.
func Start(options Options) (*Broker, error) {
	if wanted, err := net.ResolveTCPAddr("tcp", options.Listen); err == nil && !wanted.IP.IsLoopback() && (options.Username == "" || options.Password == "") {
		return nil, fmt.Errorf("the embedded broker will not listen on %s without a username and password", options.Listen)
	}
	address, err := probe(options.Listen)
	if err != nil {
		return nil, fmt.Errorf("the embedded broker cannot start: %w; if a broker runs there already, name it in mqtt.broker, or else change mqtt.listen", err)
	}
	host, _, _ := net.SplitHostPort(options.Listen)
	scheme, serverTLS, clientTLS := "tcp", options.TLS, options.TLS
	if options.TLS != nil {
		scheme = "ssl"
		serverTLS, clientTLS = trustOwnCertificate(options.TLS)
	}
	s := &supervisor{options: options, log: options.Log.With("part", "broker"), logged: make(chan struct{}, 1),
		mqtt: server.MQTTOpts{Host: host, Port: address.Port, TLSConfig: serverTLS, MaxAckPending: window}}
	stop, err := s.start()
	if err != nil {
		return nil, fmt.Errorf("the embedded broker cannot start: %w", err)
	}
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return &Broker{URL: scheme + "://" + address.String(), TLS: clientTLS, Stop: stop}, nil
}

// probe checks that an address is free, and chooses a port if the address has none.
func probe(listen string) (*net.TCPAddr, error) {
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return nil, err
	}
	return listener.Addr().(*net.TCPAddr), listener.Close()
}
