// Command firmware-sim runs a cell's two simulated machines, on MQTT, on a serial line, or as a PLC.
package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"example.com/tandem/adapters/serial"
	firmwaresim "example.com/tandem/firmware-sim"
)

type commands struct {
	MQTT   mqttCommand   `cmd:"" name:"mqtt" help:"Take orders from an MQTT broker."`
	Pty    ptyCommand    `cmd:"" help:"Create a pseudo-terminal, and take orders on it."`
	Port   portCommand   `cmd:"" help:"Take orders on a real serial port."`
	Modbus modbusCommand `cmd:"" help:"Play a PLC that speaks Modbus TCP or RTU."`
	OPCUA  opcuaCommand  `cmd:"" name:"opcua" help:"Play a PLC with an OPC UA server that has no security."`

	Machines   []int         `default:"1,2" help:"The machines to run."`
	Speed      float64       `default:"1" help:"Simulated seconds in a real one."`
	Seed       uint64        `default:"1" help:"The seed of every draw."`
	Spread     chance        `default:"0.1" help:"Run times vary by up to this share, either way."`
	Overruns   chance        `help:"The chance that an operation takes twice as long."`
	Failures   chance        `help:"The chance that an operation fails."`
	Breakdowns chance        `help:"The chance of a breakdown in an operation."`
	Repair     time.Duration `default:"10m" help:"The mean simulated length of a breakdown."`
	For        time.Duration `help:"Stop after this much real time."`

	NoBuffer      bool          `xor:"buffer" help:"Judge a cell with no buffer: a part stays on machine 1 until machine 2 starts it."`
	BufferSize    *uint16       `xor:"buffer" placeholder:"PLACES" help:"Judge a cell with this many places between the machines."`
	MinWait       time.Duration `help:"Judge a cell in which every job waits at least this long between the machines."`
	CheckSetup    []int         `xor:"setup" placeholder:"MACHINE" help:"Judge that these machines get a changeover order before each new product."`
	NoChangeovers bool          `xor:"setup" help:"Play controllers that do not know changeover orders."`
}

func (c *commands) Validate() error {
	if !(c.Speed > 0) {
		return fmt.Errorf("--speed: %v is not above 0", c.Speed)
	}
	if c.MinWait < 0 {
		return fmt.Errorf("--min-wait: %v is below 0", c.MinWait)
	}
	if slices.ContainsFunc(c.CheckSetup, func(machine int) bool { return machine != 1 && machine != 2 }) {
		return errors.New("--check-setup: a machine's number is 1 or 2")
	}
	return nil
}

func (c *commands) options() firmwaresim.Options {
	options := firmwaresim.Options{Speed: c.Speed, Seed: c.Seed, Spread: float64(c.Spread), Overruns: float64(c.Overruns),
		Failures: float64(c.Failures), Breakdowns: float64(c.Breakdowns), Repair: c.Repair, Log: slog.Default(),
		NoBuffer: c.NoBuffer, MinWait: c.MinWait, NoChangeovers: c.NoChangeovers,
		NeedsChangeover: func(machine int, _, to string) bool { return to != "" && slices.Contains(c.CheckSetup, machine) }}
	if c.BufferSize != nil {
		options.BufferSize, options.NoBuffer = int(*c.BufferSize), *c.BufferSize == 0
	}
	return options
}

type chance float64

func (c chance) Validate() error {
	if !(c >= 0 && c <= 1) {
		return fmt.Errorf("%v is not between 0 and 1", c)
	}
	return nil
}

// simulation is what a command runs.
type simulation struct {
	*firmwaresim.Shop
	machines []int
}

type mqttCommand struct {
	Broker   string `arg:"" default:"tcp://127.0.0.1:1883" help:"The broker's address."`
	Prefix   string `default:"tandem/v1" help:"The topics' prefix."`
	Cell     string `default:"cell1" help:"The cell's name."`
	Username string `help:"The login at the broker."`
	Password string `env:"FIRMWARE_SIM_PASSWORD" help:"Its password."`
	CA       []byte `name:"ca" type:"filecontent" placeholder:"FILE" help:"The certificate that signed the broker's."`
	Cert     string `and:"client" placeholder:"FILE" help:"A client certificate."`
	Key      string `and:"client" placeholder:"FILE" help:"Its key."`
}

