//go:build nobroker

package broker

import "errors"

// Start fails in a build without the broker.
func Start(Options) (*Broker, error) {
	return nil, errors.New(`this build has no embedded broker; set mqtt.broker, as in "tcp://127.0.0.1:1883"`)
}
