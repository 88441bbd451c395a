//go:build system

// Package npmtest runs the real binary against counterparts from npm: sparkplug-payload and node-opcua.
package npmtest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

func TestMain(m *testing.M) { rig.Main(m) }

// brisk is settings with a short search, which would otherwise slow the tests that run beside it.
const brisk = "[solver]\ntime = \"20ms\"\nsettle = \"10ms\"\nthreads = 1\n"

const edgeNode = brisk + "[sparkplug]\ngroup = \"Plant\"\n"

func TestSparkplugFollowsTheCell(t *testing.T) {
	t.Parallel()
	for name, broker := range map[string]func(*testing.T) string{
		"mosquitto": func(t *testing.T) string { return rig.NewMosquitto(t).Start().URL },
		"embedded":  func(*testing.T) string { return "" },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.NewDaemon(t, rig.Settings{Broker: broker(t), Tables: edgeNode + "primary_host = \"scada\"\n"}).Start()
			host, client := newSCADA(t, d.URL), d.Client()
			d.AwaitLog("waiting for the Sparkplug primary host")
			host.state(false, 50)
			host.write("Node Control/Rebirth", true)
			host.command([]byte("\xff"))
			if d.AwaitLog("not a Sparkplug B payload"); strings.Contains(d.Log(), "Sparkplug birth") {
				t.Fatal("the node is born before its primary host")
			}
			host.state(true, 100)
			host.await("Machine2", "Status", `"idle"`)
			checkBirths(t, host)
			followJobs(t, host, client)

			host.write("Paused", true)
			host.write("Node Control/Rebirth", false)
			host.state(false, 99)
			d.AwaitLog("only Node Control/Rebirth can be written")
			d.AwaitLog("is older than the host's last birth")
			host.write("Node Control/Rebirth", true)
			host.until("the births again", func() bool { return host.count("DBIRTHMachine2") == 2 })
			if host.bdSeq != "0" || host.count("NBIRTH") != 2 || host.count("NDEATH") != 0 || host.value("", "Paused") != "false" || host.value("", "Counts/Done") != "1" {
				t.Fatalf("after the rebirth: bdSeq %s, heard %v, tags %v", host.bdSeq, host.heard, host.tags[""])
			}

			host.state(false, 100)
			host.await("", "bdSeq", "")
			host.state(true, 200)
			host.await("", "bdSeq", "1")
			d.Stop()
			host.await("", "bdSeq", "")
		})
	}
}

// checkBirths compares the births with the manual's tables.
func checkBirths(t *testing.T, host *scada) {
	manual, err := os.ReadFile("../../../docs/reference/sparkplug.md")
	rig.Must(t, err)
	for _, tags := range host.tags {
		for name, metric := range tags {
			documented := false
			for row := range strings.Lines(string(manual)) {
				documented = documented || strings.Contains(row, "`"+name+"`") && strings.Contains(row, "| "+metric.Type+" |")
			}
			if !documented {
				t.Errorf("the manual has no %s of type %s", name, metric.Type)
			}
		}
	}
	if unit := host.tags[""]["Plan/Makespan"].Properties["engUnit"].Value; unit != "s" || host.value("Machine1", "Current/End") != "null" {
		t.Errorf("the births are %v", host.tags)
	}
}

func followJobs(t *testing.T, host *scada, client *rig.Client) {
	client.Do("job/add", rig.Fields{"id": "Größe 1", "p1": 600, "p2": 900})
	host.await("Machine1", "Current/Job", `"Größe 1"`)
	host.await("Machine2", "Next/Job", `"Größe 1"`)
	host.await("", "Jobs/Open", "1")
	for machine := 1; machine <= 2; machine++ {
		device := fmt.Sprint("Machine", machine)
		order := rig.Await(client, fmt.Sprintf("machine/%d/order", machine), func(rig.Order) bool { return true })
		client.Report(machine, order.Order, "started")
		host.await(device, "Status", `"running"`)
		host.await(device, "Current/Order", fmt.Sprint(order.Order))
		state := rig.AwaitLast(client, "state", func(s cell.State) bool { return s.Machines[machine-1].Status == "running" })
		host.await(device, "Current/End", fmt.Sprint(int64(state.Machines[machine-1].Current.End)))
		var makespan float64
		if _, _ = fmt.Sscan(host.value("", "Plan/Makespan"), &makespan); makespan < 800 || makespan > 1501 {
			t.Errorf("the makespan is %g", makespan)
		}
		client.Publish(fmt.Sprintf("machine/%d/report", machine), fmt.Appendf(nil, `{"order":%d,"progress":0.5}`, order.Order), false)
		host.await(device, "Current/Progress", "0.5")
		client.Report(machine, order.Order, "finished")
		host.await(device, "Current/Job", `""`)
		host.await(device, "Counts/Orders", "1")
	}
	host.await("", "Counts/Done", "1")
	host.await("", "Plan/End", "null")
	host.await("", "Shift/Jobs done", "1")
	host.await("Machine2", "Shift/Quality", "1")
}

func TestSparkplugDeathsAndABrokerOfItsOwn(t *testing.T) {
	t.Parallel()
	broker := rig.NewMosquitto(t).Start()
	shop, line := firmwaresim.New(firmwaresim.Options{}), rig.Terminal(t, 2)
	unplug := rig.Serve(t, func(ctx context.Context) error { return shop.ServeSerial(ctx, line) })
	host := newSCADA(t, broker.URL)
	d := rig.NewDaemon(t, rig.Settings{Tables: fmt.Sprintf("%sbroker = %q\n%s", edgeNode, broker.URL, rig.SerialTables(line))}).Start()
	host.await("Machine2", "Status", `"idle"`)

	unplug()
	host.await("Machine2", "Status", "")
	if fault := host.value("", "Link faults/Machine2"); host.count("DDEATHMachine2") != 1 || !strings.Contains(fault, line.Port.Path) {
		t.Errorf("heard %v, and the fault is %s", host.heard, fault)
	}

	client := d.Client()
	broker.Kill()
	rig.AwaitLast(client, "state", func(s cell.State) bool { return strings.Contains(fmt.Sprint(s.Warnings), "connection refused") })
	_, health := d.Get("/healthz")
	if problems, warnings, _ := strings.Cut(health, `"warnings"`); strings.Contains(problems, "Sparkplug") || !strings.Contains(warnings, "Sparkplug") {
		t.Errorf("the loss of Sparkplug's broker must be only a warning: %s", health)
	}
	broker.Start()
	rig.AwaitLast(client, "state", func(s cell.State) bool { return !strings.Contains(fmt.Sprint(s.Warnings), "Sparkplug") })
	rig.Eventually(t, "the second birth", func() bool { return strings.Count(d.Log(), "Sparkplug birth") == 2 })
	client.Do("cell/pause", nil)
	host = newSCADA(t, broker.URL)
	host.joinedLate = true
	host.write("Node Control/Rebirth", true)
	host.await("", "Paused", "true")
	if host.bdSeq == "0" {
		t.Error("bdSeq has not risen with the new connection")
	}

	d.Kill()
	host.await("", "bdSeq", "")
}
