//go:build linux && !nobroker

package linktest

import (
	"context"
	"fmt"
	"log/slog"
	"sync"

	"example.com/tandem/adapters/broker"
	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

// wiring is what lies between the daemon and the controller for one kind of link.
type wiring struct {
	// machineKeys and mqttKeys are lines of TOML, for both machines' tables and for [mqtt].
	machineKeys, mqttKeys string
	// firstKeys and secondKeys are more lines for one machine's table.
	firstKeys, secondKeys string
	// serve runs the controller of both machines until ctx ends. It calls ready each time it can take orders.
	serve func(ctx context.Context, shop *firmwaresim.Shop, ready func()) error
	// cut and mend take the medium away and bring it back. They are nil if stopping the controller is all that takes.
	cut, mend func()
	// tellsSavedNumber says that a controller tells its last order number after a reset.
	tellsSavedNumber bool
	// tellsFeatures says that a controller tells whether it knows changeover orders.
	tellsFeatures bool
	// plcFaults is what the next serve gives its PLC. It is nil for other links.
	plcFaults *plcsim.Faults
}

// wirings has, for each kind of link, a function that sets up its wiring. A further wiring of a kind has more words after the kind's name.
var wirings = map[string]func(rig.T) wiring{
	"mqtt":       wireMQTT,
	"serial":     wireSerial,
	"modbus":     wireModbusTCP,
	"modbus rtu": wireModbusRTU,
	"opcua":      wireOPCUA,
}

// wireMQTT runs the embedded broker apart from the daemon, so that each can be stopped alone.
func wireMQTT(t rig.T) wiring {
	options := broker.Options{Listen: rig.FreeAddress(), Dir: rig.Dir(t), Log: slog.New(slog.DiscardHandler)}
	var stop func()
	start := func() {
		running, err := broker.Start(options)
		rig.Must(t, err)
		stop = sync.OnceFunc(running.Stop)
	}
	start()
	t.Cleanup(func() { stop() })
	url := "tcp://" + options.Listen
	return wiring{mqttKeys: fmt.Sprintf("broker = %q\nversion = '3.1.1'", url), cut: func() { stop() }, mend: start,
		serve: func(ctx context.Context, shop *firmwaresim.Shop, ready func()) error {
			return shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: url, Ready: ready})
		}}
}

// wireSerial puts both machines on one pseudo-terminal, which exists while the controller runs.
func wireSerial(t rig.T) wiring {
	line := rig.Terminal(t, 1, 2)
	return wiring{machineKeys: fmt.Sprintf("port = %q", line.Port.Path), tellsSavedNumber: true, tellsFeatures: true,
		serve: func(ctx context.Context, shop *firmwaresim.Shop, ready func()) error {
			line.Ready = ready
			return shop.ServeSerial(ctx, line)
		}}
}