func (m *mqttCommand) Run(ctx context.Context, sim simulation) error {
	secure := &tls.Config{MinVersion: tls.VersionTLS12}
	if len(m.CA) > 0 {
		if secure.RootCAs = x509.NewCertPool(); !secure.RootCAs.AppendCertsFromPEM(m.CA) {
			return errors.New("--ca: the file holds no PEM certificate")
		}
	}
	if m.Cert != "" {
		pair, err := tls.LoadX509KeyPair(m.Cert, m.Key)
		if err != nil {
			return fmt.Errorf("--cert, --key: %w", err)
		}
		secure.Certificates = []tls.Certificate{pair}
	}
	return sim.ServeMQTT(ctx, firmwaresim.MQTT{Broker: m.Broker, Prefix: m.Prefix, Cell: m.Cell, Username: m.Username, Password: m.Password,
		TLS: secure, Machines: sim.machines, Ready: func() { slog.Info("connected", "broker", m.Broker) }})
}

type lineFlags struct {
	Baud      int    `default:"115200" help:"The baud rate."`
	Parity    string `default:"none" enum:"none,even,odd" help:"One of ${enum}."`
	StopBits  int    `default:"1" help:"1 or 2."`
	Flip      chance `help:"The chance that a byte has a bit flipped."`
	Drop      chance `help:"The chance that a byte is lost."`
	Insert    chance `help:"The chance that a stray byte follows a byte."`
	LostAcks  chance `help:"The chance that an acknowledgement is lost."`
	Resets    chance `help:"The chance that the controller resets during an operation, which goes on."`
	PowerCuts chance `help:"The chance of a reset that fails the running operations."`
	Unplugs   chance `help:"The chance that the cable comes out during an operation."`
	BootNoise bool   `help:"Send garbage at each start of the controller."`
}

func (l lineFlags) link(path string, sim simulation) firmwaresim.Serial {
	return firmwaresim.Serial{
		Port:     serial.Port{Path: path, Baud: l.Baud, Parity: l.Parity, StopBits: l.StopBits},
		Machines: sim.machines,
		Ready:    func() { slog.Info("listening", "port", path) },
		Faults: firmwaresim.Faults{Flip: float64(l.Flip), Drop: float64(l.Drop), Insert: float64(l.Insert), LostAcks: float64(l.LostAcks),
			Resets: float64(l.Resets), PowerCuts: float64(l.PowerCuts), Unplugs: float64(l.Unplugs), BootNoise: l.BootNoise},
	}
}

type ptyCommand struct {
	Link string    `arg:"" help:"Where to put a symbolic link to it, for Tandem's port setting."`
	Pace bool      `default:"true" negatable:"" help:"Make bytes take their time at the baud rate."`
	Line lineFlags `embed:""`
}

func (p *ptyCommand) Run(ctx context.Context, sim simulation) error {
	link := p.Line.link(p.Link, sim)
	link.Create, link.Pace = true, p.Pace
	return sim.ServeSerial(ctx, link)
}

type portCommand struct {
	Device string    `arg:"" help:"Such as /dev/ttyUSB1."`
	Line   lineFlags `embed:""`
}

func (p *portCommand) Run(ctx context.Context, sim simulation) error {
	return sim.ServeSerial(ctx, p.Line.link(p.Device, sim))
}

func main() {
	var c commands
	parser := kong.Must(&c, kong.Description("Two simulated machines for Tandem. It exits with status 1 at the first wrong order."))
	command, err := parser.Parse(os.Args[1:])
	if err != nil {
		parser.Errorf("%v; see --help", err)
		os.Exit(2)
	}
	command.FatalIfErrorf(c.simulate(command))
}

func (c *commands) simulate(command *kong.Context) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if c.For > 0 {
		defer time.AfterFunc(c.For, stop).Stop()
	}
	shop := firmwaresim.New(c.options())
	command.BindTo(ctx, (*context.Context)(nil))
	if err := command.Run(simulation{shop, c.Machines}); err != nil {
		return err
	}
	fmt.Printf("%d operations started, and no order was wrong\n", len(shop.Runs()))
	return nil
}
