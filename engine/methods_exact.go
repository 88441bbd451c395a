package engine

import "example.com/tandem/engine/internal/exact"

var exactMethods = []method{
	{name: exact.Name, run: exact.Solve},
	{name: exact.NoWaitName, refuses: exact.RefusesNoWait, run: exact.NoWait},
}
