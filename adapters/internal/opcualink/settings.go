package opcualink

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plclink"
)

// The values of the key "security".
const (
	encrypt    = "encrypt"
	sign       = "sign"
	noSecurity = "none"
)

// tagPlaceholder stands for a tag's name in node_prefix, where more must follow the name.
const tagPlaceholder = "{tag}"

// settings are one machine's keys.
type settings struct {
	plclink.Settings
	server   server
	password func() string     // a function, so that printing the settings cannot show it
	nodes    map[string]nodeID // by tag
}

// server says how to reach and trust a server. Machines with equal ones share a session.
type server struct {
	url, address     string
	security, policy string // the policy is empty for the strongest on offer
	// One of these pins the server's certificate: a file, or its SHA-256 hash in hex.
	certFile, fingerprint string
	username              string // empty: anonymous
	identity              identityFiles
}

func settingsOf(m link.Machine) settings {
	s, _ := m.Settings.(settings)
	s.server.identity.dir, s.server.identity.cell = filepath.Join(m.StateDir, "opcua"), m.Cell
	return s
}

func read(keys link.Keys, m *link.Machine) {
	s := settings{Settings: plclink.ReadSettings(keys, nil)}
	s.server.readEndpoint(keys)
	s.readNodes(keys)
	s.server.readSecurity(keys)
	s.server.username, s.password = keys.Login()
	anonymous := ""
	switch keys.Choice("anonymous", &anonymous, "true", "false"); {
	case s.server.username != "" && anonymous == "true":
		keys.Refuse("anonymous", "cannot go with a username; remove one of them")
	case s.server.username == "" && anonymous != "true" && (s.server.security != noSecurity || anonymous == "false"):
		keys.Refuse("username", "is missing; give it with a password, or set anonymous = true if the PLC has no users")
	}
	m.Settings = s
}

func (s *server) readEndpoint(keys link.Keys) {
	var text string
	if keys.Text("endpoint", &text); text == "" {
		keys.Refuse("endpoint", `is missing; give the PLC's address, such as "opc.tcp://192.168.0.10:4840"`)
		return
	}
	if !strings.Contains(text, "://") {
		text = "opc.tcp://" + text
	}
	// The text is never quoted, since it may hold a password.
	if strings.Contains(text, "@") {
		keys.Refuse("endpoint", "holds a login; give it as username and password, which stay out of the log")
		return
	}
	if address, err := url.Parse(text); err == nil && address.Scheme == "opc.tcp" && address.Hostname() != "" && !link.MistypedIP(address.Hostname()) {
		address.Host = net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "4840"))
		if port, err := strconv.ParseUint(address.Port(), 10, 16); err == nil && port > 0 {
			s.url, s.address = address.String(), address.Host
			return
		}
	}
	keys.Refuse("endpoint", `is not an address such as "opc.tcp://192.168.0.10:4840"`)
}

func (s *server) readSecurity(keys link.Keys) {
	s.security = encrypt
	// The nearest choice is no safe hint here: for the specification's "SignAndEncrypt" it would be "sign".
	keys.Text("security", &s.security)
	if given := s.security; !slices.Contains([]string{encrypt, sign, noSecurity}, strings.ToLower(given)) {
		keys.Refuse("security", fmt.Sprintf(`%.40q is not known; use "encrypt" (OPC UA's SignAndEncrypt), "sign" or "none"`, given))
	}
	s.security = strings.ToLower(s.security)
	var names []string
	for _, uri := range policies() {
		names = append(names, policyKey(uri))
	}
	keys.Choice("security_policy", &s.policy, names...)
	s.certFile, s.identity.cert, s.identity.key = keys.File("server_cert"), keys.File("cert"), keys.File("key")
	keys.Text("server_fingerprint", &s.fingerprint)
	s.fingerprint = strings.ToUpper(strings.NewReplacer(":", "", " ", "").Replace(s.fingerprint))
	for _, given := range [][2]string{{"security_policy", s.policy}, {"server_cert", s.certFile}, {"server_fingerprint", s.fingerprint}, {"cert", s.identity.cert}} {
		if s.security == noSecurity && given[1] != "" {
			keys.Refuse(given[0], `would not be used with security = "none"; remove one of them`)
		}
	}
	switch hash, err := hex.DecodeString(s.fingerprint); {
	case s.fingerprint != "" && (err != nil || len(hash) != sha256.Size):
		keys.Refuse("server_fingerprint", "is not a SHA-256 hash of 64 hex digits; tandem probe shows the server's")
	case s.fingerprint != "" && s.certFile != "":
		keys.Refuse("server_cert", "give only one of server_cert and server_fingerprint")
	case s.identity.cert == "" && s.identity.key != "":
		keys.Refuse("cert", "is missing, and key needs it")
	case s.identity.cert != "" && s.identity.key == "":
		keys.Refuse("key", "is missing, and cert needs it")
	}
}

// readNodes finds each tag's node: in the table "nodes", or else under the prefix.
func (s *settings) readNodes(keys link.Keys) {
	var prefix string
	keys.Text("node_prefix", &prefix)
	if prefix != "" && !strings.Contains(prefix, tagPlaceholder) {
		prefix += tagPlaceholder
	}
	table, tagAt := keys.Table("nodes"), map[nodeID]string{}
	s.nodes = map[string]nodeID{}
	for _, tag := range s.Map.Tags() {
		var text string
		table.Text(tag.Name, &text)
		refuse := func(cause string) { table.Refuse(tag.Name, cause) }
		if text == "" {
			text, refuse = strings.ReplaceAll(prefix, tagPlaceholder, tag.Name), func(cause string) { keys.Refuse("node_prefix", cause) }
		}
		node, err := parseNodeID(text)
		switch {
		case text == "":
			refuse(fmt.Sprintf(`is missing, and the table nodes has no %s; give the start of the tags' node ids, such as "ns=4;s=Tandem1."`, tag.Name))
		case err != nil:
			refuse(err.Error())
		case tagAt[node] != "":
			refuse(fmt.Sprintf("%s and %s would both be the node %s", tagAt[node], tag.Name, node))
		}
		s.nodes[tag.Name], tagAt[node] = node, tag.Name
	}
}

// checkPair refuses two machines that would write to the same node.
func checkPair(first, second link.Machine) (key, cause string) {
	a, b := settingsOf(first), settingsOf(second)
	if a.server.url != b.server.url {
		return "", ""
	}
	for _, tag := range b.Map.Tags() {
		for _, other := range a.Map.Tags() {
			if node := b.nodes[tag.Name]; node == a.nodes[other.Name] && (!tag.ByPLC || !other.ByPLC) {
				return "node_prefix", fmt.Sprintf("the node %s is also machine 1's %s; each machine needs tags of its own", node, other.Name)
			}
		}
	}
	return "", ""
}
