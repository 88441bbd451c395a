package engine

import (
	"example.com/tandem/engine/internal/auto"
	"example.com/tandem/engine/internal/search"
)

var searchMethods = []method{{name: "auto", run: auto.Solve}, {name: search.Name, run: search.Solve}}
