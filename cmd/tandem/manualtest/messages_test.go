//go:build system

package manualtest

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestMain(m *testing.M) { rig.Main(m) }

// forbidStrays closes the objects that the document leaves open for later versions.
func forbidStrays(node any) {
	switch node := node.(type) {
	case []any:
		for _, item := range node {
			forbidStrays(item)
		}
	case map[string]any:
		if node["type"] == "object" && node["properties"] != nil {
			node["additionalProperties"] = false
		}
		forbidStrays(slices.Collect(maps.Values(node)))
	}
}

type channel struct {
	topics *regexp.Regexp
	schema *jsonschema.Schema
}

func compileChannels(t *testing.T) (channels []channel) {
	var document map[string]any
	rig.Must(t, yaml.Unmarshal([]byte(read(t, "docs/asyncapi.yaml")), &document))
	forbidStrays(document)
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft7)
	compiler.AssertFormat()
	rig.Must(t, compiler.AddResource("asyncapi", document))
	for address, payload := range readAPI(t).payloads() {
		compiled, err := compiler.Compile("asyncapi" + payload.Ref)
		rig.Must(t, err)
		topics := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(address, `\w+`)
		channels = append(channels, channel{regexp.MustCompile("^" + topics + "$"), compiled})
	}
	return channels
}

func TestRealMessagesFitTheirSchemas(t *testing.T) {
	for _, encoding := range []string{"json", "cbor"} {
		t.Run(encoding, func(t *testing.T) {
			t.Parallel()
			channels := compileChannels(t)
			day := func(days int) string { return time.Now().AddDate(0, 0, days).Format(time.DateOnly) }
			daemon := rig.NewDaemon(t, rig.Settings{Broker: rig.NewMosquitto(t).Start().URL, Top: "holidays = ['" + day(2) + ".." + day(4) + "']",
				MQTT: "encoding = '" + encoding + "'", Tables: "[solver]\ntime = '20ms'\nthreads = 1"}).Start()
			client := daemon.Client()
			client.CBOR = encoding == "cbor"
			useEveryTopic(t, client)

			seen := map[channel]bool{}
			for _, topic := range client.Topics() {
				at := slices.IndexFunc(channels, func(c channel) bool { return c.topics.MatchString(topic) })
				if at < 0 {
					t.Fatalf("the topic %s is not documented", topic)
				}
				seen[channels[at]] = true
				for _, message := range client.Messages(topic) {
					payload := rig.Decode[rig.Fields](message)
					if err := channels[at].schema.Validate(payload); err != nil {
						t.Errorf("%s: %v\nin %v", topic, err, payload)
					}
					if payload["stray"] = 1.0; channels[at].schema.Validate(payload) == nil {
						t.Errorf("%s: an undocumented field would pass", topic)
					}
				}
			}
			for _, c := range channels {
				if !seen[c] {
					t.Errorf("no message came on %s", c.topics)
				}
			}
		})
	}
}

// useImports gets a reply of job/import for each outcome: added, changed, under way, unconfirmed, tried and cancelled.
func useImports(t *testing.T, c *rig.Client) {
	job := func(id string, p1 int) rig.Fields { return rig.Fields{"id": id, "p1": p1, "p2": 60} }
	c.Do("job/import", rig.Fields{"source": "erp", "jobs": []rig.Fields{job("I1", 60), job("I2", 60), job("I3", 60), job("I4", 60)}})
	c.Do("job/import", rig.Fields{"source": "erp", "mode": "update", "jobs": []rig.Fields{job("I1", 90), job("A", 60), job("E", 1)}, "dry_run": true})
	short := rig.Fields{"source": "erp", "mode": "sync", "jobs": []rig.Fields{job("I1", 90)}}
	if reply := c.Request("job/import", short); reply.OK || reply.Error.Code != "unconfirmed" {
		t.Errorf("a sync that cancels most jobs: %s", reply.Payload)
	}
	short["confirm"] = true
	c.Do("job/import", short)
}

// followMaintenance sends a maintenance planner's requests. The cell has the windows "now", "belt" and "blade", and a holiday in three days.
func followMaintenance(c *rig.Client, in func(hours time.Duration) string) {
	c.Do("window/add", rig.Fields{"id": "wheel", "machine": 2, "every_pieces": 900, "every_elapsed": "20d", "early": "20%", "duration": "5m", "crew": "fitters", "confirm": true})
	c.Do("window/preset", rig.Fields{"id": "blade", "running": "31h", "jobs": 120, "pieces": 7, "last_service": in(-30)})
	c.Do("window/extend", rig.Fields{"id": "now", "duration": "15m"})
	c.Do("window/extend", rig.Fields{"id": "belt", "end": in(8)})
	c.Do("window/done", rig.Fields{"id": "blade"})
	c.Do("window/done", rig.Fields{"id": "blade"}) // a repeat, whose reply has a note
	c.Do("overtime/quote", rig.Fields{"start": in(72), "duration": "2h"})
	c.Do("overtime/add", rig.Fields{"id": "extra", "start": in(72), "end": in(74)})
	c.Do("window/list", rig.Fields{"from": in(0), "until": in(24 * 30), "breaks": true})
	c.Do("overtime/cancel", rig.Fields{"id": "extra"})
}

