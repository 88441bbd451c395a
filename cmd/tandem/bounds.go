package main

import (
	"context"
	"fmt"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

type boundsCommand struct {
	searchFlags
	JSON bool `help:"Print one object, from each bound's name to its value."`
	problemFile
}

func (*boundsCommand) Help() string {
	return "Each bound has the time box to itself. One that has proven nothing by its end is 0.\n\nExample:\n\n    tandem bounds problem.json --json"
}

func (b *boundsCommand) Run(ctx context.Context, out *console) error {
	options, err := b.options()
	if err != nil {
		return err
	}
	file, err := b.read(out)
	if err != nil {
		return err
	}
	bounds, err := engine.Bounds(ctx, file.Problem, options)
	if err != nil {
		return err
	}
	if ctx.Err() != nil {
		fmt.Fprintln(out.stderr, "tandem: stopped; these are the bounds so far")
	}
	values, table := map[string]float64{}, term.NewTable("bound", ">no plan costs less than")
	for _, bound := range bounds {
		values[bound.Name] = bound.Value
		table.Row(bound.Name, term.Number(bound.Value))
	}
	if b.JSON {
		return out.printJSON(values)
	}
	return out.print(term.Of(out.stdout).Table(table))
}
