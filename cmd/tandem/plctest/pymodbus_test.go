//go:build system && linux

// Package plctest runs the real binary against a PLC on pymodbus, whose program is a translation of the manual's.
package plctest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestMain(m *testing.M) { rig.Main(m) }

// started is an order as the Python program has read it from its registers.
type started struct {
	Machine, Order, DurationMs, Quantity, IsChangeover int
	Job, Product, FromProduct                          string

	Program int     `json:"Data_program"`
	Trim    int     `json:"Data_trim"`
	Wet     int     `json:"Data_wet"`
	Offset  int     `json:"Data_offset"`
	Speed   float64 `json:"Data_speed"`
	Tool    string  `json:"Data_tool_name"`
}

// pythonPLC is testdata/plc.py, through any number of restarts.
type pythonPLC struct {
	*rig.Process
	t         *testing.T
	dir       string
	arguments []string
	keys      [2]string // of each machine's link
	earlier   string    // what it printed before its last start
}

// The last field makes the block as long as it may be.
const dataKey = `data = ["program: UINT", "trim: INT", "wet: BOOL", "offset: DINT", "speed: REAL = 1.5", "tool.name: STRING[122]"]`

// overEachWay runs a test against one PLC over TCP, and against two units with the other word order on a serial line.
func overEachWay(t *testing.T, test func(*testing.T, *pythonPLC)) {
	t.Parallel()
	for _, way := range []string{"tcp", "rtu"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			p := &pythonPLC{t: t, dir: rig.Dir(t)}
			p.arguments = []string{"testdata/plc.py", p.dir}
			if address := rig.FreeAddress(); way == "tcp" {
				p.arguments = append(p.arguments, "--tcp", strings.TrimPrefix(address, "127.0.0.1:"))
				shared := fmt.Sprintf("host = %q\nnumbered_from = 40001\n", address)
				p.keys = [2]string{shared + "base_address = 40101", shared + "base_address = 40401"}
			} else {
				shared := fmt.Sprintf("port = %q\nword_order = 'low-first'\n", filepath.Join(p.dir, "tty"))
				p.keys = [2]string{shared + "unit = 5", shared + "unit = 6"}
			}
			p.start()
			test(t, p)
		})
	}
}

func (p *pythonPLC) start() {
	p.Process = rig.Spawn(p.t, nil, "/usr/bin/python3", p.arguments...)
	p.AwaitLog("serving\n")
}

// cutPower kills the PLC, which keeps only its retentive memory.
func (p *pythonPLC) cutPower() {
	p.Kill()
	_ = os.Remove(filepath.Join(p.dir, "tty")) // its pseudo-terminal's name may go to another test
	p.earlier += p.Output()
}

func (p *pythonPLC) tables() (text string) {
	for i, keys := range p.keys {
		text += fmt.Sprintf("[machine.%d]\nlink = 'modbus'\npoll = '40ms'\nchangeover_by = 'order'\n%s\n%s\n", i+1, dataKey, keys)
	}
	return text
}

func (p *pythonPLC) startDaemon(tables string) (*rig.Daemon, *rig.Client) {
	d := rig.NewDaemon(p.t, rig.Settings{Broker: rig.NewMosquitto(p.t).Start().URL, Tables: p.tables() + tables}).Start()
	client := d.Client()
	awaitMachine1(client, func(m cell.MachineState) bool { return m.LinkUp })
	return d, client
}

// setInputs sets inputs of machine 1's function block.
func (p *pythonPLC) setInputs(inputs string) {
	draft := filepath.Join(p.dir, "draft")
	rig.Must(p.t, os.WriteFile(draft, []byte(inputs), 0o600))
	rig.Must(p.t, os.Rename(draft, filepath.Join(p.dir, "inputs1.json")))
}

func (p *pythonPLC) started() (orders []started) {
	for line := range strings.Lines(p.earlier + p.Output()) {
		var order started
		if strings.HasSuffix(line, "\n") {
			rig.Must(p.t, json.Unmarshal([]byte(line), &order))
			orders = append(orders, order)
		}
	}
	return orders
}

func (p *pythonPLC) awaitStarts(count int) []started {
	rig.Eventually(p.t, fmt.Sprint(count, " orders to start"), func() bool { return len(p.started()) >= count })
	return p.started()
}

func awaitMachine1(client *rig.Client, wanted func(cell.MachineState) bool) {
	rig.AwaitLast(client, "state", func(s cell.State) bool { return wanted(s.Machines[0]) })
}

