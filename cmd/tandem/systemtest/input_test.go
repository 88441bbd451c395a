//go:build system

package systemtest

import (
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestBadMessagesAreRefusedAndTheCellGoesOn(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		c, shop := d.Start().Client(), machines(t, d)
		oddPath := "job add"
		if d.Broker == "" {
			oddPath = "job/*/a.b/>" // the embedded broker hangs up on whoever publishes to a topic with a space
		}
		for _, bad := range []struct{ path, payload, says string }{
			{oddPath, `{}`, "unknown_request"},
			{"job/Größe", `{}`, "unknown_request"},
			{"job/add", `{"id": "A", "p1": 1, "p2": 1, "relase": 5}`, "release"},
			{"job/add", `{"id": "A", "p1": -1, "p2": 1}`, "p1"},
			{"job/add", `{"jobs": [{"id": "B", "p1": 1, "p2": 1}, {"id": "C", "p1": 1}]}`, "p2"},
			{"job/add", `{"ref": "cut", "id": "A", "p1"`, `"ref":"cut"`},
			{"job/add", "\xa1\x62id", "not CBOR"},
			{"job/add", "", "empty"},
			{"job/add", strings.Repeat("[", 100_000), "malformed"},
			{"job/cancel", `{"id": "nobody"}`, "not_found"},
			{"job/ad", `{}`, "job/add"},
			{"window/add", `{"cron": "0 6 30 2 *", "duration": 60}`, "cron"},
			{"job/add", `{"ref": "big", "id": "` + strings.Repeat("x", 6<<20) + `"}`, `"ref":"big"`},
		} {
			before := len(c.Messages("reply/" + bad.path))
			c.Publish("request/"+bad.path, []byte(bad.payload), false)
			rig.Eventually(t, "a reply that says "+bad.says, func() bool { return len(c.Messages("reply/"+bad.path)) > before })
			if reply := c.Messages("reply/" + bad.path)[before]; rig.Decode[rig.Reply](reply).Error == nil || !strings.Contains(string(reply.Payload), bad.says) {
				t.Errorf("%.60q gets %q, want an error that says %s", bad.payload, reply.Payload, bad.says)
			}
		}
		for topic, payload := range map[string]string{"1": `{"state": "asleep"}`, "2": `{"order": 999, "state": "finished"}`, "3": `{"state": "down"}`, "one": `{"state": "down"}`} {
			c.Publish("machine/"+topic+"/report", []byte(payload), false)
		}
		rig.Eventually(t, "four refused reports", func() bool { return strings.Count(d.Log(), "report_refused") == 4 })
		c.AwaitEvent("report_refused", "")
		c.Publish("request", []byte("{}"), false)
		c.Do("job/add", job("A"))
		if reply := c.Request("job/add", rig.Fields{"id": "A", "p1": 5, "p2": 5}); reply.OK || reply.Error.Code != cell.CodeConflict {
			t.Errorf("other content under a known id gets %s", reply.Payload)
		}
		if ranOnce(t, shop, "A"); strings.Contains(d.Log(), "no connection") {
			t.Error("a bad message cost the connection")
		}
	})
}

func TestAHugeMessageFromABrokerWithNoLimit(t *testing.T) {
	_, d := withMosquitto(t, "max_packet_size 200000000")
	c := rig.Connect(t, rig.Login{Broker: d.Start().URL}, "reply/#")
	before := d.Used().PeakMB
	c.Publish("request/job/add", []byte(`{"ref": "huge", "id": "`+strings.Repeat("x", 64<<20)+`"}`), false)
	rig.Await(c, "reply/job/add", func(r rig.Reply) bool { return r.Ref == "huge" && r.Error != nil && r.Error.Code == cell.CodeLimit })
	c.Do("job/add", job("A"))
	if grown := d.Used().PeakMB - before; grown > 48 {
		t.Errorf("a message of 64 MiB cost %.0f MB", grown)
	}
}
