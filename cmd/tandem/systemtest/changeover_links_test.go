//go:build system

package systemtest

import (
	"context"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/serial"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

const changeoverTime = 300 * time.Millisecond

// changeoverTables are the settings of two machines that need a changeover before each new product. Keys are further lines for both.
func changeoverTables(by, keys string) string {
	machine := fmt.Sprintf("changeover_by = %q\n%s", by, keys)
	return fmt.Sprintf("%s[[changeover]]\nduration = %v\n[machine.1]\n%s[machine.2]\n%[3]s", brisk, changeoverTime.Seconds(), machine)
}

func serialKeys(port string) string { return fmt.Sprintf("link = \"serial\"\nport = %q\n", port) }

func lot(id, product string) rig.Fields {
	return rig.Fields{"id": id, "product": product, "quantity": 4, "cycle1": 0.005, "cycle2": 0.01}
}

// operate does each changeover that an operator is asked for, until all jobs are done. It returns how many there were.
func operate(t *testing.T, d *rig.Daemon, mount func(machine int, product string)) (count int) {
	rig.Eventually(t, "all jobs to be done", func() bool {
		state := stateOf(d)
		for _, m := range state.Machines {
			if asked := m.Changeover; asked != nil && asked.By == cell.ChangeoverByOperator {
				mount(m.Machine, asked.To)
				if reply := postTo(t, d, "changeover/done", fmt.Sprintf(`{"machine": %d}`, m.Machine)); reply.OK {
					count++
				}
			}
		}
		return state.OpenJobs == 0
	})
	return count
}

func TestEveryWayOfChangingOverOnEveryLink(t *testing.T) {
	t.Parallel()
	for _, link := range []string{"mqtt", "serial"} {
		for _, by := range []string{"operator", "order", "timer"} {
			t.Run(link+"/"+by, func(t *testing.T) {
				t.Parallel()
				runLots(t, link, by)
			})
		}
	}
}

// runLots runs four lots of two products through a buffer of one place, with a least wait.
func runLots(t *testing.T, link, by string) {
	shop := firmwaresim.New(firmwaresim.Options{BufferSize: 1, MinWait: 100 * time.Millisecond, NoChangeovers: by != "order",
		NeedsChangeover: func(int, string, string) bool { return by != "timer" }})
	d := rig.NewDaemon(t, rig.Settings{Top: "buffer_size = 1\nmin_wait = 0.1", Tables: changeoverTables(by, "")})
	if link == "serial" {
		line := rig.Terminal(t, 1, 2)
		d.Tables = changeoverTables(by, serialKeys(line.Port.Path))
		plugIn(t, shop, line)
	} else {
		rig.Serve(t, func(ctx context.Context) error { return shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: d.URL}) })
	}
	c := d.Start().Client()
	c.Do("job/add", rig.Fields{"jobs": []rig.Fields{lot("A", "red"), lot("B", "blue"), lot("C", "red"), lot("D", "blue")}})
	done := map[string]int{"operator": operate(t, d, shop.Mount), "order": len(shop.Changeovers())}
	ranOnce(t, shop, "A", "B", "C", "D")
	var last [2]firmwaresim.Run
	changes := 0
	for _, run := range shop.Runs() {
		before := last[run.Machine-1]
		if last[run.Machine-1] = run; run.Quantity != 4 || (run.Product == "red") != (run.Job == "A" || run.Job == "C") {
			t.Errorf("the order was %+v", run)
		}
		if run.Product == before.Product {
			continue
		}
		if changes++; by != "operator" && run.Start.Sub(before.End) < changeoverTime-2*time.Millisecond {
			t.Errorf("%+v leaves no time for a changeover after %+v", run, before)
		}
	}
	for way, count := range done {
		if way == by && count != changes || way != by && count != 0 {
			t.Errorf("%d changes of product had %d changeovers by %s", changes, count, way)
		}
	}
}

func TestASerialControllerThatIsReflashed(t *testing.T) {
	t.Parallel()
	tandemEnd, controllerEnd := nullModem(t) // Tandem's port stays open, so only the hello tells of the change
	d := rig.NewDaemon(t, rig.Settings{Tables: changeoverTables("order", serialKeys(tandemEnd))}).Start()
	c := d.Client()
	for i, old := range []bool{true, false, true} {
		shop, id := firmwaresim.New(firmwaresim.Options{NoChangeovers: old}), fmt.Sprint("J", i)
		unplug := plugIn(t, shop, firmwaresim.Serial{Port: serial.Port{Path: controllerEnd}})
		awaitHealth(t, d, http.StatusOK, "")
		rig.Eventually(t, "the warnings to follow the firmware", func() bool {
			return strings.Count(fmt.Sprint(warningsOf(d)), "has not said that it knows changeover orders") == map[bool]int{true: 2}[old]
		})
		c.Do("job/add", lot(id, id))
		if byHand := operate(t, d, shop.Mount); byHand+len(shop.Changeovers()) != 2 || old != (byHand == 2) {
			t.Errorf("with old firmware %t, %d changeovers were by hand and %d by order", old, byHand, len(shop.Changeovers()))
		}
		ranOnce(t, shop, id)
		unplug()
	}
}

