//go:build system

package systemtest

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func awaitHealth(t *testing.T, d *rig.Daemon, want int, cause string) {
	t.Helper()
	rig.Eventually(t, "/healthz to say "+http.StatusText(want)+" "+cause, func() bool {
		got, body := d.Get("/healthz")
		return got == want && strings.Contains(body, cause)
	})
}

func TestABrokerThatIsAbsentAtStart(t *testing.T) {
	t.Parallel()
	broker := rig.NewMosquitto(t)
	d := rig.NewDaemon(t, rig.Settings{Broker: broker.URL, Tables: brisk}).Launch()
	d.AwaitLog("no connection to the broker")
	awaitHealth(t, d, http.StatusServiceUnavailable, "broker")
	broker.Start()
	shop := machines(t, d)
	d.Client().Do("job/add", job("A"))
	ranOnce(t, shop, "A")
	awaitHealth(t, d, http.StatusOK, "")
}

func TestABrokerThatRestartsWithNoState(t *testing.T) {
	broker, d := withMosquitto(t)
	c, shop := d.Start().Client(), machines(t, d)
	c.Do("job/add", rig.Fields{"id": "running", "p1": 0.3, "p2": 0.01})
	rig.Await(c, "machine/1/report", func(r struct{ State string }) bool { return r.State == "started" })
	broker.Kill()
	broker.Forget()
	d.AwaitLog("no connection to the broker")
	broker.Start()
	ranOnce(t, shop, "running")
	fresh := d.Client()
	rig.AwaitLast(fresh, "status", online)
	fresh.Do("job/add", job("after"))
	ranOnce(t, shop, "running", "after")

	// With nothing changing, the retained topics must come back all the same.
	rig.AwaitLast(fresh, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
	broker.Kill()
	broker.Forget()
	broker.Start()
	fresh = d.Client()
	rig.AwaitLast(fresh, "plan", func(p cell.Plan) bool { return p.Revision > 0 })
	rig.AwaitLast(fresh, "state", func(s cell.State) bool { return s.Machines[0].LinkUp })
}

func TestABrokerThatGoesSilent(t *testing.T) {
	broker, d := withMosquitto(t)
	c, shop, ids := d.Start().Client(), machines(t, d), jobIDs(20)
	for _, id := range ids {
		c.Do("job/add", rig.Fields{"id": id, "p1": 0.1, "p2": 0.1})
	}
	broker.Signal(syscall.SIGSTOP)
	awaitHealth(t, d, http.StatusServiceUnavailable, "no link to machine 1")
	broker.Signal(syscall.SIGCONT)
	ranOnce(t, shop, ids...)
	awaitHealth(t, d, http.StatusOK, "")
	rig.AwaitLast(c, "status", online)

	broker.Signal(syscall.SIGSTOP)
	if code := d.Stop(); code != 0 {
		t.Errorf("SIGTERM beside a silent broker gives exit status %d", code)
	}
}

func TestARetainedJobDoesNotRunAgain(t *testing.T) {
	const retained = `{"ref": "kept", "id": "A", "p1": 0.01, "p2": 0.01}`
	refused := func(r rig.Reply) bool { return r.Ref == "kept" && r.Error != nil && r.Error.Code == "retained" }
	broker, d := withMosquitto(t)
	c, shop := d.Start().Client(), machines(t, d)
	c.Publish("request/job/add", []byte(retained), true)
	c.AwaitEvent(cell.NoticeJobDone, "A")
	d.Stop()
	broker.Stop()
	broker.Start()
	c = d.Client()
	d.Start()
	rig.Await(c, "reply/job/add", refused)

	// Not even once its id is forgotten.
	d.Stop()
	d.StateDir = rig.Dir(t)
	c = d.Client()
	d.Start()
	rig.Await(c, "reply/job/add", refused)
	c.Publish("request/job/add", nil, true)
	if reply := c.Request("job/explain", rig.Fields{"id": "A"}); reply.OK || len(c.Messages("reply/job/add")) != 1 {
		t.Errorf("the job is back, or clearing its topic is taken for a request: %s", reply.Payload)
	}
	ranOnce(t, shop, "A")
}

// Clearing a retained message looks like a request with no payload, which is a valid cell/resume.
func TestClearingARetainedResumeDoesNotResume(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	c.Publish("request/cell/resume", []byte("{}"), true)
	c.Do("cell/pause", nil)
	d.Stop()
	c = d.Start().Client()
	d.AwaitLog("retained message")
	c.Publish("request/cell/resume", nil, true)
	c.Do("job/add", job("A"))
	if state := rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == 1 }); !state.Paused {
		t.Error("the cell is no longer paused")
	}
}

// The backlog is longer than Mosquitto's default queue, and than any window of unacknowledged messages.
func TestRequestsWaitWhileTheDaemonIsDown(t *testing.T) {
	_, d := withMosquitto(t)
	c := rig.Connect(t, rig.Login{Broker: d.Start().URL}, "reply/#", "state")
	c.Do("cell/pause", nil)
	d.Stop()
	ids := jobIDs(1200)
	for _, id := range ids {
		c.Send("job/add", job(id))
		c.Send("job/add", rig.Fields{"id": id})
	}
	cancelled := c.Send("job/cancel", rig.Fields{"id": ids[len(ids)-1]})
	c.Publish("elsewhere", nil, false).Wait()
	d.Start()
	rig.Eventually(t, "the last reply", func() bool { return len(cancelled) > 0 })
	rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == len(ids)-1 })
	if replies := len(c.Messages("reply/job/add")); replies != 2*len(ids) || !(<-cancelled).OK {
		t.Errorf("%d replies to %d requests, or they were taken out of order", replies, 2*len(ids))
	}
}

func TestASessionOutlivesAChangeOfVersionAndARestartOfTheBroker(t *testing.T) {
	broker, d := withMosquitto(t)
	d.MQTT = version3
	d.Start().Client().Do("cell/pause", nil)
	for i, settings := range []string{"", "", version3} {
		d.Stop()
		broker.Stop()
		broker.Start()
		c := d.Client()
		c.Publish("request/job/add", fmt.Appendf(nil, `{"id": %d, "p1": 1, "p2": 1}`, i), false).Wait()
		d.MQTT = settings
		d.Start()
		rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == i+1 })
	}
}
