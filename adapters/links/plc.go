//go:build !noplc

package links

import (
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbuslink"
)

func plcKinds() []link.Kind {
	return []link.Kind{
		modbuslink.Kind(),
	}
}
