//go:build system

package npmtest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
)

// prober runs tandem probe on machine 1, always with the same state directory.
type prober struct {
	t             *testing.T
	dir, endpoint string
}

// probe returns the problems that it names, one on each line.
func (p prober) probe(keys string) string {
	p.t.Helper()
	if !strings.Contains(keys, "node_prefix") {
		keys += "\nnode_prefix = 'ns=2;s=Tandem1.'"
	}
	file := filepath.Join(p.dir, "tandem.toml")
	rig.Must(p.t, os.WriteFile(file, fmt.Appendf(nil, "state_dir = 'state'\n[machine.1]\nlink = 'opcua'\nendpoint = %q\ntimeout = '10s'\n%s", p.endpoint, keys), 0o600))
	process := rig.Spawn(p.t, nil, rig.Binary(p.t), "probe", "--json", file)
	status := process.Wait()
	var found struct {
		Problems []string
		Tags     []struct{ Tag, Value string }
	}
	rig.Must(p.t, json.Unmarshal([]byte(process.Output()), &found))
	if status != min(1, len(found.Problems)) || status == 0 && (len(found.Tags) != 23 || found.Tags[0].Value != "16#54414E31") {
		p.t.Fatalf("status %d: %s", status, process.Output())
	}
	return strings.Join(found.Problems, "\n")
}

// expect fails unless the problems match a pattern, and returns its first group. An empty pattern means no problem.
func (p prober) expect(keys, pattern string) string {
	p.t.Helper()
	problems := p.probe(keys)
	match := regexp.MustCompile("(?s)" + pattern).FindStringSubmatch(problems)
	if match == nil || pattern == "" && problems != "" || strings.Contains(problems, "horse") {
		p.t.Fatalf("with\n%s\nthe probe says\n%s\nwant %s", keys, problems, pattern)
	}
	return match[len(match)-1]
}

// commission does only what the probe says, until each side trusts the other. It returns the key that pins the server.
func (p prober) commission(plc *nodePLC) (pin string) {
	pin = p.expect(login, `does not trust yet.* set (server_fingerprint = "[0-9A-F]{64}")$`) + "\n"
	plc.trust(p.expect(login+pin, `Tandem's certificate, so it probably does not trust it; add (\S+), with the thumbprint [0-9A-F]{40},`))
	return pin
}

func TestOPCUAProbeNamesTheMistakes(t *testing.T) {
	t.Parallel()
	plc := startPLC(t, plcOptions{})
	p := prober{t, rig.Dir(t), plc.address}
	pin := p.commission(plc)
	p.expect(login+pin, "")
	if secured := plc.events("activated"); len(secured) != 1 || secured[0].Event != "activated SignAndEncrypt Aes256_Sha256_RsaPss" {
		t.Errorf("the default security is %+v", secured)
	}
	for _, mistake := range [][2]string{
		{login + "server_cert = 'state/opcua/tandem.der'", "has another certificate than the pinned one"},
		{login + "server_cert = 'tandem.toml'", "holds no certificate"},
		{pin + "username = 'tandem'\npassword = 'wrong horse'", `refuses the login of the user "tandem"`},
		{pin + "anonymous = true", "takes no anonymous client"},
		{"security = 'none'", `does not offer security = "none" with None; it offers "encrypt" with Aes128_Sha256_RsaOaep, `},
		{login + pin + "node_prefix = 'nsu=urn:other;s=Tandem1.'", "has no namespace urn:other; it has .*urn:plc:program"},
		{login + pin + "node_prefix = 'ns=1;s=Tandem1.'", `^[^\n]*none of the machine's nodes exists.*set node_prefix = 'ns=2;s="Tandem2"."{tag}"'`},
		{login + pin + "node_prefix = 'ns=2;s=Tandem.'", `ns=2;i=\d+; such ids share no prefix.*set node_prefix = 'ns=2;s=Tandem1.'\n`},
		{login + pin + "data = ['program: UINT']", "^the node ns=2;s=Tandem1.Data_program for Data_program does not exist$"},
		{login + pin + "nodes.Job = 'ns=0;i=85'", "for Job is not a variable$"},
		{login + pin + `node_prefix = 'ns=2;s="Tandem2"."{tag}"'` + "\nnodes.Order = 'ns=2;i=17'", "says that it is machine 2"},
		{login + pin + "node_prefix = 'ns=2;s=Wrong.'", `^the node ns=2;s=Wrong.Down for Down is an array; declare it as UINT\n` +
			`[^\n]*Pieces does not exist\n[^\n]*Order is read-only[^\n]*\n[^\n]*DurationMs has the type Int32, not UInt32; declare it as UDINT$`},
	} {
		p.expect(mistake[0], mistake[1])
	}
	rig.Eventually(t, "every session to be closed", func() bool { return len(plc.events("closed")) == len(plc.events("session")) })
	if len(plc.events("start")) > 0 {
		t.Error("a probe has started work")
	}
	plc.Kill()
	p.expect(login+pin, "refuses the connection")
}

func TestOPCUAConnectsWithEachKindOfSecurity(t *testing.T) {
	t.Parallel()
	plc := startPLC(t, plcOptions{Open: true, KeyBits: 3072})
	line := newCable(t, plc.address)
	p := prober{t, rig.Dir(t), line.address}
	pin := p.commission(plc)
	for _, kind := range []struct {
		keys, want string
		readable   bool
	}{
		{pin + login + "security_policy = 'Basic256Sha256'", "SignAndEncrypt Basic256Sha256", false},
		{pin + "anonymous = true\nsecurity_policy = 'Aes128_Sha256_RsaOaep'", "SignAndEncrypt Aes128_Sha256_RsaOaep", false},
		{pin + login + "security = 'sign'\ncert = 'state/opcua/private.pem'\nkey = 'state/opcua/private.pem'", "Sign Aes256_Sha256_RsaPss", true},
		{login + "security = 'none'", "None None", true},
	} {
		p.expect(kind.keys, "")
		sessions := plc.events("activated")
		if got := sessions[len(sessions)-1].Event; got != "activated "+kind.want || line.hasCarried("Tandem1.") != kind.readable || line.hasCarried("horse") {
			t.Errorf("%s: %s; the tags can be read on the wire: %t, the password: %t", kind.want, got, line.hasCarried("Tandem1."), line.hasCarried("horse"))
		}
	}
}
