//go:build linux && !nobroker

package linktest

import (
	"context"
	"fmt"

	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

// wireModbusTCP has one PLC run both machines.
func wireModbusTCP(rig.T) wiring {
	plc := rig.ModbusTCP()
	return modbusWiring(plc, fmt.Sprintf("host = %q", plc.Listen), "base_address = 200")
}

// wireModbusRTU puts two units on one line, which exists while the PLCs run.
func wireModbusRTU(t rig.T) wiring {
	plc := rig.ModbusRTU(t)
	plc.Addresses, plc.LowWordFirst = [2]int{10, 10}, true
	return modbusWiring(plc, fmt.Sprintf("port = %q\nword_order = 'low-first'\nnumbered_from = 40001\nbase_address = 40011", plc.Port.Path), "unit = 2")
}

func modbusWiring(plc plcsim.Modbus, keys, secondKeys string) wiring {
	return wiring{machineKeys: keys, secondKeys: secondKeys, tellsSavedNumber: true, tellsFeatures: true, plcFaults: &plc.Faults,
		serve: func(ctx context.Context, shop *firmwaresim.Shop, ready func()) error {
			plc.Ready = func(string) { ready() }
			return shop.ServeModbus(ctx, plc)
		}}
}
