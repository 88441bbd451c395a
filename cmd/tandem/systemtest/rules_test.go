//go:build system

package systemtest

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// ruled is a daemon whose access rules at the broker can change while it runs. Other clients may do anything.
type ruled struct {
	*rig.Daemon
	broker *rig.Mosquitto
	write  func(rules string)
}

const allowAll = "topic readwrite #\n"

func deny(topic string) string { return allowAll + "topic deny tandem/v1/cell1/" + topic + "\n" }

func withRules(t *testing.T, rules string) ruled {
	path := filepath.Join(rig.Dir(t), "acl")
	write := func(rules string) {
		rig.Must(t, os.WriteFile(path, []byte(allowAll+"user tandem-cell1\n"+rules), 0o600))
	}
	write(rules)
	broker, d := withMosquitto(t, "acl_file "+path, "password_file "+passwordFile(t, "tandem-cell1"))
	d.MQTT = fmt.Sprintf("username = \"tandem-cell1\"\npassword = %q\n", secret)
	return ruled{d, broker, write}
}

func (r ruled) change(rules string) {
	r.write(rules)
	r.broker.Signal(syscall.SIGHUP)
}

func TestRulesThatDenyOneOfTandemsTopics(t *testing.T) {
	t.Parallel()
	for topic, health := range map[string]int{"plan": 503, "state": 503, "reply/job/add": 503, "event": 200, "status": 200} {
		t.Run(topic, func(t *testing.T) {
			d := withRules(t, deny(topic))
			d.Tables += timers
			c := d.Start().Client()
			c.Send("job/add", job("A"))
			awaitWarning(t, d.Daemon, "tandem/v1/cell1/"+topic+" do not arrive: the broker's access rules")
			awaitHealth(t, d.Daemon, health, topic)
			d.change(allowAll)
			rig.Eventually(t, "the message, and no warning", func() bool { return len(c.Messages(topic)) > 0 && len(warningsOf(d.Daemon)) == 0 })
			awaitHealth(t, d.Daemon, http.StatusOK, "")
		})
	}
}

func TestATimerMachineDoesNotFinishAnOrderThatNeverLeft(t *testing.T) {
	t.Parallel()
	for name, rules := range map[string]string{"orders": deny("machine/+/order"), "all but reading": "topic read #\n"} {
		t.Run(name, func(t *testing.T) {
			d := withRules(t, rules)
			d.Tables += timers
			c := d.Start().Client()
			c.Send("job/add", job("A"))
			awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "machine/1/order do not arrive: the broker's access rules")
			for end := time.Now().Add(2 * time.Second); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
				if m := stateOf(d.Daemon).Machines[0]; m.LinkUp || m.Status != "ordered" {
					t.Fatalf("machine 1 is %+v", m)
				}
			}
			d.change(allowAll)
			d.AwaitLog("event=job_done")
			awaitHealth(t, d.Daemon, http.StatusOK, "")
			if orders, lost := len(c.Messages("machine/1/order")), strings.Count(d.Log(), "no link to machine 1"); orders != 1 || lost != 1 {
				t.Errorf("machine 1 got %d orders, and lost its link %d times", orders, lost)
			}
		})
	}
}

func TestInMQTT311AnOrderMustComeBackOnceOneHas(t *testing.T) {
	d := withRules(t, allowAll)
	d.MQTT, d.Tables = d.MQTT+version3, brisk+timers
	c := d.Start().Client()
	c.Do("job/add", job("A"))
	c.AwaitEvent(cell.NoticeJobDone, "A")
	d.change(deny("machine/+/order"))
	d.broker.AwaitLog("Reloading config")
	c.Do("job/add", job("B"))
	awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "machine/1/order do not arrive")
	if m := stateOf(d.Daemon).Machines[0]; m.Status != "ordered" {
		t.Errorf("machine 1 is %+v", m)
	}
	d.change(allowAll)
	c.AwaitEvent(cell.NoticeJobDone, "B")
	awaitHealth(t, d.Daemon, http.StatusOK, "")
}

func TestRulesThatDenyReading(t *testing.T) {
	d := withRules(t, "topic write #\n")
	c, shop := d.Start().Client(), machines(t, d.Daemon)
	awaitWarning(t, d.Daemon, "request/# do not reach Tandem")
	awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "request/#")
	d.change("topic write #\ntopic read tandem/v1/cell1/request/#\n")
	awaitHealth(t, d.Daemon, http.StatusOK, "")
	c.Do("job/add", job("A"))
	awaitHealth(t, d.Daemon, http.StatusServiceUnavailable, "machine/1/report do not reach Tandem")
	d.change(allowAll)
	ranOnce(t, shop, "A")
	awaitHealth(t, d.Daemon, http.StatusOK, "")
	if replies := c.Messages("reply/plan/get"); len(replies) > 0 {
		t.Errorf("it answers its own probe: %s", replies[0].Payload)
	}
}

// Those rules let Tandem write its topics, but not read them.
func TestTheReleasedRulesKeepWorkingAndAllIsQuiet(t *testing.T) {
	t.Parallel()
	released, err := os.ReadFile("testdata/released.acl")
	rig.Must(t, err)
	for name, settings := range map[string]string{"MQTT 5": "", "MQTT 3.1.1": version3} {
		t.Run(name, func(t *testing.T) {
			d := withRules(t, string(released))
			d.MQTT, d.Tables = d.MQTT+settings, brisk+timers
			c := d.Start().Client()
			c.Do("job/add", job("A"))
			c.AwaitEvent(cell.NoticeJobDone, "A")
			rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
			rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) == 0 })
			_, heard := c.Watch("")
			select {
			case <-heard:
				t.Error("an idle daemon publishes")
			case <-time.After(5 * time.Second):
			}
			if code, health := d.Get("/healthz"); code != http.StatusOK || len(warningsOf(d.Daemon)) > 0 || len(c.Messages("machine/1/order")) != 1 {
				t.Errorf("health is %s after %d orders", health, len(c.Messages("machine/1/order")))
			}
		})
	}
}
