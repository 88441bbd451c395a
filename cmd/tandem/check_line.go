package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var changeoverMeanings = map[cell.ChangeoverBy]string{
	cell.ChangeoverByOperator: "waits for an operator's changeover/done",
	cell.ChangeoverByOrder:    "gets a changeover order",
	cell.ChangeoverByTimer:    "lets the time pass",
}

// lineMeanings explains the buffer, the waits, the products and the changeovers. It has no row for what the settings do not use.
func lineMeanings(c *config.Config) (rows [][2]string) {
	s := &c.Settings
	add := func(used bool, name, meaning string) {
		if used {
			rows = append(rows, [2]string{name, meaning})
		}
	}
	if s.BufferSize != nil {
		add(true, "Buffer", term.Count(*s.BufferSize, "place")+"; a job that finds none free holds machine 1")
	}
	add(s.Overtaking, "Overtaking", "machine 2 may get an order for any job in the buffer")
	add(s.MinWait > 0 || s.MaxWait != nil, "Wait", waitMeaning(s))
	add(s.Margin > 0, "Margin", term.Number(s.Margin*100)+"% of an operation is kept free before maintenance and within a max_wait")
	if len(s.Products) > 0 {
		add(true, "Products", productsMeaning(s.Products))
	}
	changesOver := len(s.Changeovers) > 0 || slices.ContainsFunc(s.Products, func(p cell.Product) bool { return cmp.Or(p.Setup1, p.Setup2) != nil })
	add(changesOver || s.ChangeoverBy != [2]cell.ChangeoverBy{}, "Changeovers", fmt.Sprintf("%s; machine 1 %s; machine 2 %s", term.Count(len(s.Changeovers), "rule"),
		changeoverMeanings[cmp.Or(s.ChangeoverBy[0], cell.ChangeoverByOperator)], changeoverMeanings[cmp.Or(s.ChangeoverBy[1], cell.ChangeoverByOperator)]))
	for i, table := range c.Tables {
		add(true, fmt.Sprint("Table ", i+1), table.Path+": "+table.Reading)
	}
	if changesOver {
		for i, pair := range examplePairs(s) {
			add(true, fmt.Sprint("Example ", i+1), changeoverExample(s, pair[0], pair[1]))
		}
	}
	return rows
}

func waitMeaning(s *cell.Settings) string {
	length := "at least " + term.Duration(s.MinWait)
	switch {
	case s.Transfer == engine.NoWait:
		length = "exactly " + term.Duration(s.MinWait)
	case s.MaxWait != nil:
		length = pick(s.MinWait > 0, length+" and ", "") + "at most " + term.Duration(*s.MaxWait)
	}
	return length + " between the machines, unless a job or its product says otherwise"
}

func productsMeaning(products []cell.Product) string {
	families := map[string]bool{}
	for _, product := range products {
		families[product.Family] = true
	}
	delete(families, "")
	text := fmt.Sprint(len(products))
	if len(families) > 0 {
		text += fmt.Sprintf(" in %d %s", len(families), pick(len(families) == 1, "family", "families"))
	}
	if first := products[0]; first.Cycle1 != nil && first.Cycle2 != nil {
		text += fmt.Sprintf("; a piece of %s takes %s on machine 1 and %s on machine 2", first.ID, term.Duration(*first.Cycle1), term.Duration(*first.Cycle2))
	}
	return text
}

// examplePairs picks a few changes of product: within a family, to another family and back, and from an unknown product.
func examplePairs(s *cell.Settings) (pairs [][2]string) {
	products := s.Products
	for i := 0; i < len(s.Changeovers) && len(s.Products) == 0 && len(products) < 2; i++ {
		for _, name := range []string{s.Changeovers[i].From, s.Changeovers[i].To} {
			if name != "" && (len(products) == 0 || products[0].ID != name) {
				products = append(products, cell.Product{Product: engine.Product{ID: name}})
			}
		}
	}
	if len(products) == 0 {
		return [][2]string{{"one product", "another"}}
	}
	first, others := products[0], products[1:]
	isRelated := func(p cell.Product) bool { return p.Family != "" && p.Family == first.Family }
	if i := slices.IndexFunc(others, isRelated); i >= 0 {
		pairs = append(pairs, [2]string{first.ID, others[i].ID})
	}
	if i := slices.IndexFunc(others, func(p cell.Product) bool { return !isRelated(p) }); i >= 0 {
		pairs = append(pairs, [2]string{first.ID, others[i].ID}, [2]string{others[i].ID, first.ID})
	}
	return append(pairs, [2]string{"", first.ID})
}

