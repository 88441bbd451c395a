package rig

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
)

// Mosquitto is a broker of the rig's own, with the recommended configuration.
type Mosquitto struct {
	*Process
	URL, Address string
	t            T
	dir          string
}

// Shipped is the path of a file in config/mosquitto.
func Shipped(t T, name string) string {
	root, err := repository()
	Must(t, err)
	return filepath.Join(root, "config", "mosquitto", name)
}

// NewMosquitto prepares a broker, which Start starts. It is open to all, unless the lines added to its configuration say otherwise.
func NewMosquitto(t T, lines ...string) *Mosquitto {
	m := &Mosquitto{t: t, dir: Dir(t), Address: FreeAddress()}
	m.URL = "tcp://" + m.Address
	shipped, err := os.ReadFile(Shipped(t, "tandem.conf"))
	Must(t, err)
	self, err := user.Current()
	Must(t, err)
	host, port, _ := net.SplitHostPort(m.Address)
	ofTheSite := regexp.MustCompile(`(?m)^(listener|allow_anonymous|password_file|acl_file) .*$`)
	text := fmt.Sprintf("%s\nuser %s\npersistence_location %s/\nlistener %s %s\nallow_anonymous true\nconnection_messages false\n%s\n",
		ofTheSite.ReplaceAll(shipped, nil), self.Username, m.dir, port, host, strings.Join(lines, "\n"))
	Must(t, os.WriteFile(filepath.Join(m.dir, "mosquitto.conf"), []byte(text), 0o600))
	return m
}

// Start returns once it listens. After Stop or Kill it starts again on the same port.
func (m *Mosquitto) Start() *Mosquitto {
	m.t.Helper()
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto"
	}
	m.Process = Spawn(m.t, nil, program, "-c", filepath.Join(m.dir, "mosquitto.conf"))
	m.AwaitLog(" running")
	return m
}

// Reconfigure changes a line of a running broker's configuration, and has it read that and its access rules again.
func (m *Mosquitto) Reconfigure(old, line string) {
	path := filepath.Join(m.dir, "mosquitto.conf")
	text, err := os.ReadFile(path)
	Must(m.t, err)
	Must(m.t, os.WriteFile(path, []byte(strings.Replace(string(text), old, line, 1)), 0o600))
	m.Signal(syscall.SIGHUP)
}

// Forget makes a stopped broker lose its sessions and retained messages.
func (m *Mosquitto) Forget() { Must(m.t, os.RemoveAll(filepath.Join(m.dir, "mosquitto.db"))) }
