// Package config holds the daemon's settings, with their defaults and checks.
package config

import (
	"cmp"
	"crypto/tls"
	"log/slog"
	"os"
	"path/filepath"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// Config is a checked set of settings, with the defaults filled in.
type Config struct {
	File     string // where it came from; empty for the defaults
	Cell     string
	StateDir string
	Settings cell.Settings
	Tables   []codec.Table // the files of products and changeovers that Settings was filled from
	Solver   Solver
	MQTT     MQTT
	HTTP     HTTP
	Import   Import
	Machines [2]Machine
	Store    Store
	History  History
	Log      Log

	Sparkplug Sparkplug

	linkSettings [2]any // what each machine's link has read of its own keys
}

// Solver limits the search. Its times are in Config.Settings.
type Solver struct {
	Threads int   // 0: all cores but one
	Memory  int64 // bytes
}

// MQTT says how to reach the broker.
type MQTT struct {
	Broker   string // a URL; empty: run the embedded broker on Listen
	Listen   string
	Prefix   string
	ClientID string
	Encoding codec.Encoding // of all that is not a reply
	// Login is Tandem's own at an outside broker. The embedded broker demands it of every client.
	Login
	// TLS is nil unless ca, cert or key is set. For the embedded broker it is the server's side.
	TLS *tls.Config
	// MaxPayload is the most bytes that Tandem puts into one message. Zero leaves it to the broker.
	MaxPayload int
	// OnlyVersion3 keeps to MQTT 3.1.1 with a broker that also speaks MQTT 5.
	OnlyVersion3 bool
}

// HTTP serves the dashboard and the API.
type HTTP struct {
	Listen       string   // empty: off
	AllowedHosts []string // host names that requests may use, beside localhost and IP addresses
	Login
	Logins      []HTTPLogin // further ones
	OpenViewing bool        // looking needs no login
	// Cert is the file of the server's certificate; empty for plain HTTP. TLS is the server's side, and nil from LoadHTTP.
	Cert string
	TLS  *tls.Config `json:"-"`
}

// Login is a user name with its password. The zero value is none.
type Login struct {
	Username string
	Password Secret
}

// Link is how orders reach a machine.
type Link string

// The links.
const (
	LinkMQTT   Link = "mqtt"
	LinkSerial Link = "serial"
)

// Machine is one machine's link. Its feedback is Config.Settings.Timer and Manual.
type Machine struct {
	Link     Link
	Port     string
	Baud     int
	Parity   string // none, even or odd
	DataBits int
	StopBits int
}

// Store limits the state on disk.
type Store struct {
	MaxSize int64 // bytes
}

// Log is what goes to standard error.
type Log struct {
	Level  slog.Level
	Format string // text or json
}

// Default is the configuration with no file.
func Default() *Config {
	c := defaults()
	c.derive()
	return c
}

func defaults() *Config {
	machine := Machine{Link: LinkMQTT, Baud: 115200, Parity: "none", DataBits: 8, StopBits: 1}
	c := &Config{
		Cell:     "cell1",
		Settings: cell.DefaultSettings(),
		Solver:   Solver{Memory: 32e6},
		MQTT:     MQTT{Listen: "127.0.0.1:1883", Prefix: "tandem/v1", Encoding: codec.JSON},
		HTTP:     HTTP{Listen: "127.0.0.1:8080"},
		Import:   defaultImport,
		Machines: [2]Machine{machine, machine},
		History:  defaultHistory,
		Store:    Store{MaxSize: 256e6},
		Log:      Log{Format: "text"},
	}
	c.Settings.Zone = SystemZone()
	c.Settings.History.Shifts = cell.DefaultShifts()
	return c
}

// derive fills in the defaults that depend on the cell's name.
func (c *Config) derive() {
	c.MQTT.ClientID = cmp.Or(c.MQTT.ClientID, "tandem-"+c.Cell)
	c.StateDir = cmp.Or(c.StateDir, defaultStateDir(c.Cell))
}

func defaultStateDir(cellName string) string {
	if dir := os.Getenv("STATE_DIRECTORY"); dir != "" { // set by systemd
		return filepath.SplitList(dir)[0]
	}
	base := os.Getenv("XDG_STATE_HOME")
	if base == "" {
		home, err := os.UserHomeDir()
		if err != nil {
			return filepath.Join("/var/lib/tandem", cellName)
		}
		base = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(base, "tandem", cellName)
}

// Topic is what all of the cell's topics begin with, without the last slash.
func (c *Config) Topic() string { return c.MQTT.Prefix + "/" + c.Cell }