func useEveryTopic(t *testing.T, c *rig.Client) {
	in := func(hours time.Duration) string { return time.Now().Add(hours * time.Hour).Format(time.RFC3339) }
	orderOn := func(machine, job string) uint64 {
		return rig.Await(c, "machine/"+machine+"/order", func(o rig.Order) bool { return o.Job == job }).Order
	}
	c.Do("job/add", rig.Fields{"id": "A", "p1": 0.01, "p2": "1h", "data": rig.Fields{"program": 12}})
	first := orderOn("1", "A")
	c.Report(1, first, cell.Started)
	rig.Await(c, "machine/1/query", func(q cell.Query) bool { return q.Order == first })
	c.Report(1, first, cell.Finished)
	second := orderOn("2", "A")
	c.Report(2, second, cell.Accepted)

	c.Do("cell/pause", nil)
	c.Do("job/add", rig.Fields{"jobs": []rig.Fields{
		{"id": "B", "p1": "45 min", "p2": 600, "due": in(1), "weight": 2}, {"id": 3, "p1": 60, "p2": 0, "release": in(1)}, {"id": "D", "p1": 1, "p2": 1}, {"id": "E", "p1": 1, "p2": 1},
	}})
	c.Do("job/update", rig.Fields{"id": "D", "hold": true})
	c.Do("job/cancel", rig.Fields{"id": "E"})
	c.Do("job/quote", rig.Fields{"id": "Q", "p1": "2h", "p2": "2h", "weight": 1000})
	c.Do("job/update", rig.Fields{"id": "B", "next": true})
	c.Do("window/add", rig.Fields{"id": "now", "machine": 2, "start": in(0), "duration": "10m"})
	halfADayAway := time.Now().Add(12 * time.Hour).Format("0 15 * * *") // so that the break never holds an order back
	c.Do("window/add", rig.Fields{"id": "daily", "kind": "break", "cron": halfADayAway, "duration": "30m"})
	c.Do("window/add", rig.Fields{"id": "belt", "earliest": in(5), "latest": in(9), "duration": "1h"})
	c.Do("window/add", rig.Fields{"id": "blade", "machine": 1, "every_running": "40h", "every_jobs": 500, "duration": "30m"})
	c.Do("window/skip", rig.Fields{"id": "daily", "occurrence": in(48)[:len(time.DateOnly)]})
	c.Do("window/move", rig.Fields{"id": "belt", "start": in(6)})
	c.Do("window/suggest", rig.Fields{"machine": 1, "latest": in(8), "duration": "20m"})
	followMaintenance(c, in)
	c.Do("window/cancel", rig.Fields{"id": "now"})
	for _, id := range []string{"A", "B", "D", "E"} {
		c.Do("job/explain", rig.Fields{"id": id})
	}
	if reply := c.Request("job/cancel", rig.Fields{"id": "A"}); reply.OK || !strings.Contains(reply.Error.Message, "order") {
		t.Errorf("cancelling a running job: %s", reply.Payload)
	}
	c.Do("job/add", rig.Fields{"id": "P", "product": "cover", "quantity": 3, "cycle1": 5, "cycle2": 5, "setup1": 60, "min_wait": 5})
	useImports(t, c)
	c.Do("machine/mount", rig.Fields{"machine": 1, "product": "bracket"})
	c.Do("changeover/done", rig.Fields{"machine": 1, "job": "P"})
	c.Do("job/reopen", rig.Fields{"id": "E"})
	c.Do("plan/get", rig.Fields{"offset": 1, "limit": 1})
	c.Do("order/resolve", rig.Fields{"order": second, "outcome": "finished"})
	c.Do("history/get", rig.Fields{"kind": []string{"operation", "state", "job", "shift", "event", "maintenance"}})
	c.Do("report/get", rig.Fields{"day": "today", "by": "shift"})
	c.Do("learned/get", nil)
	c.Do("learned/reset", rig.Fields{"all": true})
	c.Do("cell/resume", nil)
	orderOn("1", "B")
	c.Publish("machine/2/report", []byte(`{"state": "down"}`), false)
	c.AwaitEvent(cell.NoticeMachineDown, "")
	rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Assumptions) > 0 })
}
