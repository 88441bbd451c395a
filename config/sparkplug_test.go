//go:build !noplc

package config

import (
	"strings"
	"testing"
)

func TestSparkplugSettings(t *testing.T) {
	if s := mustLoad(t, t.TempDir(), "cell = 'press'\n[sparkplug]\ngroup = 'Hall 2'\nbroker = 'scada'").Sparkplug; s.Group != "Hall 2" || s.EdgeNode != "press" || s.Broker != "tcp://scada:1883" {
		t.Errorf("got %+v", s)
	}
	for text, want := range map[string]string{
		"primary_host = 'scada'":          "sparkplug.group: is missing",
		"group = 'a/b'":                   "cannot be part of a topic",
		"group = 'a'\nedge_node = '#'":    "sparkplug.edge_node",
		"group = 'Hall 2'":                "the embedded broker allows in no topic",
		"group = 'STATE'":                 "is kept for",
		"group = 'a'\nusername = 'scada'": "sparkplug.username: would not be used",
	} {
		if _, err := (&source{path: "tandem.toml"}).parse([]byte("[sparkplug]\n" + text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
