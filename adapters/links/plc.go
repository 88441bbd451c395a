//go:build !noplc

package links

import (
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbuslink"
	"example.com/tandem/adapters/internal/opcualink"
)

func plcKinds() []link.Kind {
	return []link.Kind{
		modbuslink.Kind(),
		opcualink.Kind(),
	}
}
