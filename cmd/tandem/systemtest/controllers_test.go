//go:build system

package systemtest

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// machineLink is a TCP proxy between a controller and its broker. While it is locked, it holds all bytes back.
type machineLink struct {
	sync.RWMutex
	address string
}

// linkEdit replaces a text, in all that passes, with one of the same length.
type linkEdit [2]string

var (
	withoutStartBy = linkEdit{`"start_by"`, `"whatever"`}
	clockAhead     = linkEdit{`"start_by":"20`, `"start_by":"19`}
	clockBehind    = linkEdit{`"start_by":"20`, `"start_by":"21`}
)

func newMachineLink(t *testing.T, broker string, edit linkEdit) *machineLink {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	link := &machineLink{address: listener.Addr().String()}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", strings.TrimPrefix(broker, "tcp://"))
			if err != nil {
				near.Close()
				continue
			}
			go link.carry(near, far, edit)
			go link.carry(far, near, edit)
		}
	}()
	return link
}

func (l *machineLink) carry(to io.WriteCloser, from io.Reader, edit linkEdit) {
	defer to.Close()
	for buffer := make([]byte, 1<<16); ; {
		n, err := from.Read(buffer)
		l.RLock()
		_, _ = to.Write(bytes.ReplaceAll(buffer[:n], []byte(edit[0]), []byte(edit[1])))
		if l.RUnlock(); err != nil {
			return
		}
	}
}

// controller is a program that runs machine 1.
type controller struct {
	*rig.Process
	start *regexp.Regexp // finds the number of each order that it says it has started
}

func (c controller) started() (orders []string) {
	for _, match := range c.start.FindAllStringSubmatch(c.Output()+c.Log(), -1) {
		orders = append(orders, match[1])
	}
	return orders
}

// pythonAdapter runs machine.py, after some Python statements that may change it.
func pythonAdapter(t *testing.T, address, changes string) controller {
	examples, err := filepath.Abs("../../../docs/examples")
	rig.Must(t, err)
	_, port, _ := net.SplitHostPort(strings.TrimPrefix(address, "tcp://"))
	process := rig.Spawn(t, []string{"PYTHONPATH=" + examples}, "env", "--chdir="+rig.Dir(t), "/usr/bin/python3", "-B", "-c", "import machine, os\n"+changes+"\nmachine.main()", "1", "--port", port)
	process.AwaitLog("connected")
	return controller{process, regexp.MustCompile(`(?m)^order (\d+): job`)}
}

type connector func(t *testing.T, address string) controller

func withEachController(t *testing.T, test func(*testing.T, connector)) {
	t.Parallel()
	program := simulatorProgram(t)
	t.Run("machine.py", func(t *testing.T) {
		test(t, func(t *testing.T, address string) controller { return pythonAdapter(t, address, "") })
	})
	t.Run("simulator", func(t *testing.T) {
		test(t, func(t *testing.T, address string) controller {
			process := rig.Spawn(t, nil, program, "mqtt", "tcp://"+address, "--machines", "1")
			process.AwaitLog("connected")
			return controller{process, regexp.MustCompile(`started machine=1 order=(\d+)`)}
		})
	})
}

// controlledCell is a daemon whose machine 1 is behind a link that can stall.
type controlledCell struct {
	*rig.Client
	link    *machineLink
	machine controller
}

// newControlledCell returns once the machine has run order 1, and so has surely subscribed.
func newControlledCell(t *testing.T, d *rig.Daemon, connect connector, edit linkEdit) controlledCell {
	c := controlledCell{Client: d.Start().Client(), link: newMachineLink(t, d.URL, edit)}
	c.machine = connect(t, c.link.address)
	c.add("first")
	c.AwaitEvent(cell.NoticeJobDone, "first")
	return c
}

func (c controlledCell) add(id string) { c.Do("job/add", rig.Fields{"id": id, "p1": 0.05, "p2": 0}) }

func (c controlledCell) awaitOrder(number uint64) {
	rig.Await(c.Client, "machine/1/order", func(o rig.Order) bool { return o.Order == number })
}

func (c controlledCell) wantStarted(t *testing.T, orders ...string) {
	t.Helper()
	if got := c.machine.started(); !slices.Equal(got, orders) {
		t.Errorf("it started the orders %v, want %v", got, orders)
	}
}

// withEachStall hides start_by or makes it useless, so that only the round trips can tell a stale order.
func withEachStall(t *testing.T, test func(t *testing.T, c controlledCell, release func())) {
	withEachController(t, func(t *testing.T, connect connector) {
		t.Run("stalled link, no start_by", func(t *testing.T) {
			_, d := withMosquitto(t)
			c := newControlledCell(t, d, connect, withoutStartBy)
			c.link.Lock()
			test(t, c, c.link.Unlock)
		})
		t.Run("stopped process, clock behind", func(t *testing.T) {
			t.Parallel()
			c := newControlledCell(t, rig.NewDaemon(t, rig.Settings{Tables: brisk}), connect, clockBehind)
			c.machine.Signal(syscall.SIGSTOP)
			test(t, c, func() { c.machine.Signal(syscall.SIGCONT) })
		})
	})
}

