package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// method is a way to plan an instance of at least one job.
type method struct {
	name string
	// refuses says why the method cannot handle an instance. Nil: it handles all.
	refuses func(*shop.Instance) error
	// run offers at least one complete order, even if the run is already over.
	run func(*shop.Instance, *anytime.Run)
}

var methods = slices.Concat(
	[]method{{name: "auto", run: solveAuto}, {name: search.Name, run: search.Solve}},
	paperMethods,
	exactMethods)

// Methods lists the names that Options.Method takes.
func Methods() []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = m.name
	}
	return names
}

func (c *compiled) method(name string) (method, error) {
	i := slices.Index(Methods(), cmp.Or(name, "auto"))
	if i < 0 {
		return method{}, &model.InputError{Field: "method", Cause: fmt.Sprintf("%q is not one of %s", name, strings.Join(Methods(), ", "))}
	}
	m := methods[i]
	if m.refuses != nil {
		if err := m.refuses(&c.Instance); err != nil {
			return method{}, &model.InputError{Field: "method", Cause: fmt.Sprintf("%s cannot plan this problem: %v; auto can", m.name, err)}
		}
	}
	return m, nil
}