func TestEveryValueReachesThePLC(t *testing.T) {
	overEachWay(t, func(t *testing.T, p *pythonPLC) {
		_, client := p.startDaemon("[[changeover]]\nmachine = 1\nduration = 0.1\n")
		tool := strings.Repeat("drill ", 20) + "é"
		client.Do("job/add", rig.Fields{"id": "Größe-1", "p1": 0.2, "p2": 0.1, "product": "red", "quantity": 70000,
			"data": rig.Fields{"program": 65535, "trim": -3, "wet": true, "offset": -100000, "speed": 0.25, "tool": rig.Fields{"name": tool}}})
		client.AwaitEvent(cell.NoticeJobDone, "Größe-1")
		client.Do("job/add", rig.Fields{"id": "B", "p1": 0.1, "p2": 0.1, "product": "blue", "data": rig.Fields{"program": 13}})
		if failed := client.AwaitEvent(cell.NoticeOperationFailed, "B"); !strings.Contains(failed.Message, "code 7") {
			t.Errorf("the failure lacks the PLC's code: %s", failed.Message)
		}
		first := started{Machine: 1, Order: 2, DurationMs: 200, Quantity: 70000, Job: "Größe-1", Product: "red", Program: 65535, Trim: -3, Wet: 1, Offset: -100000, Speed: 0.25, Tool: tool}
		second := first
		second.Machine, second.Order, second.DurationMs = 2, 3, 100
		want := []started{
			{Machine: 1, Order: 1, DurationMs: 100, IsChangeover: 1, Job: "Größe-1", Product: "red", Speed: 1.5},
			first, second,
			{Machine: 1, Order: 4, DurationMs: 100, IsChangeover: 1, Job: "B", Product: "blue", FromProduct: "red", Speed: 1.5},
			{Machine: 1, Order: 5, DurationMs: 100, Job: "B", Product: "blue", Program: 13, Speed: 1.5},
		}
		if got := p.awaitStarts(len(want)); !slices.Equal(got, want) {
			t.Errorf("the PLC started\n%+v, want\n%+v", got, want)
		}
	})
}

func TestProgressABreakdownAndAPowerCutReachTheCell(t *testing.T) {
	overEachWay(t, func(t *testing.T, p *pythonPLC) {
		_, client := p.startDaemon("")
		client.Do("job/add", rig.Fields{"id": "A", "p1": 3600, "p2": 1, "quantity": 100000})
		p.awaitStarts(1)
		p.setInputs(`{"Pieces": 70000, "Percent": 70}`)
		awaitMachine1(client, func(m cell.MachineState) bool {
			return m.Current != nil && m.Current.Pieces == 70000 && m.Current.Progress == 0.7
		})
		p.setInputs(`{"Down": 42, "RepairS": 90000}`)
		awaitMachine1(client, func(m cell.MachineState) bool { return m.Status == "down" && m.Reason == "code 42" })
		p.setInputs(`{"Down": 0}`)
		awaitMachine1(client, func(m cell.MachineState) bool { return m.Status == "running" })

		p.cutPower()
		awaitMachine1(client, func(m cell.MachineState) bool { return !m.LinkUp })
		p.start()
		client.AwaitEvent(cell.NoticeOperationFailed, "A")
		if got := p.started(); len(got) != 1 {
			t.Errorf("the PLC started %+v, want one order", got)
		}
	})
}

// A PLC that hangs answers late, with the replies that Tandem has given up on.
func TestEachOperationRunsOnceThroughKillsAndHangs(t *testing.T) {
	overEachWay(t, func(t *testing.T, p *pythonPLC) {
		const jobs = 20
		d, client := p.startDaemon("")
		for i := range jobs {
			client.Do("job/add", rig.Fields{"id": fmt.Sprint("J", i), "p1": 0.05, "p2": 0.05})
		}
		for _, starts := range []int{3, 11, 20} {
			p.awaitStarts(starts)
			d.Kill()
			d.Start()
		}
		p.awaitStarts(26)
		p.Signal(syscall.SIGSTOP)
		d.AwaitLog("no reply")
		p.Signal(syscall.SIGCONT)
		rig.AwaitLast(client, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
		orders, operations := p.awaitStarts(2*jobs), map[string]bool{}
		for _, order := range orders {
			operations[fmt.Sprint(order.Job, " on ", order.Machine)] = true
		}
		if len(orders) != 2*jobs || len(operations) != 2*jobs {
			t.Errorf("%d orders started %d operations, want %d of each", len(orders), len(operations), 2*jobs)
		}
	})
}

func TestTheProbeNamesMistakes(t *testing.T) {
	overEachWay(t, func(t *testing.T, p *pythonPLC) {
		mistakes := [][3]string{ // what is replaced in the settings, by what, and what the probe must say
			{"", "", "Machine 1's PLC is running"},
			{"40101", "40102", "off by 1: the block begins at 40101"},
			{"40101", "40101\nword_order = 'low-first'", `set word_order = "high-first"`},
			{"40101", "40101\nunit = 9", "set unit = 1"},
			{"unit = 5", "unit = 4", "set unit = 5"},
			{"unit = 5", "unit = 5\nbase_address = 1", "off by 1: the block begins at 0"},
			{"'low-first'\nunit = 5", "'high-first'\nunit = 5", `set word_order = "low-first"`},
		}
		file := filepath.Join(p.dir, "tandem.toml")
		for _, mistake := range mistakes {
			if !strings.Contains(p.tables(), mistake[0]) {
				continue // it is for the other way
			}
			rig.Must(t, os.WriteFile(file, []byte(strings.Replace(p.tables(), mistake[0], mistake[1], 1)), 0o600))
			out, err := exec.Command(rig.Binary(t), "probe", file, "--machine", "1").CombinedOutput()
			if !strings.Contains(string(out), mistake[2]) || (err == nil) != (mistake[0] == "") {
				t.Errorf("with %q the probe ends with %v, and does not say %q:\n%s", mistake[1], err, mistake[2], out)
			}
		}
	})
}
