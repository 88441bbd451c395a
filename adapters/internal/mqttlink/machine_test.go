package mqttlink

import (
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

func TestAReplayedReportCountsOnlyAsNews(t *testing.T) {
	const down = `{"state": "down"}`
	live := func(payload string) mqtt.Message { return mqtt.Message{Payload: []byte(payload)} }
	replay := func(payload string) mqtt.Message {
		return mqtt.Message{Payload: []byte(payload), Retained: true, NewSession: true}
	}
	for name, c := range map[string]struct {
		before   []mqtt.Message // over an earlier connection
		replayed mqtt.Message
		counts   bool
	}{
		"down":                       {nil, replay(down), true},
		"up":                         {nil, replay(`{"state": "up"}`), false},
		"about an order":             {nil, mqtt.Message{Payload: []byte(`{"order": 1, "state": "finished"}`), Retained: true}, true},
		"in a kept session":          {nil, mqtt.Message{Payload: []byte(down), Retained: true}, false},
		"at QoS 0 in a kept session": {nil, mqtt.Message{Payload: []byte(down), Retained: true, AtMostOnce: true}, true},
		"an until that is past":      {nil, replay(`{"state": "down", "until": "2020-01-01 10:00"}`), false},
		"heard live":                 {[]mqtt.Message{live(down), live(`{"state": "up"}`)}, replay(down), false},
		"replayed before":            {[]mqtt.Message{replay(down)}, replay(down), false},
		"heard before another":       {[]mqtt.Message{live(down), live(`{"state": "down", "reason": "jam"}`)}, replay(down), false},
		"sent during an outage":      {[]mqtt.Message{live(`{"state": "up"}`)}, mqtt.Message{Payload: []byte(down), Retained: true}, true},
		"another breakdown":          {[]mqtt.Message{live(down)}, replay(`{"state": "down", "reason": "jam"}`), true},
	} {
		receiver := &machine{sharedSession: &sharedSession{host: link.Host{Now: func() cell.Instant { return cell.InstantOf(time.Now()) }}}}
		admit := func(m mqtt.Message) bool {
			report, _, _ := codec.Decoder{}.MachineReport(1, m.Payload)
			return receiver.admit(m, report)
		}
		for _, m := range c.before {
			admit(m)
		}
		if receiver.receivedLive, receiver.reconnecting = false, c.before != nil; admit(c.replayed) != c.counts {
			t.Errorf("%s: it counts: %t", name, !c.counts)
		}
	}
}
