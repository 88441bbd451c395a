//go:build noplc

package daemon

import "context"

// prepareSparkplug has nothing to set up in this build, whose settings refuse [sparkplug].
func (*Daemon) prepareSparkplug() []func(context.Context) { return nil }
