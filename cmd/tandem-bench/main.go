// Command tandem-bench measures Tandem. It is not shipped.
package main

import (
	"context"
	"os"
	"os/signal"

	"github.com/alecthomas/kong"
)

type commands struct {
	Weeks     weeksCommand     `cmd:"" help:"Simulate weeks of a cell under Tandem and under dispatch rules."`
	Early     earlyCommand     `cmd:"" help:"Simulate weeks with maintenance by use, at its limit and early."`
	Solve     solveCommand     `cmd:"" help:"Run one method on a problem set, a line for each case."`
	Quality   qualityCommand   `cmd:"" help:"Measure plans, proofs and gaps beside their targets."`
	Latency   latencyCommand   `cmd:"" help:"Time the real daemon through Mosquitto, and watch it idle."`
	Load      loadCommand      `cmd:"" help:"Put the real daemon under bursts, 10,000 jobs and 20 cells."`
	History   historyCommand   `cmd:"" help:"Time the real daemon with a year of history and with none. Needs Mosquitto."`
	Peers     peersCommand     `cmd:"" help:"Run CP-SAT and HiGHS beside Tandem on the same problems. Needs npm."`
	Calendars calendarsCommand `cmd:"" help:"Run CP-SAT beside Tandem on shifts and lines, and draw cost against time. Needs npm."`
	Tables    tablesCommand    `cmd:"" help:"Reproduce the papers' tables, with the published figures beside ours."`
	PLC       plcCommand       `cmd:"" name:"plc" help:"Time orders to a PLC, and run jobs through each PLC link with faults. Needs Mosquitto."`
	Serial    serialCommand    `cmd:"" help:"Time orders on a serial line, and run jobs over a noisy one. Needs Mosquitto."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends it at once
	command := kong.Parse(&commands{}, kong.Description("Measure Tandem."), kong.BindTo(ctx, (*context.Context)(nil)))
	command.FatalIfErrorf(command.Run())
}
