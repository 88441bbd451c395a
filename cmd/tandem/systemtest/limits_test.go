//go:build system

package systemtest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

const (
	version3 = "version = \"3.1.1\"\n"
	timers   = "[machine.1]\nfeedback = \"timer\"\n[machine.2]\nfeedback = \"timer\"\n"
)

// batch is jobs of a minute each, which make a reply and a plan much longer than the request.
func batch(ids []string) rig.Fields {
	var jobs []rig.Fields
	for _, id := range ids {
		jobs = append(jobs, rig.Fields{"id": id, "p1": 60, "p2": 60})
	}
	return rig.Fields{"jobs": jobs}
}

func stateOf(d *rig.Daemon) (state cell.State) {
	_, body := d.Get("/api/state")
	_ = json.Unmarshal([]byte(body), &state)
	return state
}

// warningsOf leaves out the one about this computer's clock.
func warningsOf(d *rig.Daemon) []string {
	return slices.DeleteFunc(stateOf(d).Warnings, func(warning string) bool { return strings.HasPrefix(warning, "the clock") })
}

func awaitWarning(t *testing.T, d *rig.Daemon, text string) {
	t.Helper()
	rig.Eventually(t, "a warning with "+text, func() bool { return strings.Contains(strings.Join(warningsOf(d), "\n"), text) })
	d.AwaitLog(text)
}

// pagedIDs reads all of one revision of the plan.
func pagedIDs(t *testing.T, c *rig.Client) (ids []string) {
	for revision := uint64(0); ; {
		page := c.Do("plan/get", rig.Fields{"offset": len(ids), "revision": revision}).Plan
		if revision = cmp.Or(revision, page.Revision); page.Revision != revision || page.Offset != len(ids) || len(page.Jobs) == 0 {
			t.Fatalf("the page at %d of revision %d has offset %d, revision %d and %d jobs", len(ids), revision, page.Offset, page.Revision, len(page.Jobs))
		}
		for _, job := range page.Jobs {
			ids = append(ids, job.ID)
		}
		if page.Omitted == 0 {
			return ids
		}
	}
}

func TestABrokerWithASizeLimit(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]struct {
		line, settings, cause string
		jobs, each            int
	}{
		"packets":              {"max_packet_size 131072", "", "max_packet_size", 10_000, 2500},
		"small packets":        {"max_packet_size 8192", "", "max_packet_size", 1000, 200},
		"packets in 3.1.1":     {"max_packet_size 8192", version3, "max_packet_size", 1000, 200},
		"packets at QoS 0":     {"max_packet_size 8192\nmax_qos 0", "", "max_packet_size", 1000, 200},
		"messages":             {"message_size_limit 131072", "", "message_size_limit", 1000, 1000},
		"small messages":       {"message_size_limit 8192", "", "message_size_limit", 1000, 200},
		"messages in 3.1.1":    {"message_size_limit 8192", version3, "message_size_limit", 400, 200},
		"a limit in a setting": {"message_size_limit 8192", version3 + "max_payload = \"8KB\"", "", 1000, 200},
	} {
		t.Run(name, func(t *testing.T) {
			_, d := withMosquitto(t, limit.line)
			d.MQTT = limit.settings
			c, ids := d.Start().Client(), jobIDs(limit.jobs)
			c.Do("cell/pause", nil)
			for part := range slices.Chunk(ids, limit.each) {
				if reply := c.Do("job/add", batch(part)); len(reply.Jobs) == 0 || len(reply.Jobs)+reply.Omitted != len(part) {
					t.Fatalf("the reply to %d jobs has %d, and omits %d", len(part), len(reply.Jobs), reply.Omitted)
				}
			}
			rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) > 0 && p.Omitted > 0 && len(p.Jobs)+p.Omitted == len(ids) })
			if paged := pagedIDs(t, c); !slices.Equal(slices.Sorted(slices.Values(paged)), slices.Sorted(slices.Values(ids))) {
				t.Errorf("the pages hold %d jobs", len(paged))
			}
			if limit.cause != "" {
				awaitWarning(t, d, limit.cause)
			} else if warnings := warningsOf(d); len(warnings) > 0 {
				t.Errorf("it warns: %q", warnings)
			}
			awaitHealth(t, d, http.StatusOK, "")
			if log := d.Log(); strings.Contains(log, "client id") || limit.settings != version3 && strings.Contains(log, "no connection") {
				t.Errorf("the log says:\n%s", log)
			}
			status := rig.Spawn(t, nil, rig.Binary(t), "status", "--config", d.Config)
			if status.Wait(); !strings.Contains(status.Output(), "more jobs") || !strings.Contains(status.Output(), limit.cause) {
				t.Errorf("tandem status says:\n%s", status.Output())
			}
		})
	}
}