func TestAStaleOrderDoesNotStartInMaintenance(t *testing.T) {
	withEachStall(t, func(t *testing.T, c controlledCell, release func()) {
		c.add("A")
		c.awaitOrder(2)
		c.Do("window/add", rig.Fields{"id": "oil", "machine": 1, "start": time.Now().Format(time.RFC3339), "duration": "1h"})
		time.Sleep(3500 * time.Millisecond)
		release()
		time.Sleep(1500 * time.Millisecond)
		c.wantStarted(t, "1")
		c.Do("window/cancel", rig.Fields{"id": "oil"})
		c.AwaitEvent(cell.NoticeJobDone, "A")
		c.wantStarted(t, "1", "2")
	})
}

func TestAStaleOrderDoesNotDoubleAJobAfterARedo(t *testing.T) {
	withEachStall(t, func(t *testing.T, c controlledCell, release func()) {
		c.add("A")
		c.awaitOrder(2)
		c.Do("order/resolve", rig.Fields{"order": 2, "outcome": "redo"})
		c.awaitOrder(3)
		release()
		rig.Eventually(t, "a start", func() bool { return len(c.machine.started()) > 1 })
		if c.wantStarted(t, "1", "3"); !t.Failed() {
			c.AwaitEvent(cell.NoticeJobDone, "A")
		}
	})
}

func TestAControllerWhoseClockIsAheadSaysSoAndWorks(t *testing.T) {
	withEachController(t, func(t *testing.T, connect connector) {
		_, d := withMosquitto(t)
		c := newControlledCell(t, d, connect, clockAhead)
		c.machine.AwaitLog("clock")
		c.add("A")
		c.AwaitEvent(cell.NoticeJobDone, "A")
		c.wantStarted(t, "1", "2")
	})
}

func TestAControllerPassesOverExpiredAndUnreadableOrders(t *testing.T) {
	withEachController(t, func(t *testing.T, connect connector) {
		_, d := withMosquitto(t)
		c := newControlledCell(t, d, connect, linkEdit{})
		expired := fmt.Sprintf(`{"order": 7, "job": "old", "duration": 1, "start_by": %q}`, time.Now().Add(-time.Second).Format(time.RFC3339))
		for _, payload := range []string{expired, "", "\xff\xfe", "null", "[7]", "7", "{}", `{"order": "7"}`, `{"order": 7, "job": "x", "duration": "long"}`,
			`{"order": 7, "job": "x", "duration": 1, "start_by": "soon"}`, strings.Repeat("[", 50_000)} {
			c.Publish("machine/1/order", []byte(payload), false)
			c.Publish("machine/1/query", []byte(payload), false)
		}
		c.add("A")
		c.AwaitEvent(cell.NoticeJobDone, "A")
		c.wantStarted(t, "1", "2")
		rig.Await(c.Client, "machine/1/report", func(r rig.Order) bool { return r.Order == 2 && r.Job == "A" })
	})
}

func TestCBOROrdersAreRunOrExplained(t *testing.T) {
	t.Parallel()
	d := rig.NewDaemon(t, rig.Settings{MQTT: `encoding = "cbor"`, Tables: brisk}).Start()
	adapter := pythonAdapter(t, d.URL, "")
	d.Client().Do("job/add", job("A"))
	adapter.AwaitLog(`it is in CBOR; set encoding = "json"`)
	ranOnce(t, machines(t, d), "A")
}

func TestThePythonAdapterTakesNoOrderWhileDownOrBusy(t *testing.T) {
	_, d := withMosquitto(t)
	fault := filepath.Join(t.TempDir(), "fault")
	c := newControlledCell(t, d, func(t *testing.T, address string) controller {
		return pythonAdapter(t, address, fmt.Sprintf("machine.is_down = lambda: os.path.exists(%q)", fault))
	}, linkEdit{})

	rig.Must(t, os.WriteFile(fault, nil, 0o600))
	c.Publish("machine/1/order", []byte(`{"order": 7, "job": "x", "duration": 1}`), false)
	c.machine.AwaitLog("order 7: the machine is down")
	c.AwaitEvent(cell.NoticeMachineDown, "")
	rig.Must(t, os.Remove(fault))
	c.AwaitEvent(cell.NoticeMachineUp, "")

	c.Do("job/add", rig.Fields{"id": "long", "p1": "1h", "p2": 0})
	rig.AwaitLast(c.Client, "state", func(s cell.State) bool { return s.Machines[0].Status == "running" })
	c.add("A")
	c.Do("order/resolve", rig.Fields{"order": 2, "outcome": "finished"})
	c.machine.AwaitLog("order 3: the machine is busy with order 2")
	c.wantStarted(t, "1", "2")
}