// changeoverExample has the engine plan one job, so that it shows the very rule that a plan would use.
func changeoverExample(s *cell.Settings, from, to string) string {
	problem := engine.Problem{Jobs: []engine.Job{{ID: "example", Product: to, P1: engine.Second, P2: engine.Second}}, Changeovers: s.Changeovers, Mounted: [2]string{from, from}}
	for _, product := range s.Products {
		if product.ID == from || product.ID == to {
			problem.Products = append(problem.Products, product.Product)
		}
	}
	plan, err := engine.Repair(problem, nil)
	if err != nil {
		return err.Error()
	}
	lengths := [2]string{"no time", "no time"}
	for _, changeover := range plan.Changeovers {
		lengths[changeover.Machine-1] = term.Duration(changeover.End - changeover.Start)
	}
	return fmt.Sprintf("from %s to %s takes %s on machine 1 and %s on machine 2", cmp.Or(from, "an unknown product"), to, lengths[0], lengths[1])
}

// mostNamed is how many items a warning lists.
const mostNamed = 5

func firstFew(items []string) string {
	return strings.Join(items[:min(len(items), mostNamed)], ", ") + pick(len(items) > mostNamed, ", ...", "")
}

// lineWarnings lists what was guessed or left out in the tables, and what looks wrong in the products and rules.
func lineWarnings(c *config.Config) (found []string) {
	s := &c.Settings
	for _, table := range c.Tables {
		for _, guess := range table.Guessed {
			found = append(found, table.Path+": "+guess)
		}
		if len(table.Ignored) > 0 {
			found = append(found, table.Path+": ignored: "+strings.Join(table.Ignored, ", "))
		}
	}
	found = append(found, (&codec.Catalogue{Products: s.Products, Changeovers: s.Changeovers}).DoubtfulNames()...)
	warn := func(text string, applies func(cell.Product) bool) {
		var ids []string
		for _, product := range s.Products {
			if applies(product) {
				ids = append(ids, product.ID)
			}
		}
		if len(ids) > 0 {
			found = append(found, fmt.Sprintf("%s %s: %s", term.Count(len(ids), "product"), text, firstFew(ids)))
		}
	}
	warn("without cycle1 or cycle2, whose jobs must give their own times (0 means no work there)", func(p cell.Product) bool { return p.Cycle1 == nil || p.Cycle2 == nil })
	warn("with a cycle of 0 on both machines", func(p cell.Product) bool { return p.Cycle1 != nil && p.Cycle2 != nil && *p.Cycle1+*p.Cycle2 == 0 })
	families := map[string]bool{}
	for _, product := range s.Products {
		families[product.Family] = families[product.Family] || product.Family != product.ID
	}
	warn("with the name of a family, so that a rule with that name means both", func(p cell.Product) bool { return families[p.ID] })
	named, byFamily := map[string]bool{}, false
	for _, rule := range s.Changeovers {
		named[rule.From], named[rule.To] = true, true
		byFamily = byFamily || rule.From != "" && rule.To != "" && families[rule.From] && families[rule.To]
	}
	warn("that no changeover rule names, by id or by family", func(p cell.Product) bool {
		return byFamily && !named[p.ID] && (p.Family == "" || !named[p.Family]) && cmp.Or(p.Setup1, p.Setup2) == nil
	})
	found = append(found, missingChangeovers(s)...)
	if s.Transfer == engine.NoWait && (s.MaxWait != nil || slices.ContainsFunc(s.Products, func(p cell.Product) bool { return p.MaxWait != nil })) {
		found = append(found, "max_wait has no effect under no-wait, where a job waits exactly its min_wait")
	}
	return found
}
