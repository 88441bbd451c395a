package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

// comparison is each method's result, with its gap to the best bound that any of them proved.
type comparison struct {
	LowerBound float64           `json:"lower_bound"`
	Methods    []methodResult    `json:"methods"` // the cheapest first
	Skipped    map[string]string `json:"skipped"` // why each does not apply
}

type methodResult struct {
	Method  string  `json:"method"`
	Cost    float64 `json:"cost"`
	Gap     float64 `json:"gap"`
	Optimal bool    `json:"optimal"` // proven by this method itself
	Seconds float64 `json:"seconds"`
}

func compare(ctx context.Context, out *console, problem engine.Problem, options engine.Options, asJSON bool) error {
	c, skipped := comparison{Skipped: map[string]string{}}, []string{}
	for _, options.Method = range engine.Methods() {
		plan, err := solveLive(ctx, out, problem, options)
		if refusal, ok := errors.AsType[*engine.InputError](err); ok && refusal.Field == "method" {
			c.Skipped[options.Method], skipped = refusal.Cause, append(skipped, options.Method)
			continue
		}
		if err != nil {
			return err
		}
		c.LowerBound = max(c.LowerBound, plan.LowerBound)
		c.Methods = append(c.Methods, methodResult{Method: options.Method, Cost: plan.Cost, Optimal: plan.Optimal, Seconds: plan.Elapsed.Seconds()})
		if ctx.Err() != nil {
			fmt.Fprintln(out.stderr, "tandem: stopped; the methods after", options.Method, "were not run")
			break
		}
	}
	slices.SortStableFunc(c.Methods, func(a, b methodResult) int { return cmp.Compare(a.Cost, b.Cost) })
	table := term.NewTable("method", ">cost", ">gap", ">time", "")
	for i := range c.Methods {
		m := &c.Methods[i]
		m.Gap = (&engine.Plan{Cost: m.Cost, LowerBound: c.LowerBound}).Gap()
		table.Row(m.Method, term.Number(m.Cost), percent(m.Gap), elapsed(time.Duration(m.Seconds*1e9)), map[bool]string{true: "proven optimal"}[m.Optimal])
	}
	if asJSON {
		return out.printJSON(c)
	}
	text := term.Of(out.stdout).Table(table) + "\nGaps are to the best lower bound, " + term.Number(c.LowerBound) + ".\n"
	if len(skipped) > 0 {
		text += "Not for this problem: " + strings.Join(skipped, ", ") + ".\n"
	}
	return out.print(text)
}
