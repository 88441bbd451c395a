package model

import (
	"cmp"
	"fmt"
)

// Product holds the defaults for the jobs that make it.
type Product struct {
	ID, Family       string
	Cycle1, Cycle2   *Time
	Setup1, Setup2   *Time
	MinWait, MaxWait *Time
}

// Changeover is a rule for how long a machine takes to change from one product to another.
type Changeover struct {
	Machine  int
	From, To string
	Duration Time
}

// Catalogue is the products and the changeover rules, checked and indexed. It never changes once it is made, so
// goroutines and problems share it. A nil Catalogue is empty.
type Catalogue struct {
	products []Product
	names    map[string]catalogueName // every product id, family, and name in a rule
	rules    ruleTable
	unit     Time // the greatest common divisor of the rules' durations
	longest  Time // of the rules' durations

	// A running cell has learned these. See WithFactors.
	factors       map[string][2]float64
	highestFactor float64
}

type catalogueName struct {
	ProductKey
	product *Product // nil for a name that is not in the list of products
}

// ProductKey stands for a product in the rules, so that a look-up compares no text. Zero is a name that no rule has.
type ProductKey struct{ id, family int32 }

// NewCatalogue checks and indexes products and rules. It copies both. It is nil if there are neither.
func NewCatalogue(products []Product, rules []Changeover) (*Catalogue, *InputError) {
	switch {
	case len(products) > MaxProducts:
		return nil, Refuse("products", "more than the limit of %d", MaxProducts)
	case len(rules) > MaxChangeovers:
		return nil, Refuse("changeovers", "more than the limit of %d", MaxChangeovers)
	case len(products)+len(rules) == 0:
		return nil, nil
	}
	c := &Catalogue{products: make([]Product, len(products)), names: make(map[string]catalogueName, len(products))}
	for _, rule := range rules {
		c.number(rule.From)
		c.number(rule.To)
	}
	c.rules = newRuleTable(len(c.names), len(rules))
	for i, rule := range rules {
		if err := cmp.Or(rule.check(), c.addRule(rule)); err != nil {
			return nil, err.In("changeovers", i, "")
		}
	}
	for i, product := range products {
		c.products[i] = product.clone()
		if err := cmp.Or(product.check(), c.addProduct(&c.products[i])); err != nil {
			return nil, err.In("products", i, product.ID)
		}
	}
	return c, nil
}

func (p Product) clone() Product {
	for _, field := range []**Time{&p.Cycle1, &p.Cycle2, &p.Setup1, &p.Setup2, &p.MinWait, &p.MaxWait} {
		if *field != nil {
			*field = new(**field)
		}
	}
	return p
}

// number gives a name in a rule its number.
func (c *Catalogue) number(name string) {
	if name != "" && c.names[name].id == 0 {
		c.names[name] = catalogueName{ProductKey: ProductKey{id: int32(len(c.names) + 1)}}
	}
}

func (c *Catalogue) addRule(rule Changeover) *InputError {
	if rule.Machine < 0 || rule.Machine > 2 {
		return Refuse("machine", "%d is not 1 or 2", rule.Machine)
	}
	from, to := c.Key(rule.From).id, c.Key(rule.To).id
	if c.rules.at(from, to).on(rule.Machine) != noRule {
		return Refuse("to", "the rule %s is given twice", rule.describe())
	}
	c.rules.set(rule.Machine, from, to, rule.Duration)
	c.unit, c.longest = GCD(c.unit, rule.Duration), max(c.longest, rule.Duration)
	return nil
}

func (r *Changeover) describe() string {
	name := func(product string) string {
		if product == "" {
			return "any product"
		}
		return fmt.Sprintf("%q", product)
	}
	return fmt.Sprintf("from %s to %s on %s", name(r.From), name(r.To), [...]string{"both machines", "machine 1", "machine 2"}[r.Machine])
}

func (c *Catalogue) addProduct(product *Product) *InputError {
	if c.Product(product.ID) != nil {
		return &InputError{Field: "id", Cause: "is used twice"}
	}
	c.names[product.ID] = catalogueName{ProductKey{c.Key(product.ID).id, c.Key(product.Family).id}, product}
	return nil
}

// Product finds a product by its id, or is nil. Callers must not change it.
func (c *Catalogue) Product(id string) *Product {
	return c.name(id).product
}

// Products is the number of listed products.
func (c *Catalogue) Products() int {
	if c == nil {
		return 0
	}
	return len(c.products)
}

// Key is what stands for a product in the rules.
func (c *Catalogue) Key(product string) ProductKey { return c.name(product).ProductKey }

func (c *Catalogue) name(text string) catalogueName {
	if c == nil {
		return catalogueName{}
	}
	return c.names[text]
}

// Rule is the duration of the rule that was given with exactly this machine, from and to.
func (c *Catalogue) Rule(machine int, from, to string) (duration Time, given bool) {
	fromID := c.Key(from).id
	if c == nil || fromID == 0 && from != "" {
		return 0, false
	}
	toID := c.Key(to).id
	if toID == 0 && to != "" {
		return 0, false
	}
	duration = c.rules.at(fromID, toID).on(machine)
	return duration, duration != noRule
}

// RuleUnit is the greatest common divisor of the rules' durations. It is zero if no rule takes any time.
func (c *Catalogue) RuleUnit() Time {
	if c == nil {
		return 0
	}
	return c.unit
}

// LongestRule is the longest of the rules' durations.
func (c *Catalogue) LongestRule() Time {
	if c == nil {
		return 0
	}
	return c.longest
}

// Changeover is how long machine 1 or 2 takes to change from the mounted product to a job. It is zero for a job
// that has no work there. An empty product is an unknown one.
func (c *Catalogue) Changeover(machine int, mounted string, job *Work) Time {
	if job.P[machine-1] == 0 {
		return 0
	}
	return c.Scaled(machine, job.Product, c.Between(machine, c.Key(mounted), c.Key(job.Product), mounted != "" && mounted == job.Product, job.Setup[machine-1]))
}

// Between is Changeover before it is Scaled, for products that have been looked up. same says that they are one known product, and setup
// is the job's own changeover time or nil.
func (c *Catalogue) Between(machine int, from, to ProductKey, same bool, setup *Time) Time {
	both := func(from, to int32) Time {
		if from == 0 || to == 0 {
			return noRule
		}
		return c.rule(machine, from, to)
	}
	if duration := both(from.id, to.id); duration != noRule || same {
		return max(duration, 0)
	}
	for _, pair := range [...][2]int32{{from.family, to.id}, {from.id, to.family}, {from.family, to.family}} {
		if duration := both(pair[0], pair[1]); duration != noRule {
			return duration
		}
	}
	if setup != nil {
		return *setup
	}
	for _, pair := range [...][2]int32{{0, to.id}, {0, to.family}, {from.id, 0}, {from.family, 0}} {
		if pair != [2]int32{} {
			if duration := c.rule(machine, pair[0], pair[1]); duration != noRule {
				return duration
			}
		}
	}
	return max(c.rule(machine, 0, 0), 0)
}

// rule is the duration of the rule for a machine, or else of the rule for both.
func (c *Catalogue) rule(machine int, from, to int32) Time {
	if c == nil {
		return noRule
	}
	times := c.rules.at(from, to)
	if own := times.on(machine); own != noRule {
		return own
	}
	return times.on(0)
}

// GCD is the greatest common divisor of two numbers, whatever their signs. It is fastest if a divides b.
func GCD[T ~int64](a, b T) T {
	for a != 0 {
		if a == 1 {
			return 1
		}
		a, b = b%a, a
	}
	return max(b, -b)
}
