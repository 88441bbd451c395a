package codec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Catalogue gathers products and changeover rules from a file and from the tables that it names.
type Catalogue struct {
	Products    []cell.Product
	Changeovers []engine.Changeover
	Tables      []Table

	productOrigins, ruleOrigins []origin
	file                        []byte            // the text of a problem in JSON
	page                        encoding.Encoding // of the tables that name none
}

// origin is where a product or a rule was written.
type origin struct {
	table  int32 // its number in Tables, from 1; 0 is the file that names them
	line   int32 // 0 if it is not known
	offset int32 // in Catalogue.file. Counting lines takes a pass over that, so it waits for an error.
}

// CatalogueEntry is a part of a settings file that gives products or changeover rules.
type CatalogueEntry struct {
	List string // "products" or "changeovers"
	// JSON is an item, the path of a table, an object with a table's file and options, or a list of those.
	JSON    []byte
	Line    int    // where it stands
	Dir     string // where relative paths start; if it is empty, no table is read
	Machine int    // if set, its rules are for this machine
}

// Add reads an entry, and the tables that it names.
func (c *Catalogue) Add(entry CatalogueEntry) *cell.Error {
	var r reader
	f := field{name: entry.List}
	if f.value, r.err = parse(entry.JSON); r.err == nil {
		c.add(&r, f, entry)
	}
	return r.err
}

func (c *Catalogue) add(r *reader, f field, entry CatalogueEntry) {
	noun, most := "product", engine.MaxProducts
	if entry.List == "changeovers" {
		noun, most = "changeover", engine.MaxChangeovers
	}
	addItem := func(item field) {
		if _, namesFile := item.member("file"); namesFile || item.kind() == kindText {
			r.owner = owner{}
			c.addTable(r, field{name: entry.List, value: item.value}, entry)
			return
		}
		at := origin{line: int32(entry.Line), offset: int32(max(0, r.offsetOf(item.value)))}
		if noun == "product" {
			rec := r.record(item, productFields)
			c.addProduct(r, r.product(rec.get), at)
		} else {
			rec := r.record(item, changeoverFields)
			c.addRule(r, r.forMachine(r.changeover(rec.get), entry.Machine), at)
		}
	}
	switch {
	case f.kind() == kindList:
		r.list(f, noun, most, addItem)
	case f.kind() == kindObject || !f.absent():
		r.owner = owner{noun: noun, object: f.value}
		addItem(field{value: f.value})
	}
	r.owner = owner{}
}

// forMachine limits a rule to the machine that its table or its place in the settings is for, if there is one.
func (r *reader) forMachine(rule engine.Changeover, machine int) engine.Changeover {
	if rule.Machine = cmp.Or(rule.Machine, machine); machine != 0 && rule.Machine != machine {
		r.fail(field{name: "machine"}, "is %d, but these changeovers are given for machine %d", rule.Machine, machine)
	}
	return rule
}

func (c *Catalogue) addProduct(r *reader, product cell.Product, at origin) {
	if len(c.Products) == engine.MaxProducts {
		r.failAs(cell.CodeLimit, field{name: "products"}, "more than the limit of %d", engine.MaxProducts)
	}
	c.Products, c.productOrigins = append(c.Products, product), append(c.productOrigins, at)
}

func (c *Catalogue) addRule(r *reader, rule engine.Changeover, at origin) {
	if len(c.Changeovers) == engine.MaxChangeovers {
		r.failAs(cell.CodeLimit, field{name: "changeovers"}, "%s", layout.TooManyRules)
	}
	c.Changeovers, c.ruleOrigins = append(c.Changeovers, rule), append(c.ruleOrigins, at)
}

func engineProducts(products []cell.Product) (converted []engine.Product) {
	for _, product := range products {
		converted = append(converted, product.Product)
	}
	return converted
}

type ruleKey struct {
	machine  int
	from, to string
}

func keyOf(rule engine.Changeover) ruleKey { return ruleKey{rule.Machine, rule.From, rule.To} }

// Check refuses a product or a rule that is wrong or repeated, and says where it was written.
func (c *Catalogue) Check() *cell.Error {
	line := engine.Problem{Products: engineProducts(c.Products), Changeovers: c.Changeovers}
	wrong, ok := errors.AsType[*engine.InputError](line.Validate())
	if !ok {
		return nil
	}
	if wrong.List == "" {
		return &cell.Error{Code: cell.CodeLimit, Field: wrong.Field, Message: wrong.Error()}
	}
	var first int // the item that it may repeat
	origins, message := c.productOrigins, wrong.Error()
	if wrong.List == "products" {
		first = slices.IndexFunc(c.Products, func(p cell.Product) bool { return p.ID == c.Products[wrong.Index].ID })
	} else {
		origins, message = c.ruleOrigins, "changeover: "+wrong.Field+": "+wrong.Cause
		first = slices.IndexFunc(c.Changeovers, func(rule engine.Changeover) bool { return keyOf(rule) == keyOf(c.Changeovers[wrong.Index]) })
	}
	if earlier := c.place(origins, first); first < wrong.Index && earlier != "" {
		message += " (first at " + strings.TrimSuffix(earlier, ": ") + ")"
	}
	return &cell.Error{Code: cell.CodeInvalid, Field: wrong.Field, Message: c.place(origins, wrong.Index) + message}
}

// CheckWaits refuses a product whose own wait contradicts the other limit, which it takes from the line.
func (c *Catalogue) CheckWaits(least engine.Time, most *engine.Time) *cell.Error {
	for i, p := range c.Products {
		if shortest, longest := *cmp.Or(p.MinWait, &least), cmp.Or(p.MaxWait, most); longest != nil && shortest > *longest {
			return &cell.Error{Code: cell.CodeInvalid, Field: "min_wait", Message: fmt.Sprintf(
				"%sproduct %q: min_wait: %.15g s is above the max_wait of %.15g s, with the one that it lacks taken from the settings; give the product both",
				c.place(c.productOrigins, i), p.ID, shortest.Seconds(), longest.Seconds())}
		}
	}
	return nil
}

// place is the start of a message about an item, such as "products.csv: line 4: ".
// It is empty for an item that did not come through Add.
func (c *Catalogue) place(origins []origin, index int) (text string) {
	if index >= len(origins) {
		return ""
	}
	at := origins[index]
	if at.table > 0 {
		text = c.Tables[at.table-1].Path + ": "
	}
	if at.offset > 0 {
		at.line = int32(lineAt(c.file, int(at.offset)))
	}
	if at.line > 0 {
		text += fmt.Sprintf("line %d: ", at.line)
	}
	return text
}
