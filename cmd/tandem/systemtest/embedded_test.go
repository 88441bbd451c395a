//go:build system

package systemtest

import (
	"fmt"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestEveryAllowedNameWorksOnTheEmbeddedBroker(t *testing.T) {
	t.Parallel()
	for name, prefix := range map[string]string{"line.1": "tandem/v1", ".a..b.": "plant.7/v1.0", "Säge_2": "./../x."} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := rig.NewDaemon(t, rig.Settings{Cell: name, MQTT: fmt.Sprintf("prefix = %q", prefix), Tables: brisk}).Start()
			c := rig.Connect(t, rig.Login{Broker: d.URL, Prefix: prefix, Cell: name}, "#")
			c.Do("job/add", job("A"))
			for machine := 1; machine <= 2; machine++ {
				c.Report(machine, rig.Await(c, fmt.Sprintf("machine/%d/order", machine), func(rig.Order) bool { return true }).Order, cell.Finished)
			}
			c.AwaitEvent(cell.NoticeJobDone, "A")
			rig.AwaitLast(rig.Connect(t, rig.Login{Broker: d.URL, Prefix: prefix, Cell: name}, "status"), "status", online)
		})
	}
}

func TestANameWithADotKeepsItsClientIDOnAnOutsideBroker(t *testing.T) {
	_, d := withMosquitto(t)
	d.Cell = "line.1"
	d.Start().AwaitLog("client=tandem-line.1-machines")
}

func TestOldPlansAreNotQueuedForAnAbsentSubscriber(t *testing.T) {
	t.Parallel()
	d := rig.NewDaemon(t, rig.Settings{Tables: brisk}).Start()
	c := rig.Connect(t, rig.Login{Broker: d.URL}, "reply/#", "plan")
	c.Do("cell/pause", nil)
	c.Do("job/add", batch(jobIDs(1000)))
	const changes = 20
	written := func(round string) float64 {
		before := d.Used().WrittenKB
		for i := range changes {
			open := len(rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) >= 1000 }).Jobs)
			c.Do("job/add", job(fmt.Sprint(round, i)))
			rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) > open })
		}
		return d.Used().WrittenKB - before
	}
	attend := func(queued chan<- string) paho.Client {
		client := paho.NewClient(paho.NewClientOptions().AddBroker(d.URL).SetClientID("absent").SetCleanSession(false).
			SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { queued <- m.Topic() }))
		if token := client.Connect(); !token.WaitTimeout(rig.Patience) || token.Error() != nil {
			t.Fatalf("no connection: %v", token.Error())
		}
		return client
	}
	alone, absent := written("a"), attend(make(chan string, 100))
	absent.Subscribe("#", 1, nil).WaitTimeout(rig.Patience)
	absent.Disconnect(1000)
	t.Logf("%d changes write %.0f KB, and %.0f KB with an absent subscriber", changes, alone, written("b"))
	c.Do("cell/resume", nil)

	queued := make(chan string, 10_000)
	defer attend(queued).Disconnect(0)
	counts := map[string]int{}
	for counts["tandem/v1/cell1/reply/cell/resume"] == 0 {
		select {
		case topic := <-queued:
			counts[topic]++
		case <-time.After(rig.Patience):
			t.Fatalf("the backlog ends after %v", counts)
		}
	}
	if counts["tandem/v1/cell1/plan"]+counts["tandem/v1/cell1/state"] >= changes/2 || counts["tandem/v1/cell1/reply/job/add"] < changes {
		t.Errorf("the backlog is %v", counts)
	}
}
