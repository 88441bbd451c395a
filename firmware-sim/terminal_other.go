//go:build !unix

package firmwaresim

import (
	"errors"
	"io"

	"example.com/tandem/adapters/serial"
)

func createTerminal(serial.Port) (io.ReadWriteCloser, error) {
	return nil, errors.New("this system has no pseudo-terminals; use a real port, or MQTT")
}
