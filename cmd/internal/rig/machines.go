package rig

import (
	"context"
	"sync"
	"sync/atomic"

	firmwaresim "example.com/tandem/firmware-sim"
)

// Machines connects two simulated machines over MQTT. A wrong order fails t at its end.
func Machines(t T, login Login, options firmwaresim.Options) *firmwaresim.Shop {
	t.Helper()
	shop := firmwaresim.New(options)
	ctx, cancel := context.WithCancel(context.Background())
	var ready atomic.Bool
	var serving sync.WaitGroup
	var verdict error
	serving.Go(func() {
		verdict = shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: login.Broker, Cell: login.Cell,
			Username: login.Username, Password: login.Password, TLS: login.TLS, Ready: func() { ready.Store(true) }})
	})
	t.Cleanup(func() {
		cancel()
		serving.Wait()
		Must(t, verdict)
	})
	Eventually(t, "the machines to connect", ready.Load)
	return shop
}
