//go:build !linux

package serial

import (
	"io"

	uart "go.bug.st/serial"
)

// openDevice serves a developer's desk. Only on Linux is a stalled Write given up.
func openDevice(path string, mode *uart.Mode) (io.ReadWriteCloser, error) {
	return uart.Open(path, mode)
}

func accessAdvice(string) string { return "give this user read and write access to it" }
