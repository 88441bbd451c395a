package rig

import (
	"context"
	"sync/atomic"

	firmwaresim "example.com/tandem/firmware-sim"
)

// Machines connects two simulated machines over MQTT. A wrong order fails t at its end.
func Machines(t T, login Login, options firmwaresim.Options) *firmwaresim.Shop {
	t.Helper()
	shop := firmwaresim.New(options)
	var ready atomic.Bool
	Serve(t, func(ctx context.Context) error {
		return shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: login.Broker, Cell: login.Cell,
			Username: login.Username, Password: login.Password, TLS: login.TLS, Ready: func() { ready.Store(true) }})
	})
	Eventually(t, "the machines to connect", ready.Load)
	return shop
}
