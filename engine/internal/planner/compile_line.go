package planner

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// lineFeatures lists the features of a shop.Line that can affect a problem's timing.
func lineFeatures(p *model.Problem) (features shop.Features) {
	if len(p.Jobs) == 0 {
		return 0
	}
	if p.Catalogue.LongestRule() > 0 {
		features |= shop.FeatureChangeovers
	}
	if places := p.Rules().Places(); places > 0 && places != shop.Unlimited && (places < len(p.Jobs) || p.Ready.Starts2 != nil) {
		features |= shop.FeatureBufferSize
	}
	if p.Margin > 0 && len(p.Windows) > 0 {
		features |= shop.FeatureMargin
	}
	for j := range p.Jobs {
		if p.OnlyTimes(&p.Jobs[j]) {
			continue
		}
		work := p.Resolve(&p.Jobs[j])
		if max(orElse(work.Setup[0], 0), orElse(work.Setup[1], 0)) > 0 {
			features |= shop.FeatureChangeovers
		}
		if work.MinWait > 0 {
			features |= shop.FeatureMinWait
		}
		if work.MaxWait != nil && p.Transfer != model.NoWait {
			features |= shop.FeatureMaxWait
		}
	}
	return features
}

func orElse(t *model.Time, otherwise model.Time) model.Time {
	if t == nil {
		return otherwise
	}
	return *t
}

// compileLine adds a shop.Line if the problem needs one, and makes the tick divide the line's times. It leaves the
// instance's own rules as a relaxation of the line's.
func (c *compiled) compileLine(moved int) {
	p, features := c.problem, lineFeatures(c.problem)
	if features == 0 {
		return
	}
	works := make([]model.Work, len(p.Jobs))
	c.tick = model.GCD(c.tick, p.Catalogue.RuleUnit())
	for j := range works {
		w := &works[j]
		*w = p.Resolve(&p.Jobs[j])
		for _, t := range [...]model.Time{orElse(w.Setup[0], 0), orElse(w.Setup[1], 0), w.MinWait, orElse(w.MaxWait, 0), p.MarginOf(w.P[0]), p.MarginOf(w.P[1])} {
			c.tick = model.GCD(c.tick, t)
		}
	}
	line := &shop.Line{Features: features, Jobs: make([]shop.LineJob, len(works)), Places: c.Rules.Places()}
	var gates []model.Time
	switch {
	case features&shop.FeatureBufferSize != 0:
		gates = firstGates(p.Ready.Starts2, line.Places, len(works))
	case p.Transfer == model.NoWait || line.Places > 0:
		line.Places = shop.Unlimited
	}
	for _, gate := range gates {
		c.tick = model.GCD(c.tick, gate)
	}
	c.tick = max(c.tick, 1)
	for _, gate := range gates {
		line.FirstGates = append(line.FirstGates, c.ticks(gate))
	}
	for j, w := range works {
		line.Jobs[j] = shop.LineJob{MinWait: c.ticks(w.MinWait), MaxWait: shop.Never, Margin: [2]shop.Time{c.ticks(p.MarginOf(w.P[0])), c.ticks(p.MarginOf(w.P[1]))}}
		if w.MaxWait != nil {
			line.Jobs[j].MaxWait = c.ticks(*w.MaxWait)
		}
	}
	if c.Line = line; p.Transfer == model.NoWait && features&shop.FeatureMinWait != 0 {
		c.Rules = shop.Buffer
	}
	// Under blocking, strict calendars would be no relaxation: they would keep jobs from sitting through a break.
	c.strict = c.Rules != shop.Blocking && !slices.ContainsFunc(works, func(w model.Work) bool { return w.MaxWait == nil })
	c.compileChangeovers(works, moved)
}

