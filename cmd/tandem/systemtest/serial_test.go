//go:build system

package systemtest

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"example.com/tandem/adapters/serial"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

func plugIn(t *testing.T, shop *firmwaresim.Shop, link firmwaresim.Serial) (unplug func()) {
	return rig.Serve(t, func(ctx context.Context) error { return shop.ServeSerial(ctx, link) })
}

func TestSerialRunsEachOperationOnceOnANoisyLine(t *testing.T) {
	everyKind := func(n firmwaresim.Tally) bool {
		return min(n.Damaged, n.LostAcks, n.Resets, n.PowerCuts, n.Unplugs) > 0
	}
	_, kills := rig.SerialTrial{Jobs: 200, Open: 40, P1: 5 * time.Millisecond, P2: 5 * time.Millisecond,
		Seed: 1, Pace: true, Faults: rig.NoisyLine(0.04), KillEvery: 50, Enough: everyKind}.Run(t)
	if kills < 4 {
		t.Errorf("the daemon was killed only %d times", kills)
	}
}

func TestSerialOnTwoPorts(t *testing.T) {
	shop, first, second := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 1), rig.Terminal(t, 2)
	plugIn(t, shop, first)
	plugIn(t, shop, second)
	client := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(first) + rig.SerialTables(second)}).Start().Client()
	client.Do("job/add", rig.Fields{"id": "a", "p1": 0.01, "p2": 0.01})
	client.AwaitEvent(cell.NoticeJobDone, "a")
	shop.BreakDown(2, time.Second)
	client.AwaitEvent(cell.NoticeMachineDown, "")
	client.Do("job/add", rig.Fields{"id": "b", "p1": 0.01, "p2": 0.01})
	client.AwaitEvent(cell.NoticeJobDone, "b")
	if runs := shop.Runs(); len(runs) != 4 {
		t.Errorf("the machines ran %+v", runs)
	}
}

func TestSerialMachineStaysDownWhenItsRepairEstimateRunsOut(t *testing.T) {
	// The repair takes 1,000 times as long as the controller says.
	shop, link := firmwaresim.New(firmwaresim.Options{Speed: 0.001, Now: time.Now}), rig.Terminal(t, 1, 2)
	plugIn(t, shop, link)
	d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(link)}).Start()
	client := d.Client()
	rig.AwaitLast(client, "state", func(s cell.State) bool { return s.Machines[0].LinkUp })
	shop.BreakDown(1, 3*time.Second)
	client.AwaitEvent(cell.NoticeMachineDown, "")
	client.Do("job/add", rig.Fields{"id": "a", "p1": 0.001, "p2": 0})
	time.Sleep(4 * time.Second)

	response, err := http.Post(d.HTTP+"/api/machine/1/report", "application/json", strings.NewReader(`{"state": "up"}`))
	rig.Must(t, err)
	if response.Body.Close(); response.StatusCode != http.StatusConflict {
		t.Errorf("an operator's up: %s", response.Status)
	}
	if _, state := d.Get("/api/state"); !strings.Contains(state, `"status":"down"`) || strings.Contains(state, `"current"`) || strings.Contains(d.Log(), "machine_up") {
		t.Errorf("the machine is not down, or has an order: %s", state)
	}
	shop.BreakDown(1, 0) // ends the repair
	client.AwaitEvent(cell.NoticeMachineUp, "")
	client.AwaitEvent(cell.NoticeJobDone, "a")
}

func TestSerialWithTimerFeedback(t *testing.T) {
	shop, first, second := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 1), rig.Terminal(t, 2)
	plugIn(t, shop, first)
	d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(first) + rig.SerialTables(second) + "feedback = \"timer\"\n"}).Start()
	client := d.Client()
	client.Do("job/add", rig.Fields{"id": "a", "p1": 0.01, "p2": 0.01})
	rig.AwaitLast(client, "state", func(s cell.State) bool {
		m := s.Machines[1]
		return s.Machines[0].Status == "idle" && len(shop.Runs()) == 1 && m.Feedback == "timer" && !m.LinkUp && s.OpenJobs == 1
	})
	plugIn(t, shop, second) // the timer must not have run while the order could not leave
	client.AwaitEvent(cell.NoticeJobDone, "a")
	ranOnce(t, shop, "a")
}

func TestSerialPortMissingBesideAnMQTTMachine(t *testing.T) {
	shop, link := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 2)
	d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(link)}).Start()
	client := d.Client()
	rig.Serve(t, func(ctx context.Context) error {
		return shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: d.URL, Machines: []int{1}})
	})
	for _, job := range []string{"missing at start", "unplugged"} {
		client.Do("job/add", rig.Fields{"id": job, "p1": 0.01, "p2": 0.01})
		rig.AwaitLast(client, "state", func(s cell.State) bool {
			idle := s.Machines[1].Idle
			return idle != nil && idle.Code == "link" && strings.Contains(idle.Reason, "does not exist")
		})
		rig.Eventually(t, "machine 1 to work on", func() bool { return len(shop.Runs())%2 == 1 })
		unplug := plugIn(t, shop, link)
		client.AwaitEvent(cell.NoticeJobDone, job)
		unplug()
	}
	rig.Await(client, "event", func(n cell.Notice) bool { return n.Kind == cell.NoticeLinkLost && n.Machine == 2 })
	client.AwaitEvent(cell.NoticeLinkRestored, "")
}

