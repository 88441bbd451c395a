//go:build !noplc

package config

import (
	"fmt"
	"strings"
	"testing"
)

const (
	opcuaMachine = "link = 'opcua'\nendpoint = 'plc'\nnode_prefix = 'ns=4;s=T.'\n"
	opcuaLogin   = "username = 'tandem'\npassword = 'hunter2'\n"
)

func TestOPCUAIsSecureByDefault(t *testing.T) {
	c := mustLoad(t, t.TempDir(), "state_dir = '/state'\n[machine.1]\n"+opcuaMachine+opcuaLogin+"nodes.Order = 'nsu=urn:plc;i=7'")
	m := c.Links()[0]
	if got := m.Kind.Describe(m); !strings.Contains(got, "opc.tcp://plc:4840, signed and encrypted with the certificate /state/opcua/tandem.der, as user tandem") {
		t.Errorf("got %s", got)
	}
	nodes := map[string]string{}
	for _, row := range m.Kind.Map(m) {
		nodes[row.Tag] = row.Address
	}
	if nodes["OrderCopy"] != "ns=4;s=T.OrderCopy" || nodes["Order"] != "nsu=urn:plc;i=7" {
		t.Errorf("the map is %v", nodes)
	}
	if warnings := fmt.Sprint(m.Kind.Warnings(m)); !strings.Contains(warnings, "is not pinned") || strings.Contains(fmt.Sprintf("%+v %#v", c, m), "hunter2") {
		t.Errorf("the warnings are %s, or the password can be printed", warnings)
	}
}

func TestOPCUAWarnsOfAUserWithNoPassword(t *testing.T) {
	for login, want := range map[string]bool{"username = 'tandem'": true, opcuaLogin: false, "anonymous = true": false} {
		m := mustLoad(t, t.TempDir(), "[machine.1]\n"+opcuaMachine+login).Links()[0]
		if warnings := fmt.Sprint(m.Kind.Warnings(m)); strings.Contains(warnings, "has no password") != want {
			t.Errorf("%q gives %s", login, warnings)
		}
	}
}

func TestOPCUAMistakesAreRefused(t *testing.T) {
	const secure = opcuaMachine + opcuaLogin
	for text, want := range map[string]string{
		opcuaMachine:                                      "machine.1.username: is missing",
		secure + "anonymous = true":                       "anonymous: cannot go with a username",
		secure + "server_fingerprint = 'AB:CD'":           "is not a SHA-256 hash",
		secure + "security_policy = 'Basic256'":           "security_policy: \"Basic256\" is not known",
		secure + "security = 'none'\nserver_cert = 'a'":   "server_cert: would not be used",
		secure + "cert = 'a.pem'":                         "key: is missing",
		secure + "nodes.Ordre = 'ns=4;i=1'":               "nodes.Ordre: is not a setting",
		secure + "nodes.Order = 'ns=4;Order'":             "nodes.Order: ns=4;Order is not a node id",
		secure + "nodes.Order = 'ns=70000;i=1'":           "is not a node id",
		secure + "nodes.Order = 'ns=4;s=T.Beat'":          "Beat and Order would both be",
		secure + "[machine.2]\n" + secure:                 "machine.2.node_prefix: the node ns=4;s=T.Beat is also machine 1's",
		"link = 'opcua'\nendpoint = 'plc'":                "node_prefix: is missing",
		"link = 'opcua'":                                  "endpoint: is missing",
		"link = 'opcua'\nendpoint = 'https://plc'":        "endpoint: is not an address",
		"link = 'opcua'\nendpoint = 'plc:99999'":          "endpoint: is not an address",
		"link = 'opcua'\nendpoint = 'tandem:hunter2@plc'": "endpoint: holds a login",
	} {
		if _, err := (&source{path: "tandem.toml"}).parse([]byte("[machine.1]\n" + text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestPlanningNeedsNoPasswordOfAPLC(t *testing.T) {
	text := []byte("[machine.1]\n" + opcuaMachine + "username = 'tandem'\npassword_file = 'absent'")
	if _, err := (&source{path: "tandem.toml"}).parse(text); err == nil || !strings.Contains(err.Error(), "password_file") {
		t.Errorf("the daemon's settings give %v", err)
	}
	if _, err := (&source{path: "tandem.toml", skipped: []string{"mqtt"}}).parse(text); err != nil {
		t.Error(err)
	}
}
