//go:build system

package systemtest

import (
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestARetainedDownCountsOnlyAsTheMachinesLastWord(t *testing.T) {
	broker, d := withMosquitto(t)
	// The job waits in the store, so its order is due the moment that the link is up.
	d.Start().Client().Do("job/add", job("A"))
	d.Stop()
	broker.Kill()
	broker.Forget()
	broker.Start()
	c := d.Client()
	c.Publish("machine/1/report", []byte(`{"state": "down", "reason": "e-stop"}`), true).Wait()
	d.Start()
	state := rig.AwaitLast(c, "state", func(s cell.State) bool { return s.Machines[0].LinkUp })
	if m := state.Machines[0]; m.Status != "down" || m.Reason != "e-stop" || len(c.Messages("machine/1/order")) > 0 {
		t.Fatalf("machine 1 is %+v, and got %d orders", m, len(c.Messages("machine/1/order")))
	}

	c.Publish("machine/1/report", []byte(`{"state": "up"}`), false)
	c.AwaitEvent(cell.NoticeMachineUp, "")
	d.Stop()
	d.Start().AwaitLog("replayed a retained message")
	if m := stateOf(d).Machines[0]; m.Status == "down" {
		t.Errorf("the old report counts again: %+v", m)
	}
}

func TestAnMQTTReportForASerialMachineDoesNotCount(t *testing.T) {
	t.Parallel()
	d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(rig.Terminal(t, 1))}).Start()
	c := d.Client()
	c.Publish("machine/1/report", []byte(`{"state": "down"}`), false)
	c.Publish("machine/2/report", []byte(`{"state": "down"}`), false)
	state := rig.AwaitLast(c, "state", func(s cell.State) bool { return s.Machines[1].Status == "down" })
	if state.Machines[0].Status == "down" {
		t.Fatal("it counts")
	}
	if refusal := c.AwaitEvent("report_refused", ""); !strings.Contains(refusal.Message, "machine 1 is not on MQTT") {
		t.Errorf("the event says %q", refusal.Message)
	}
}
