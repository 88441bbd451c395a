//go:build system

package npmtest

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

// plcOptions are those of testdata/opcua-plc.cjs.
type plcOptions struct {
	Port uint16
	Dir  string
	// Open also offers endpoints that only sign or have no security, and takes anonymous clients.
	Open                   bool
	KeyBits, KeyLifetimeMs int
}

// plcEvent is a line that the PLC has printed. The start of an order has the values of the tags.
type plcEvent struct {
	Event                     string
	Machine, Order            int
	DurationMs, Quantity      int
	IsChangeover              bool
	Job, Product, FromProduct string
	N                         int     `json:"Data_n"`
	Trim                      int     `json:"Data_trim"`
	Offset                    int     `json:"Data_offset"`
	Speed                     float64 `json:"Data_speed"`
	Tool                      string  `json:"Data_tool"`
}

// nodePLC is a PLC on node-opcua's server.
type nodePLC struct {
	*rig.Process
	t       *testing.T
	options plcOptions
	address string
	earlier string // what it printed before its last start
}

func startPLC(t *testing.T, options plcOptions) *nodePLC {
	p := &nodePLC{t: t, options: options, address: rig.FreeAddress()}
	p.options.Port, p.options.Dir = netip.MustParseAddrPort(p.address).Port(), rig.Dir(t)
	p.start()
	return p
}

// start also starts it again after Kill, with its certificates and retentive values.
func (p *nodePLC) start() {
	if p.Process != nil {
		p.earlier += p.Output()
	}
	options, _ := json.Marshal(p.options)
	p.Process = rig.Spawn(p.t, rig.NodeEnv(p.t), "node", "testdata/opcua-plc.cjs", string(options))
	rig.Eventually(p.t, "the PLC to start", func() bool {
		if p.Ended() {
			p.t.Fatalf("the PLC has ended: %s", p.Output())
		}
		return strings.Contains(p.Output(), `"ready"`)
	})
}

func (p *nodePLC) certificate() string { return filepath.Join(p.options.Dir, "server.pem") }

// trust imports a client's certificate, as an engineer would.
func (p *nodePLC) trust(file string) {
	certificate, err := os.ReadFile(file)
	rig.Must(p.t, err)
	rig.Must(p.t, os.WriteFile(filepath.Join(p.options.Dir, "client.der"), certificate, 0o600))
	before := len(p.events("trusted"))
	p.Signal(syscall.SIGUSR2)
	rig.Eventually(p.t, "the PLC to trust "+file, func() bool { return len(p.events("trusted")) > before })
}

func (p *nodePLC) events(prefix string) (events []plcEvent) {
	for line := range strings.Lines(p.earlier + p.Output()) {
		var e plcEvent
		if strings.HasPrefix(line, `{"Event":"`+prefix) && json.Unmarshal([]byte(line), &e) == nil {
			events = append(events, e)
		}
	}
	return events
}

const login = "username = 'tandem'\npassword = 'correct horse'\n"

// tables are the settings of both machines, which reach the PLC at an address and each have the given keys.
// Machine 2 names its namespace by URI, has quotes around its tags' names, and has one node apart from the others.
func (p *nodePLC) tables(address, keys string) string {
	keys = fmt.Sprintf("link = 'opcua'\nendpoint = %q\nserver_cert = %q\n%s%s\n", address, p.certificate(), login, keys)
	return brisk + "[machine.1]\n" + keys + "node_prefix = 'ns=2;s=Tandem1.'\n" +
		"[machine.2]\n" + keys + `node_prefix = 'nsu=urn:plc:program;s="Tandem2"."{tag}"'` + "\nnodes.Order = 'ns=2;i=17'\n"
}

// cable passes connections on to the PLC until it is cut, and keeps what it has carried.
type cable struct {
	address string

	mutex       sync.Mutex
	connections []net.Conn
	carried     strings.Builder
	stalled     sync.RWMutex // held to keep all bytes back
}

func newCable(t *testing.T, to string) *cable {
	c := &cable{address: rig.FreeAddress()}
	listener, err := net.Listen("tcp", c.address)
	rig.Must(t, err)
	t.Cleanup(func() {
		listener.Close()
		c.cut()
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", to)
			if err != nil {
				near.Close()
				continue
			}
			c.mutex.Lock()
			c.connections = append(c.connections, near, far)
			c.mutex.Unlock()
			go c.carry(near, far)
			go c.carry(far, near)
		}
	}()
	return c
}

func (c *cable) carry(from, to net.Conn) {
	defer to.Close()
	_, _ = io.Copy(to, io.TeeReader(from, c))
}

// Write records bytes before they are passed on, and waits while the cable is stalled.
func (c *cable) Write(passing []byte) (int, error) {
	c.stalled.RLock()
	defer c.stalled.RUnlock()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.carried.Write(passing)
}

func (c *cable) hasCarried(text string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return strings.Contains(c.carried.String(), text)
}

// cut closes all connections, and returns how many there have been since the last cut.
func (c *cable) cut() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	count := len(c.connections) / 2
	for _, connection := range c.connections {
		connection.Close()
	}
	c.connections = nil
	return count
}
