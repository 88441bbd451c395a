//go:build system

package systemtest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func longJob(id string) rig.Fields { return rig.Fields{"id": id, "p1": "10m", "p2": "10m"} }

func awaitOrder(c *rig.Client, machine int, above uint64) rig.Order {
	return rig.Await(c, fmt.Sprintf("machine/%d/order", machine), func(o rig.Order) bool { return o.Order > above })
}

func awaitIdle(c *rig.Client, machine int, code string) cell.MachineState {
	return rig.AwaitLast(c, "state", func(s cell.State) bool {
		idle := s.Machines[machine-1].Idle
		return idle != nil && idle.Code == code
	}).Machines[machine-1]
}

func say(c *rig.Client, machine int, format string, args ...any) {
	c.Publish(fmt.Sprintf("machine/%d/report", machine), fmt.Appendf(nil, format, args...), false)
}

func TestAChattyMachineIsHeard(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	for range 3 {
		say(c, 1, `{"state": "down", "reason": "e-stop", "until": "2020-01-01 00:00", "timestamp": 5}`)
	}
	if m := awaitIdle(c, 1, "down"); m.Reason != "e-stop" {
		t.Errorf("the state is %+v", m)
	}
	c.Do("job/add", longJob("A"))
	say(c, 1, `{"state": "up", "timestamp": 6}`)
	order := awaitOrder(c, 1, 0)
	if by := rig.Decode[struct {
		StartBy time.Time `json:"start_by"`
	}](c.Messages("machine/1/order")[0]).StartBy; by.IsZero() || time.Until(by) > 5*time.Second {
		t.Errorf("the order may start until %v", by)
	}
	say(c, 1, `{"order": %d, "state": "finished", "timestamp": 7}`, order.Order)
	awaitOrder(c, 2, 0)
	if count := strings.Count(d.Log(), "timestamp"); count != 1 {
		t.Errorf("the unknown field is named %d times:\n%s", count, d.Log())
	}
}

func TestAFailingMachineScrapsOnlyThreeJobs(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	var jobs []rig.Fields
	for _, id := range jobIDs(50) {
		jobs = append(jobs, longJob(id))
	}
	c.Do("job/add", rig.Fields{"jobs": jobs})
	var last rig.Order
	for range 3 {
		last = awaitOrder(c, 1, last.Order)
		c.Report(1, last.Order, cell.Failed)
	}
	awaitIdle(c, 1, "failing")
	if _, body := d.Get("/healthz"); !strings.Contains(body, "failure_limit") {
		t.Errorf("the health is %s", body)
	}
	if again := c.Do("job/add", longJob(last.Job)).Jobs[0]; again.State != cell.JobScrapped || again.Ended == 0 || again.Reason == "" {
		t.Errorf("added again, the job is %+v", again)
	}
	c.Do("job/reopen", rig.Fields{"id": last.Job})
	rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == 48 })
	c.Do("cell/resume", nil)
	awaitOrder(c, 1, last.Order)
}

func TestAControllerThatIsAheadGetsGoing(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	c.Do("job/add", longJob("A"))
	first := awaitOrder(c, 1, 0)
	c.Report(1, 5000, cell.Finished)
	if m := awaitIdle(c, 1, "operator"); !strings.Contains(m.Idle.Reason, "5000") {
		t.Errorf("the state says %q", m.Idle.Reason)
	}
	c.Do("order/resolve", rig.Fields{"order": first.Order, "outcome": "redo"})
	awaitOrder(c, 1, 5000)
}
