//go:build noplc

package plcsim

import (
	"context"
	"errors"
	"io"
)

// ServeModbus fails, since this build has no PLC links.
func (*PLC) ServeModbus(context.Context, Modbus, []Machine, func() (io.ReadWriteCloser, error)) error {
	return errors.New("this program was built with the tag noplc, which leaves out Modbus")
}

// ServeOPCUA fails, since this build has no PLC links.
func (*PLC) ServeOPCUA(context.Context, OPCUA, []Machine) error {
	return errors.New("this program was built with the tag noplc, which leaves out OPC UA")
}
