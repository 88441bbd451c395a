//go:build system

package systemtest

import (
	"context"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

func TestWithNoBufferMachine1WaitsForAnAbsentMachine2(t *testing.T) {
	_, d := withMosquitto(t)
	d.Top = `transfer = "blocking"`
	client, shop := d.Start().Client(), firmwaresim.New(firmwaresim.Options{NoBuffer: true})
	connect := func(machine int) {
		rig.Serve(t, func(ctx context.Context) error {
			return shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: d.URL, Machines: []int{machine}})
		})
	}
	connect(1)
	client.Do("job/add", rig.Fields{"jobs": []rig.Fields{job("A"), job("B"), job("C")}})
	rig.Eventually(t, "machine 2's order to be repeated", func() bool { return len(client.Messages("machine/2/order")) > 1 })
	connect(2)
	ranOnce(t, shop, "A", "B", "C")
}
