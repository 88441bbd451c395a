//go:build !linux

package serial

import (
	"io"

	uart "go.bug.st/serial"
)

// openDevice opens a port on a system other than Linux, for development. A stalled Write has no time limit here.
func openDevice(path string, mode *uart.Mode) (io.ReadWriteCloser, error) {
	return uart.Open(path, mode)
}

func accessHint(string) string { return "give this user read and write access to it" }
