//go:build noplc

package firmwaresim

import (
	"context"
	"errors"
)

// ServeOPCUA fails, since this build has no PLC links.
func (*Shop) ServeOPCUA(context.Context, OPCUA) error {
	return errors.New("this program was built with the tag noplc, which leaves out OPC UA")
}