func TestSerialRefusesDataThatFitsNoFrame(t *testing.T) {
	shop, link := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 1, 2)
	d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(link)}).Start()
	client, id := d.Client(), strings.Repeat("x", 128)
	const wrapping = 6 // of {"t": text} as CBOR
	fits, tooLong := strings.Repeat("y", serial.MaxData-wrapping), strings.Repeat("y", serial.MaxData-wrapping+1)
	client.Do("job/add", rig.Fields{"id": id, "p1": 0.01, "p2": 0.01, "data": rig.Fields{"t": fits}})
	for path, job := range map[string]string{"job/add": "other", "job/update": id} {
		reply := client.Request(path, rig.Fields{"id": job, "p1": 1, "p2": 1, "data": rig.Fields{"t": tooLong}})
		if reply.OK || reply.Error.Code != cell.CodeLimit || reply.Error.Field != "data" {
			t.Errorf("%s: %s", path, reply.Payload)
		}
	}
	response, err := http.Post(d.HTTP+"/api/job/add", "application/json", strings.NewReader(`{"id": "web", "p1": 1, "p2": 1, "data": {"t": "`+tooLong+`"}}`))
	rig.Must(t, err)
	if response.Body.Close(); response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("over HTTP: %s", response.Status)
	}
	plugIn(t, shop, link)
	client.AwaitEvent(cell.NoticeJobDone, id)
}

func TestSerialSetsAsideAnOlderJobWithTooMuchData(t *testing.T) {
	shop, link := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 1, 2)
	d := rig.NewDaemon(t, rig.Settings{}).Start()
	client := d.Client()
	client.Do("cell/pause", nil)
	client.Do("job/add", rig.Fields{"id": "large", "p1": 0.01, "p2": 0.01, "data": rig.Fields{"t": strings.Repeat("y", 1000)}})
	client.Do("job/add", job("small"))
	d.Stop()
	d.Tables = rig.SerialTables(link)
	plugIn(t, shop, link)
	client = d.Start().Client()
	client.Do("cell/resume", nil)
	ranOnce(t, shop, "small")
	rig.AwaitLast(client, "plan", func(p cell.Plan) bool {
		return len(p.Unplanned) == 1 && strings.Contains(p.Unplanned[0].Reason, "1006 bytes as CBOR are more than the 352")
	})
	client.Do("job/update", rig.Fields{"id": "large", "data": rig.Fields{"t": "y"}})
	ranOnce(t, shop, "small", "large")
}

func TestSerialControllerInC(t *testing.T) {
	dir := t.TempDir()
	program, memory := filepath.Join(dir, "controller"), filepath.Join(dir, "eeprom")
	sources, _ := filepath.Glob("../../../firmware-sim/c/*.c")
	if output, err := exec.Command("gcc", append([]string{"-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-O2", "-o", program}, sources...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	tandemEnd, controllerEnd := nullModem(t)
	link := firmwaresim.Serial{Port: serial.Port{Path: tandemEnd}, Machines: []int{1, 2}}
	d := rig.NewDaemon(t, rig.Settings{Top: `on_failure = "redo"`, Tables: rig.SerialTables(link)}).Start()
	client, controller := d.Client(), rig.Spawn(t, nil, program, controllerEnd, memory)
	var output string
	reset := func() {
		controller.Kill()
		output += controller.Output()
	}
	var order uint64
	awaitAttempt := func() {
		order = rig.AwaitLast(client, "state", func(s cell.State) bool {
			m := s.Machines[0]
			return m.Status == "running" && m.Current.Job == "long" && m.Current.Order > order
		}).Machines[0].Current.Order
	}

	for i := range 10 {
		client.Do("job/add", rig.Fields{"id": fmt.Sprint("J", i), "p1": 0.05, "p2": 0.05, "data": rig.Fields{"n": i}})
	}
	d.Kill()
	d.Start()
	rig.Eventually(t, "ten jobs", func() bool { return strings.Count(controller.Output(), "with 4 bytes of data") >= 20 })
	rig.AwaitLast(client, "state", func(s cell.State) bool { return s.OpenJobs == 0 })

	client.Do("job/add", rig.Fields{"id": "long", "p1": "1h", "p2": 1})
	awaitAttempt()
	reset()
	controller = rig.Spawn(t, nil, program, controllerEnd, memory)
	client.AwaitEvent(cell.NoticeOperationFailed, "long")
	awaitAttempt()

	reset()
	rig.Must(t, os.Remove(memory))
	controller = rig.Spawn(t, nil, program, controllerEnd, memory)
	client.AwaitEvent(cell.NoticeOrderForgotten, "long")
	if reset(); strings.Count(output, "starts") != 22 {
		t.Errorf("want 20 operations and two attempts at the long one, got\n%s", output)
	}
}

// nullModem joins two pseudo-terminals, and returns their paths.
func nullModem(t *testing.T) (string, string) {
	var near, far [2]*os.File
	for i := range near {
		var err error
		near[i], far[i], err = pty.Open()
		rig.Must(t, err)
		_, err = term.MakeRaw(int(far[i].Fd()))
		rig.Must(t, err)
		t.Cleanup(func() { far[i].Close(); near[i].Close() })
	}
	for i := range near {
		go func() { _, _ = near[i].WriteTo(near[1-i]) }()
	}
	return far[0].Name(), far[1].Name()
}
