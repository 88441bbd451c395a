package main

import (
	"context"
	"fmt"
	"log/slog"

	"example.com/tandem/adapters/plcsim"
)

type opcuaCommand struct {
	Listen string   `default:"127.0.0.1:4840" placeholder:"ADDR" help:"Serve OPC UA here."`
	Data   []string `placeholder:"FIELD" help:"As Tandem's setting data, such as program:UINT."`
	plcFaults
}

func (o *opcuaCommand) Run(ctx context.Context, sim simulation) error {
	return sim.ServeOPCUA(ctx, plcsim.OPCUA{Listen: o.Listen, Machines: sim.machines, Data: o.Data, Faults: o.faults(), Ready: func(endpoint string) {
		for _, machine := range sim.machines {
			slog.Info("listening", "endpoint", endpoint, "machine", machine, "node_prefix", fmt.Sprintf("ns=1;s=Machine%d.", machine))
		}
	}})
}
