//go:build system

package systemtest

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestARetainedDownThatWasNotQueuedCounts(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"max_qos 0", "max_qos 1"} {
		t.Run(line, func(t *testing.T) {
			_, d := withMosquitto(t, line)
			c := d.Start().Client()
			c.Do("job/add", longJob("A")) // its order is repeated the moment that the link is up
			awaitOrder(c, 1, 0)
			d.Kill()
			c.PublishAtMostOnce("machine/1/report", []byte(`{"state": "down"}`), true)
			rig.AwaitLast(c, "machine/1/report", func(rig.Fields) bool { return true })
			before := len(c.Messages("machine/1/order"))
			d.Start()
			rig.Eventually(t, "the link", func() bool { return stateOf(d).Machines[0].LinkUp })
			if m, orders := stateOf(d).Machines[0], len(c.Messages("machine/1/order"))-before; m.Status != "down" || orders > 0 {
				t.Errorf("machine 1 is %+v, and got %d orders", m, orders)
			}
		})
	}
}

func TestATimerOperationDoesNotBeginOnAStalledBroker(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		line, settings string
		earlierOrder   bool // Tandem then knows that it may read its orders
	}{
		"first order at QoS 0": {"max_qos 0", "", false},
		"later order at QoS 0": {"max_qos 0", "", true},
		"at QoS 0 in 3.1.1":    {"max_qos 0", version3, false},
		"at QoS 1":             {"max_qos 1", "", false},
	} {
		t.Run(name, func(t *testing.T) {
			broker, d := withMosquitto(t, c.line)
			d.MQTT, d.Tables = c.settings, brisk+timers
			client := d.Start().Client()
			awaitHealth(t, d, http.StatusOK, "")
			if c.earlierOrder {
				client.Do("job/add", job("first"))
				client.AwaitEvent(cell.NoticeJobDone, "first")
			}
			broker.Signal(syscall.SIGSTOP)
			postTo(t, d, "job/add", `{"id": "A", "p1": "1h", "p2": 0}`)
			time.Sleep(6 * time.Second)
			state := stateOf(d)
			broker.Signal(syscall.SIGCONT)
			resumed, said := time.Now(), fmt.Sprint(state.Warnings, state.Machines[0].LinkReason)
			if state.Machines[0].Status != "ordered" || strings.Contains(said, "access rules") || c.line == "max_qos 0" && !strings.Contains(said, "stalled") {
				t.Fatalf("during the stall machine 1 is %s, and the state says %s", state.Machines[0].Status, said)
			}
			rig.Eventually(t, "the operation to begin", func() bool { return stateOf(d).Machines[0].Status == "running" })
			rig.Await(client, "machine/1/order", func(o struct {
				StartBy time.Time `json:"start_by"`
			}) bool {
				return o.StartBy.After(resumed.Add(5 * time.Second)) // so it was sent after the stall
			})
		})
	}
}

func largeJob(id string, bytes int) string {
	return fmt.Sprintf(`{"id": %q, "p1": 0.01, "p2": 0.01, "data": {"text": %q}}`, id, strings.Repeat("x", bytes))
}

// awaitUnplanned waits until a job is unplanned for a reason. It asks over HTTP, since a small limit cuts the plan on MQTT.
func awaitUnplanned(t *testing.T, d *rig.Daemon, id, reason string) {
	t.Helper()
	rig.Eventually(t, id+" to be unplanned for "+reason, func() bool {
		for _, unplanned := range postTo(t, d, "plan/get", "{}").Plan.Unplanned {
			if unplanned.ID == id && strings.Contains(unplanned.Reason, reason) {
				return true
			}
		}
		return false
	})
}

func TestAJobOverAStatedLimitDoesNotStopTheOthers(t *testing.T) {
	broker, d := withMosquitto(t, "max_packet_size 1200")
	broker.Stop()
	d.Launch().AwaitLog("msg=running")
	postTo(t, d, "job/add", largeJob("before", 1500))
	broker.Start()
	shop := machines(t, d)
	awaitUnplanned(t, d, "before", "max_packet_size")
	postTo(t, d, "job/add", largeJob("after", 1500))
	postTo(t, d, "job/add", largeJob("fits", 1000))
	ranOnce(t, shop, "fits")
	// This request is within the limit, and its order is not.
	if reply := d.Client().Request("job/add", rig.Fields{"id": "close", "p1": 1, "p2": 1, "data": rig.Fields{"text": strings.Repeat("x", 1070)}}); reply.OK || reply.Error.Code != cell.CodeLimit {
		t.Errorf("the reply is %s", reply.Payload)
	}
	postTo(t, d, "job/update", `{"id": "before", "data": {"text": "x"}}`)
	ranOnce(t, shop, "fits", "before")
}

func TestAJobOverALearntLimitIsSetAsideAfterOneRedo(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ line, settings string }{
		"refused":    {"message_size_limit 1200", ""},
		"hung up on": {"max_packet_size 1200", version3},
	} {
		t.Run(name, func(t *testing.T) {
			_, d := withMosquitto(t, c.line)
			d.MQTT = c.settings
			shop := machines(t, d)
			postTo(t, d.Start(), "job/add", largeJob("large", 1500))
			rig.Eventually(t, "an operator to be asked", func() bool {
				idle := stateOf(d).Machines[0].Idle
				return idle != nil && idle.Code == "operator" && strings.Contains(idle.Reason, "size limit")
			})
			postTo(t, d, "job/add", largeJob("small", 10))
			postTo(t, d, "order/resolve", `{"order": 1, "outcome": "redo"}`)
			ranOnce(t, shop, "small")
			awaitUnplanned(t, d, "large", "size limit")
		})
	}
}

func TestADeniedOrderIsNoOverrun(t *testing.T) {
	d := withRules(t, deny("machine/+/order"))
	d.Start().Client().Do("job/add", job("A"))
	awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "machine/1/order do not arrive")
	time.Sleep(8 * time.Second) // several retries, all past the operation's time
	if strings.Contains(d.Log(), "event=overrun") {
		t.Error("overrun is raised")
	}
}
