// Package opcualink is the machine link to a PLC's OPC UA server. Package plclink runs the handshake.
package opcualink

import (
	"fmt"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
)

// Kind is this link's row in the table of links.
func Kind() link.Kind {
	return link.Kind{
		Name: "opcua", StandingStatus: true, LimitsEveryField: true,
		Read: read, CheckPair: checkPair, Describe: describe, Warnings: warnings, Open: open, Map: rows, Probe: probe,
	}
}

func describe(m link.Machine) string {
	s := settingsOf(m)
	security, user := "with no security", "anonymous"
	if kind := map[string]string{encrypt: "signed and encrypted", sign: "signed but not encrypted"}[s.server.security]; kind != "" {
		security = kind + " with the certificate " + s.server.identity.publicFile()
	}
	if s.server.username != "" {
		user = "as user " + s.server.username
	}
	return fmt.Sprintf("OPC UA %s, %s, %s, polled every %v", s.server.url, security, user, s.Poll)
}

func warnings(m link.Machine) (found []string) {
	warn := func(format string, values ...any) {
		found = append(found, fmt.Sprintf("machine %d: ", m.Number)+fmt.Sprintf(format, values...))
	}
	s := settingsOf(m).server
	switch pinned, err := s.pinned(); {
	case s.security == noSecurity && s.username != "":
		warn(`with security = "none", others on the network can read and forge orders, and get the password`)
	case s.security == noSecurity:
		warn(`with security = "none", others on the network can read and forge orders`)
	case err != nil:
		warn("%v", err)
	case pinned == "":
		warn("the server's certificate is not pinned, so Tandem will not connect; tandem probe shows the server_fingerprint to set")
	}
	if s.username != "" && settingsOf(m).password() == "" {
		warn("the user %q has no password, which most PLCs refuse; give password, password_file or password_env", s.username)
	}
	if s.identity.cert != "" {
		if _, err := s.identity.load(); err != nil {
			warn("%v", err)
		}
	}
	return found
}

func rows(m link.Machine) []link.TagRow {
	s := settingsOf(m)
	return plclink.Rows(s.Map, func(tag plc.Tag) string { return s.nodes[tag.Name].String() })
}

// open gives machines on the same server one session, since a PLC has only a few.
func open(host link.Host, machines []link.Machine) link.Link {
	clients := map[server]*client{}
	var stations []plclink.Station
	for _, m := range machines {
		s := settingsOf(m)
		if clients[s.server] == nil {
			clients[s.server] = &client{server: s.server, password: s.password}
		}
		stations = append(stations, (&device{settings: s, client: clients[s.server]}).station(m.Number))
	}
	return plclink.New(host, stations)
}

func (d *device) station(machine int) plclink.Station {
	return plclink.Station{Machine: machine, Settings: d.Settings, Device: d,
		Place: fmt.Sprintf("the block with the node %s on %s", d.nodes[plc.Signature], d.server.url)}
}