// firstGates lists the gates that earlier jobs set for the first positions. See shop.Line.FirstGates.
func firstGates(starts *model.Starts, places, jobs int) []model.Time {
	gates := make([]model.Time, min(places, jobs))
	for position := places - 1; position >= 0 && starts != nil; position, starts = position-1, starts.Earlier {
		if position < jobs {
			gates[position] = max(starts.At, 0)
		}
	}
	return gates
}

// jobKind is all that decides a job's changeovers.
type jobKind struct {
	product shop.Product
	setup   [2]model.Time // its own, or -1
	works   [2]bool
	setUp   [2]bool // the machine has already been changed over for it
}

// compileChangeovers numbers the products and the kinds of job.
func (c *compiled) compileChangeovers(works []model.Work, moved int) {
	p, line := c.problem, c.Line
	c.products = []string{""}
	if line.Features&shop.FeatureChangeovers == 0 {
		line.Changeovers = shop.NewChangeovers(1, 1, 1, 0, func(int, shop.Product, int32) shop.Time { return 0 })
		return
	}
	expected := min(len(works), p.Catalogue.Products()) + 1
	products, families, kindNumbers := make(map[string]shop.Product, expected), make(map[string]int32, expected), make(map[jobKind]int32, expected)
	products[""], families[""] = 0, 0
	kinds := make([]jobKind, 0, expected)
	longest := p.Catalogue.LongestRule()
	for j := range works {
		w, id, own := &works[j], p.Jobs[j].ID, &line.Jobs[j]
		if own.Product = numberOf(products, w.Product); int(own.Product) == len(c.products) {
			c.products = append(c.products, w.Product)
		}
		own.Family = numberOf(families, cmp.Or(p.Catalogue.Product(w.Product), &model.Product{}).Family)
		kind := jobKind{product: own.Product}
		for m := range 2 {
			kind.setup[m], kind.works[m], kind.setUp[m] = orElse(w.Setup[m], -1), w.P[m] > 0, id != "" && p.Ready.SetUpFor[m] == id
			longest = max(longest, kind.setup[m])
		}
		if own.Kind = numberOf(kindNumbers, kind); int(own.Kind) == len(kinds) {
			kinds = append(kinds, kind)
		}
	}
	// A machine that has been changed over for a job is in a state that no job leaves, so it gets a number of its own.
	var equals [2]shop.Product
	ordinary := shop.Product(len(c.products))
	for m, name := range p.Ready.Mounted {
		known, inJobs := products[name]
		if line.Mounted[m], equals[m] = known, known; !inJobs || p.Ready.SetUpFor[m] != "" {
			line.Mounted[m], c.products = shop.Product(len(c.products)), append(c.products, name)
		}
	}
	keys := make([]model.ProductKey, len(c.products))
	for i, name := range c.products {
		keys[i] = p.Catalogue.Key(name)
	}
	// Timing a sequence meets a few changeovers for each job, and so does seeking one job's place in it.
	cached := len(works)
	if moved < len(works) {
		cached = min(cached, cached*(1+moved)/32)
	}
	line.Changeovers = shop.NewChangeovers(cached, len(keys), len(kinds), c.ticks(p.Catalogue.MostScaled(longest)), func(m int, from shop.Product, number int32) shop.Time {
		kind, mounted := &kinds[number], from
		if from >= ordinary {
			mounted = equals[m]
		}
		if !kind.works[m] || kind.setUp[m] && from >= ordinary {
			return 0
		}
		var setup *model.Time
		if kind.setup[m] >= 0 {
			setup = &kind.setup[m]
		}
		length := p.Catalogue.Between(m+1, keys[from], keys[kind.product], mounted != 0 && mounted == kind.product, setup)
		return c.ticks(p.Catalogue.Scaled(m+1, c.products[kind.product], length))
	})
}

// numberOf numbers keys in the order in which they first come.
func numberOf[K comparable, N ~int32](numbers map[K]N, key K) N {
	number, known := numbers[key]
	if !known {
		number = N(len(numbers))
		numbers[key] = number
	}
	return number
}
