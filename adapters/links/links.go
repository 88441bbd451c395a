// Package links is the table of the kinds of machine link. It is exported only because both the settings and the
// daemon need it. The fields and methods of its types belong to an internal package, and may change in any release.
package links

import (
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/mqttlink"
	"example.com/tandem/adapters/internal/seriallink"
)

// Kinds lists every kind of link. The first is the default.
func Kinds() []link.Kind {
	return append([]link.Kind{
		mqttlink.Kind(),
		seriallink.Kind(),
	}, plcKinds()...)
}

type (
	// Link carries orders and queries to machines.
	Link = link.Link
	// Host is what the daemon offers to a link.
	Host = link.Host
	// Machine is one machine's kind of link, with its settings.
	Machine = link.Machine
	// Keys reads a machine's table in the settings file.
	Keys = link.Keys
	// Kind describes one kind of link.
	Kind = link.Kind
	// TagRow is one line of a PLC's register or tag map.
	TagRow = link.TagRow
	// Findings is what a probe has learnt of one machine's PLC.
	Findings = link.Findings
)
