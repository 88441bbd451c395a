//go:build linux && !nobroker

package linktest

import (
	"context"
	"fmt"

	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

// wireOPCUA has one PLC run both machines, which then share a session.
func wireOPCUA(rig.T) wiring {
	plc := plcsim.OPCUA{Listen: rig.FreeAddress()}
	return wiring{machineKeys: fmt.Sprintf("endpoint = %q\nsecurity = 'none'", plc.Listen), tellsSavedNumber: true, tellsFeatures: true, plcFaults: &plc.Faults,
		firstKeys: "node_prefix = 'ns=1;s=Machine1.'", secondKeys: "node_prefix = 'ns=1;s=Machine2.'",
		serve: func(ctx context.Context, shop *firmwaresim.Shop, ready func()) error {
			plc.Ready = func(string) { ready() }
			return shop.ServeOPCUA(ctx, plc)
		}}
}
