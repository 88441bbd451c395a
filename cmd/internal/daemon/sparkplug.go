//go:build !noplc

package daemon

import (
	"context"

	"example.com/tandem/cmd/internal/sparkplug"
	"example.com/tandem/engine/cell"
)

const faultSparkplug = "sparkplug"

// prepareSparkplug sets up the edge node if the settings ask for one, and returns what must run.
func (d *Daemon) prepareSparkplug() []func(context.Context) {
	settings, bus := d.config.Sparkplug, d.bus.options
	if settings.Group == "" {
		return nil
	}
	options := sparkplug.Options{
		Group: settings.Group, EdgeNode: settings.EdgeNode, PrimaryHost: settings.PrimaryHost,
		Broker: bus.Broker, ClientID: bus.ClientID + "-sparkplug", Username: bus.Username, Password: bus.Password, TLS: bus.TLS,
		Now: d.clock.Now, Log: d.log,
		Snapshot: func() *cell.Snapshot {
			view, _ := d.Watch()
			return view.Snapshot
		},
		Fault: func(err error) {
			if err == nil {
				d.bus.faults.clear(faultSparkplug)
			} else {
				d.bus.faults.set(faultSparkplug, brokerFault{message: "Sparkplug has no connection to its broker: " + err.Error()})
			}
		},
	}
	if settings.Broker != "" {
		options.Broker, options.Username, options.Password, options.TLS = settings.Broker, settings.Username, settings.Password.Reveal(), settings.TLS
	}
	if d.config.History.Keep != 0 {
		options.ShiftReport = d.shiftReport
	}
	node := sparkplug.New(options)
	d.observeStep = node.Observe
	return []func(context.Context){node.Run}
}
