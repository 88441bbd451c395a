package rig

import (
	"context"
	"fmt"
	"time"

	"example.com/tandem/adapters/plcsim"
	firmwaresim "example.com/tandem/firmware-sim"
)

// PLCTrial runs jobs through the real daemon and a PLC that runs both machines.
type PLCTrial struct {
	Jobs, Open int           // in all, and kept waiting
	P1, P2     time.Duration // each job's
	Spread     float64       // run times vary by this share, so that their ends fall anywhere between two polls
	Seed       uint64
	KillEvery  int // the daemon gets kill -9 once in so many jobs; zero: never
	// Wire starts the PLC for a shop, and returns the settings of both machines.
	Wire     func(T, *firmwaresim.Shop) (tables string)
	Progress func(done int)
}

// Run fails t unless every operation is finished exactly once, and the daemon knows it.
func (p PLCTrial) Run(t T) (shop *firmwaresim.Shop, kills int) {
	shop = firmwaresim.New(firmwaresim.Options{Seed: p.Seed, Spread: p.Spread})
	jobs := SerialTrial{Jobs: p.Jobs, Open: p.Open, P1: p.P1, P2: p.P2, Seed: p.Seed, KillEvery: p.KillEvery, Progress: p.Progress}
	return shop, jobs.runJobs(t, shop, p.Wire(t, shop))
}

// ModbusTCP is one PLC on a free port for both machines.
func ModbusTCP() plcsim.Modbus {
	return plcsim.Modbus{Listen: FreeAddress(), Addresses: [2]int{0, 200}}
}

// ModbusRTU is two units on a pseudo-terminal of their own.
func ModbusRTU(t T) plcsim.Modbus {
	return plcsim.Modbus{Port: Terminal(t).Port, Create: true, Units: [2]byte{1, 2}}
}

// ServeModbus runs a PLC until t ends. It returns the settings for both of its machines, each with further keys.
func ServeModbus(t T, shop *firmwaresim.Shop, plc plcsim.Modbus, keys string) (tables string) {
	plc.Data = []string{"n: UDINT"}
	Serve(t, func(ctx context.Context) error { return shop.ServeModbus(ctx, plc) })
	way := fmt.Sprintf("host = %q", plc.Listen)
	if plc.Listen == "" {
		way = fmt.Sprintf("port = %q", plc.Port.Path)
	}
	for i := range 2 {
		tables += fmt.Sprintf("[machine.%d]\nlink = 'modbus'\n%s\nunit = %d\nbase_address = %d\ndata = %q\n%s\n", i+1, way, max(1, plc.Units[i]), plc.Addresses[i], plc.Data[0], keys)
	}
	return tables
}
