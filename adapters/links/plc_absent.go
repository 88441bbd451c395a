//go:build noplc

package links

import "example.com/tandem/adapters/internal/link"

// plcKinds lists the PLC links by name alone, so that settings which ask for one learn why they cannot have it.
func plcKinds() (kinds []link.Kind) {
	for _, name := range []string{"modbus", "opcua"} {
		kinds = append(kinds, link.Kind{Name: name, UsesPort: true, Read: func(keys link.Keys, _ *link.Machine) {
			keys.Refuse("link", "this tandem was built with the tag noplc, which leaves out the link "+name+"; use a full build")
			keys.SkipRest()
		}})
	}
	return kinds
}
