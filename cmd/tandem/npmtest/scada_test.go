//go:build system

package npmtest

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"example.com/tandem/cmd/internal/rig"
)

// decoded is a payload as sparkplug-payload reads it.
type decoded struct {
	Timestamp float64
	Seq       *int
	Metrics   []decodedMetric
}

type decodedMetric struct {
	Name, Type string
	Timestamp  float64
	Value      json.RawMessage
	Properties map[string]struct{ Value string }
}

// scada is a host application. It keeps the tags of one edge node, and fails the test on any message that breaks the specification.
type scada struct {
	t        *testing.T
	client   paho.Client
	incoming chan paho.Message
	convert  func(line string) string

	tags    map[string]map[string]decodedMetric // by living device; the node is ""
	nextSeq int
	bdSeq   string   // of the last NBIRTH
	heard   []string // the kind and device of each message

	joinedLate bool // the node was born before, so data may precede its next birth
}

func newSCADA(t *testing.T, broker string) *scada {
	s := &scada{t: t, incoming: make(chan paho.Message, 10000), convert: startCodec(t), tags: map[string]map[string]decodedMetric{}}
	s.connect(broker)
	return s
}

func startCodec(t *testing.T) func(string) string {
	codec := exec.Command("node", "testdata/sparkplug-codec.cjs")
	codec.Env, codec.Stderr = append(os.Environ(), rig.NodeEnv(t)...), os.Stderr
	in, err := codec.StdinPipe()
	rig.Must(t, err)
	out, err := codec.StdoutPipe()
	rig.Must(t, err)
	rig.Must(t, codec.Start())
	t.Cleanup(func() {
		_ = in.Close()
		_ = codec.Wait()
	})
	answers := bufio.NewReader(out)
	return func(line string) string {
		_, _ = fmt.Fprintln(in, line)
		answer, err := answers.ReadString('\n')
		rig.Must(t, err)
		return strings.TrimSpace(answer)
	}
}

func (s *scada) connect(broker string) {
	client := paho.NewClient(paho.NewClientOptions().AddBroker(broker).SetClientID("scada").SetProtocolVersion(4).SetAutoReconnect(false))
	s.client = client
	s.wait(client.Connect())
	s.t.Cleanup(func() { client.Disconnect(0) })
	s.wait(client.Subscribe("spBv1.0/Plant/#", 1, func(_ paho.Client, m paho.Message) { s.incoming <- m }))
}

func (s *scada) wait(token paho.Token) {
	if !token.WaitTimeout(rig.Patience) || token.Error() != nil {
		s.t.Fatalf("the broker does not serve the host: %v", token.Error())
	}
}

func (s *scada) state(online bool, timestamp int) {
	s.wait(s.client.Publish("spBv1.0/STATE/scada", 1, true, fmt.Sprintf(`{"online":%t,"timestamp":%d}`, online, timestamp)))
}

func (s *scada) write(metric string, value bool) {
	payload, err := hex.DecodeString(s.convert(fmt.Sprintf(`{"timestamp":1,"metrics":[{"name":%q,"type":"Boolean","value":%t}]}`, metric, value)))
	rig.Must(s.t, err)
	s.command(payload)
}

func (s *scada) command(payload []byte) {
	s.wait(s.client.Publish("spBv1.0/Plant/NCMD/cell1", 0, false, payload))
}

// value is a tag's value as JSON, or empty while its device is dead.
func (s *scada) value(device, name string) string { return string(s.tags[device][name].Value) }

func (s *scada) count(message string) (n int) {
	for _, heard := range s.heard {
		if heard == message {
			n++
		}
	}
	return n
}

// until takes in messages until a condition holds.
func (s *scada) until(what string, holds func() bool) {
	s.t.Helper()
	rig.Eventually(s.t, what, func() bool {
		for !holds() && len(s.incoming) > 0 {
			s.take(<-s.incoming)
		}
		return holds()
	})
}

func (s *scada) await(device, name, value string) {
	s.t.Helper()
	s.until(fmt.Sprintf("%s %s to be %s", device, name, value), func() bool { return s.value(device, name) == value })
}

func (s *scada) take(m paho.Message) {
	levels := append(strings.Split(m.Topic(), "/"), "")
	kind, device := levels[2], levels[4]
	if kind == "NCMD" || kind != "NBIRTH" && s.joinedLate && s.bdSeq == "" {
		return
	}
	text := s.convert(hex.EncodeToString(m.Payload()))
	require := func(holds bool, rule string) {
		if !holds {
			s.t.Fatalf("%s: %s, after %v: %s", m.Topic(), rule, s.heard, text)
		}
	}
	var p decoded
	rig.Must(s.t, json.Unmarshal([]byte(text), &p))
	require(levels[3] == "cell1" && !m.Retained() && p.Timestamp > 1e12, "it must be the node's, unretained, with a timestamp")
	s.heard = append(s.heard, kind+device)
	if kind == "NDEATH" {
		require(m.Qos() == 1 && p.Seq == nil && len(p.Metrics) == 1 && p.Metrics[0].Name == "bdSeq", "it must have QoS 1 and only bdSeq")
		if string(p.Metrics[0].Value) == s.bdSeq {
			clear(s.tags)
		}
		return
	}
	if kind == "NBIRTH" {
		clear(s.tags)
		s.nextSeq = 0
	}
	require(m.Qos() == 0 && p.Seq != nil && *p.Seq == s.nextSeq, "it must have QoS 0 and the next seq")
	s.nextSeq = (s.nextSeq + 1) % 256
	birth := strings.HasSuffix(kind, "BIRTH")
	require(kind == "NBIRTH" || s.tags[""] != nil, "the node must be alive")
	require(birth == (s.tags[device] == nil), "a birth must come first, and once")
	if birth {
		s.tags[device] = map[string]decodedMetric{}
	}
	for _, metric := range p.Metrics {
		old, known := s.tags[device][metric.Name]
		require(metric.Timestamp > 1e12 && birth != known, metric.Name+" must have a timestamp, and stand once in the birth")
		require(birth || metric.Type == old.Type && string(metric.Value) != string(old.Value), metric.Name+" must keep its type, and have changed")
		s.tags[device][metric.Name] = metric
	}
	switch kind {
	case "NBIRTH":
		s.bdSeq = s.value("", "bdSeq")
		require(s.tags[""]["bdSeq"].Type == "Int64" && s.value("", "Node Control/Rebirth") == "false", "it must have bdSeq and Node Control/Rebirth")
	case "DDEATH":
		delete(s.tags, device)
	}
}
