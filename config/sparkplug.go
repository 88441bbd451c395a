package config

import (
	"cmp"
	"crypto/tls"
	"strings"
)

// Sparkplug shows the cell to SCADA systems as a Sparkplug B edge node.
type Sparkplug struct {
	Group       string // empty: off
	EdgeNode    string
	PrimaryHost string // empty: none
	// Broker is a URL. If it is empty, the node uses the broker, the login and the certificates of MQTT.
	Broker string
	Login
	TLS *tls.Config
}

func (t *table) readSparkplug(c *Config) {
	s := &c.Sparkplug
	set(t, "broker", &s.Broker, parseBroker)
	t.readSparkplugID("group", &s.Group, cmp.Or(s.Broker, c.MQTT.Broker))
	t.readSparkplugID("edge_node", &s.EdgeNode, cmp.Or(s.Broker, c.MQTT.Broker))
	t.readSparkplugID("primary_host", &s.PrimaryHost, cmp.Or(s.Broker, c.MQTT.Broker))
	for _, key := range []string{"username", "ca", "cert", "key"} {
		if t.values[key] != nil && s.Broker == "" {
			t.refuse(key, "would not be used; set broker beside it, or remove it to use that of [mqtt]")
		}
	}
	s.Login, s.TLS = t.readLogin(), t.readTLS(s.Broker)
	switch {
	case len(t.values) == 0:
	case !hasSparkplug:
		t.fail(t.name, "this build of Tandem has no Sparkplug; use one that was built without the tag noplc")
	case s.Group == "":
		t.refuse("group", "is missing; it turns Sparkplug on")
	default:
		s.EdgeNode = cmp.Or(s.EdgeNode, c.Cell)
	}
}

// readSparkplugID reads one level of a topic. The broker is empty if it is the embedded one.
func (t *table) readSparkplugID(key string, into *string, broker string) {
	t.text(key, into)
	switch id := *into; {
	case id == "":
	case len(id) > 64 || !topicLevel(strings.ReplaceAll(id, " ", "_")) || strings.Trim(id, ".") == "":
		t.refuse(key, "%q cannot be part of a topic; use up to 64 letters, digits, spaces, -, _ and .", id)
	case broker == "" && strings.Contains(id, " "):
		t.refuse(key, "%q has a space, which the embedded broker allows in no topic", id)
	case key == "group" && id == "STATE":
		t.refuse(key, "STATE is kept for the topics of host applications")
	}
}