func TestSerialRefusesAJobWhoseProductLeavesItsDataNoRoom(t *testing.T) {
	t.Parallel()
	const wrapping = 6 // of {"t": text} as CBOR
	shop, line := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 1, 2)
	id, product := strings.Repeat("i", 128), strings.Repeat("p", 45)
	data := func(size int) rig.Fields { return rig.Fields{"t": strings.Repeat("y", size-wrapping)} }
	catalogue := fmt.Sprintf("[[product]]\nid = %q\ndata = {t = %q}\n", product, data(301)["t"])
	d := rig.NewDaemon(t, rig.Settings{Tables: brisk + rig.SerialTables(line) + catalogue}).Start()
	c := d.Client()
	for _, own := range []rig.Fields{data(301), nil} {
		reply := c.Request("job/add", rig.Fields{"id": id, "product": product, "p1": 1, "p2": 1, "data": own})
		if reply.OK || reply.Error.Code != cell.CodeLimit || !strings.Contains(reply.Error.Message, "474 bytes") {
			t.Errorf("the reply is %s", reply.Payload)
		}
	}
	if reply := postTo(t, d, "job/add", fmt.Sprintf(`{"id": %q, "product": %q, "p1": 1, "p2": 1}`, id, product)); reply.OK || reply.Error.Code != cell.CodeLimit {
		t.Fatalf("over HTTP the reply is %+v", reply)
	}
	c.Do("job/add", rig.Fields{"id": id, "product": product, "quantity": 1e9, "p1": 0.01, "p2": 0.01, "data": data(300)})
	unplug := plugIn(t, shop, line)
	ranOnce(t, shop, id)

	// An update of the product alone is not checked against the job's data, so the link must find the fault.
	unplug()
	c.Do("cell/pause", nil)
	other := strings.Repeat("o", 128)
	c.Do("job/add", rig.Fields{"id": other, "p1": 0, "p2": 0.01, "data": data(serial.MaxData)})
	c.Do("job/update", rig.Fields{"id": other, "product": strings.Repeat("q", 128), "cycle1": 0})
	c.Do("cell/resume", nil)
	plugIn(t, shop, line)
	stuck := awaitIdle(c, 2, "operator")
	c.Do("job/add", job("next"))
	c.Do("order/resolve", rig.Fields{"order": stuck.Current.Order, "outcome": "redo"})
	ranOnce(t, shop, id, "next")
	awaitUnplanned(t, d, other, "473")
}

func TestTheExampleInCChangesOver(t *testing.T) {
	t.Parallel()
	tandemEnd, controllerEnd := nullModem(t)
	program := filepath.Join(t.TempDir(), "controller")
	if output, err := exec.Command("gcc", "-std=c99", "-o", program, "../../../firmware-sim/c/example.c", "../../../firmware-sim/c/tandem.c").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	controller := rig.Spawn(t, nil, program, controllerEnd, program+".eeprom")
	c := rig.NewDaemon(t, rig.Settings{Tables: changeoverTables("order", serialKeys(tandemEnd))}).Start().Client()
	for _, product := range []string{"red", "blue"} {
		c.Do("job/add", lot(product, product))
		c.AwaitEvent(cell.NoticeJobDone, product)
	}
	controller.Kill()
	output := controller.Output()
	if strings.Count(output, `changes over from "red" to "blue" for job blue`) != 2 || strings.Count(output, `product "blue", quantity 4`) != 2 || strings.Count(output, "starts") != 4 {
		t.Errorf("the controller says\n%s", output)
	}
}

func TestThePythonAdapterWorksOnNoPartInAChangeover(t *testing.T) {
	_, d := withMosquitto(t)
	d.Tables = changeoverTables("order", "")
	c, machine := d.Start().Client(), pythonAdapter(t, d.URL, "")
	c.Do("job/add", rig.Fields{"id": "A", "product": "red", "p1": 0.01, "p2": 0})
	c.AwaitEvent(cell.NoticeJobDone, "A")
	machine.Kill()
	if !slices.Equal(machine.started(), []string{"2"}) || !strings.Contains(machine.Output(), "order 1: changeover from None to 'red'") {
		t.Errorf("it says\n%s", machine.Output())
	}
}

func TestADeniedChangeoverOrderIsSentOnceItIsAllowed(t *testing.T) {
	d := withRules(t, deny("machine/+/order"))
	d.Tables = changeoverTables("order", "")
	shop, c := machines(t, d.Daemon), d.Start().Client()
	c.Do("job/add", lot("A", "red"))
	awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "machine/1/order do not arrive")
	time.Sleep(2 * time.Second) // past the first retry
	if d.change(allowAll); strings.Contains(d.Log(), "link to machine 1 is back") {
		t.Error("the link came back while its orders were denied")
	}
	ranOnce(t, shop, "A")
}