func TestThePlanIsWholeAgainOnceTheLimitIsGone(t *testing.T) {
	broker, d := withMosquitto(t, "max_packet_size 8192")
	c := d.Start().Client()
	c.Do("job/add", batch(jobIDs(200)))
	awaitWarning(t, d, "is cut")
	if page := postTo(t, d, "plan/get", `{"offset": 20, "limit": 150}`).Plan; page.Offset != 20 || len(page.Jobs) != 150 || page.Omitted != 30 {
		t.Errorf("over HTTP a page has offset %d and %d jobs, and omits %d", page.Offset, len(page.Jobs), page.Omitted)
	}
	broker.Reconfigure("max_packet_size 8192", "")
	broker.Stop()
	broker.Start()
	rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) == 200 })
	rig.Eventually(t, "the warning to go", func() bool { return len(warningsOf(d)) == 0 })
}

func postTo(t *testing.T, d *rig.Daemon, path, body string) (reply rig.Reply) {
	response, err := http.Post(d.HTTP+"/api/"+path, "application/json", strings.NewReader(body))
	rig.Must(t, err)
	defer response.Body.Close()
	rig.Must(t, json.NewDecoder(response.Body).Decode(&reply))
	return reply
}

func TestAnOrderThatIsTooLargeTakesItsLinkDown(t *testing.T) {
	_, d := withMosquitto(t, "message_size_limit 1500")
	d.Tables += timers
	body := fmt.Sprintf(`{"id": "A", "p1": 0.01, "p2": 0.01, "data": {"text": %q}}`, strings.Repeat("x", 2000))
	postTo(t, d.Start(), "job/add", body)
	awaitHealth(t, d, http.StatusServiceUnavailable, "size limit")
	if m := stateOf(d).Machines[0]; m.LinkUp || m.Status != "ordered" || !strings.Contains(m.LinkReason, "machine/1/order") {
		t.Errorf("machine 1 is %+v", m)
	}
}

func TestABrokerThatLacksAFeature(t *testing.T) {
	t.Parallel()
	for lines, warnings := range map[string][]string{
		"retain_available false":            {"retain_available"},
		"max_qos 0":                         {"max_qos"},
		"retain_available false\nmax_qos 0": {"retain_available", "max_qos"},
		"max_qos 1\nmax_keepalive 10\nmax_inflight_messages 1": nil,
	} {
		for _, settings := range []string{"", version3} {
			t.Run(lines+" "+settings, func(t *testing.T) {
				_, d := withMosquitto(t, lines)
				d.MQTT, d.Tables = settings, brisk+timers
				c := d.Client()
				d.Start()
				c.Do("job/add", job("A"))
				c.AwaitEvent(cell.NoticeJobDone, "A")
				rig.Await(c, "machine/2/order", func(o rig.Order) bool { return o.Job == "A" })
				rig.AwaitLast(c, "status", online)
				for _, warning := range warnings {
					awaitWarning(t, d, warning)
				}
				if awaitHealth(t, d, http.StatusOK, ""); len(warningsOf(d)) != len(warnings) {
					t.Errorf("it warns: %q", warningsOf(d))
				}
				d.Kill()
				rig.AwaitLast(c, "status", offline)
			})
		}
	}
}
