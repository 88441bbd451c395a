package main

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

type learnedCommand struct {
	Product string `arg:"" optional:"" help:"Only this product."`
	Reset   bool   `help:"Forget the product's learned times, so that plans use the planned ones again."`
	All     bool   `help:"With --reset: every product."`
	Machine int    `placeholder:"N" help:"With --reset: only on this machine."`
	JSON    bool   `help:"Print JSON."`
	remoteCell
}

func (*learnedCommand) Help() string {
	return `Examples:

    tandem learned
    tandem learned bracket --reset --machine 2`
}

func (l *learnedCommand) Run(ctx context.Context, out *console) error {
	switch {
	case !l.Reset && (l.All || l.Machine != 0):
		return badInputf("--all and --machine go with --reset")
	case l.Reset && l.All == (l.Product != ""):
		return badInputf("--reset needs either a product or --all")
	}
	c, err := l.connect(out)
	if err != nil {
		return err
	}
	if l.Reset {
		return l.reset(ctx, c, out)
	}
	all := cell.Learned{Times: []cell.LearnedTime{}}
	for after := ""; ; {
		body, _ := json.Marshal(map[string]string{"product": l.Product, "after": after}) // text cannot fail
		a, err := c.request(ctx, "learned/get", body)
		if err != nil {
			return err
		} else if a.Learned == nil {
			return fmt.Errorf("%s has answered with no learned times", c.base)
		}
		out.printNotes(a.Notes)
		if all.Times, after = append(all.Times, a.Learned.Times...), a.Learned.Next; after == "" {
			break
		}
	}
	if l.JSON {
		return out.printJSON(all)
	}
	return out.print(learnedText(term.Of(out.stdout), l.Product, all.Times))
}

func (l *learnedCommand) reset(ctx context.Context, c *client, out *console) error {
	body, _ := json.Marshal(struct {
		Product string `json:"product,omitempty"`
		Machine int    `json:"machine,omitempty"`
		All     bool   `json:"all,omitempty"`
	}{l.Product, l.Machine, l.All}) // these cannot fail
	a, err := c.request(ctx, "learned/reset", body)
	if l.JSON {
		return out.printAnswer(a, err)
	} else if err != nil {
		return err
	}
	out.printNotes(a.Notes)
	return out.print(pick(a.Duplicate, "There was nothing to reset.\n", "Reset. Plans use the planned times until new ones are learned.\n"))
}

func learnedText(screen term.Screen, product string, times []cell.LearnedTime) string {
	if len(times) == 0 {
		return "Nothing is learned" + pick(product == "", "", fmt.Sprintf(" of %q", product)) + " yet. Tandem learns from jobs that name a product, on machines that report.\n"
	}
	t := term.NewTable("PRODUCT", "WORK", ">MACHINE", ">PLANNED", ">LEARNED", ">FACTOR", ">LOTS", "?")
	for _, l := range times {
		work := pick(l.Kind == string(cell.HistoryChangeover), l.Kind, pick(l.PerPiece, "piece", "mean lot"))
		t.Row(l.Product, work, strconv.Itoa(l.Machine), term.Seconds(l.Planned), term.Seconds(l.Learned), fmt.Sprintf("%.2f", l.Factor),
			fmt.Sprintf("%d of %d", l.Lots, l.Seen), pick(l.Used, "", "not used in plans"))
	}
	return screen.Table(t)
}
