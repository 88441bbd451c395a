// Command firmware-sim runs a cell's two simulated machines, on MQTT or on a serial line.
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
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"example.com/tandem/adapters/serial"
	firmwaresim "example.com/tandem/firmware-sim"
)

type commands struct {
	MQTT mqttCommand `cmd:"" name:"mqtt" help:"Take orders from an MQTT broker."`
	Pty  ptyCommand  `cmd:"" help:"Create a pseudo-terminal, and take orders on it."`
	Port portCommand `cmd:"" help:"Take orders on a real serial port."`

	Machines   []int         `default:"1,2" help:"The machines to run."`
	Speed      float64       `default:"1" help:"Simulated seconds in a real one."`
	Seed       uint64        `default:"1" help:"The seed of every draw."`
	Spread     chance        `default:"0.1" help:"Run times vary by up to this share, either way."`
	Overruns   chance        `help:"The chance that an operation takes twice as long."`
	Failures   chance        `help:"The chance that an operation fails."`
	Breakdowns chance        `help:"The chance of a breakdown in an operation."`
	Repair     time.Duration `default:"10m" help:"The mean simulated length of a breakdown."`
	NoBuffer   bool          `help:"Judge a cell with no buffer: a part stays on machine 1 until machine 2 starts it."`
	For        time.Duration `help:"Stop after this much real time."`
}

func (c *commands) Validate() error {
	if !(c.Speed > 0) {
		return fmt.Errorf("--speed: %v is not above 0", c.Speed)
	}
	return nil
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
	shop := firmwaresim.New(firmwaresim.Options{Speed: c.Speed, Seed: c.Seed, Spread: float64(c.Spread), Overruns: float64(c.Overruns),
		Failures: float64(c.Failures), Breakdowns: float64(c.Breakdowns), Repair: c.Repair, NoBuffer: c.NoBuffer, Log: slog.Default()})
	command.BindTo(ctx, (*context.Context)(nil))
	if err := command.Run(simulation{shop, c.Machines}); err != nil {
		return err
	}
	fmt.Printf("%d operations started, and no order was wrong\n", len(shop.Runs()))
	return nil
}
