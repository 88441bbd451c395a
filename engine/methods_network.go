package engine

import "example.com/tandem/engine/internal/network"

var networkMethods = []method{{name: network.Name, refuses: network.Refuses, run: network.Solve}}
