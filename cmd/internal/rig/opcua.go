package rig

import (
	"context"
	"fmt"
	"time"

	"example.com/tandem/adapters/plcsim"
	firmwaresim "example.com/tandem/firmware-sim"
)

// OPCUALeniency is how much longer than the setting "timeout" the OPC UA library waits for a reply.
const OPCUALeniency = 250 * time.Millisecond

// ServeOPCUA runs a PLC until t ends. It returns the settings for both of its machines, each with further keys.
func ServeOPCUA(t T, shop *firmwaresim.Shop, faults plcsim.Faults, keys string) (tables string) {
	plc := plcsim.OPCUA{Listen: FreeAddress(), Data: []string{"n: UDINT"}, Faults: faults}
	Serve(t, func(ctx context.Context) error { return shop.ServeOPCUA(ctx, plc) })
	for machine := 1; machine <= 2; machine++ {
		tables += fmt.Sprintf("[machine.%d]\nlink = 'opcua'\nendpoint = %q\nsecurity = 'none'\nnode_prefix = 'ns=1;s=Machine%[1]d.'\ndata = %[3]q\n%s\n", machine, plc.Listen, plc.Data[0], keys)
	}
	return tables
}
