//go:build noplc

package firmwaresim

import (
	"context"
	"errors"
)

// ServeModbus fails, since this build has no PLC links.
func (*Shop) ServeModbus(context.Context, Modbus) error {
	return errors.New("this program was built with the tag noplc, which leaves out Modbus")
}
