package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/adapters/links"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
)

type probeCommand struct {
	File string `arg:"" optional:"" help:"The settings file, as with --config."`
	settingsFile
	Machine int  `placeholder:"N" help:"Probe only machine 1 or 2."`
	Watch   bool `help:"Read again and again, until Ctrl-C."`
	JSON    bool `help:"Print a line of JSON for each machine."`
}

func (*probeCommand) Help() string {
	return `It connects to each machine's PLC, shows its tags, and names what is wrong. It only
reads, so it cannot start work. It ends with status 1 if it finds a problem.

Example:

	tandem probe /etc/tandem/tandem.toml --machine 1`
}

type probeResult struct {
	Machine int  `json:"machine"`
	OK      bool `json:"ok"`
	links.Findings
}

func (p *probeCommand) Run(ctx context.Context, out *console) error {
	if p.Machine < 0 || p.Machine > 2 {
		return badInputf("--machine: %d is not 1 or 2", p.Machine)
	}
	c, err := config.Load(cmp.Or(p.File, p.Config))
	if err != nil {
		return err
	}
	all := c.Links()
	machines := slices.DeleteFunc(all[:], func(m links.Machine) bool { return m.Kind.Probe == nil || p.Machine != 0 && m.Number != p.Machine })
	if len(machines) == 0 {
		return badInputf(`%s a link to a PLC; give a settings file with a line such as link = "modbus"`,
			pick(p.Machine == 0, "neither machine has", fmt.Sprintf("machine %d does not have", p.Machine)))
	}
	for {
		problems, err := p.probe(ctx, out, machines)
		switch {
		case p.Watch && errors.Is(err, context.Canceled):
			return nil
		case err != nil:
			return err
		case !p.Watch && problems > 0:
			return fmt.Errorf("%s not ready", pick(problems == 1, "one machine is", "both machines are"))
		case !p.Watch:
			return nil
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil
		}
	}
}

// probe takes the machines in turn, since they may share a port. It returns how many of them have a problem.
func (p *probeCommand) probe(ctx context.Context, out *console, machines []links.Machine) (problems int, err error) {
	for _, m := range machines {
		found := m.Kind.Probe(ctx, m)
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		problems += min(1, len(found.Problems))
		if p.JSON {
			found.Tags, found.Problems = append([]links.TagRow{}, found.Tags...), append([]string{}, found.Problems...)
			err = out.printJSON(probeResult{m.Number, len(found.Problems) == 0, found})
		} else {
			err = out.print(findingsText(term.Of(out.stdout), m.Number, found))
		}
		if err != nil {
			return 0, err
		}
	}
	return problems, nil
}

func findingsText(screen term.Screen, machine int, found links.Findings) string {
	text := screen.Paint(term.Bold, fmt.Sprintf("Machine %d: %s", machine, term.Safe(found.Place))) + "\n"
	if len(found.Tags) > 0 {
		table := term.NewTable("tag", "address", "type", "writer", "value")
		for _, row := range found.Tags {
			table.Row(row.Tag, row.Address, row.Type, row.Writer, row.Value)
		}
		text += screen.Table(table)
	}
	for _, problem := range found.Problems {
		text += screen.Paint(term.Yellow, "Problem: "+term.Safe(problem)) + "\n"
	}
	if len(found.Problems) == 0 {
		text += screen.Paint(term.Green, fmt.Sprintf("Machine %d's PLC is running, and its tags are where the settings say.", machine)) + "\n"
	}
	return text + "\n"
}
