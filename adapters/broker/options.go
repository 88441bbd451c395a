// Package broker is the embedded MQTT broker, for a cell that has no other.
package broker

import (
	"crypto/tls"
	"log/slog"
)

// Options describe the broker.
type Options struct {
	Listen             string      // host and port; port 0 takes a free one
	Dir                string      // for its sessions and their queues
	Username, Password string      // if set, every client needs them
	TLS                *tls.Config // if set, its certificate, and who signs those of clients
	Log                *slog.Logger
}

// Broker is a running embedded broker.
type Broker struct {
	// URL and TLS are how this process reaches it.
	URL string
	TLS *tls.Config
	// Stop returns once it has shut down.
	Stop func()
}
