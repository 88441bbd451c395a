package codec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

const mostDoubts = 10

// nameSet is product ids and families, in the order in which they came.
type nameSet struct {
	names []string
	has   map[string]bool
}

func (s *nameSet) add(names ...string) {
	for _, name := range names {
		if name != "" && !s.has[name] {
			if s.has == nil {
				s.has = map[string]bool{}
			}
			s.names, s.has[name] = append(s.names, name), true
		}
	}
}

// canonical is a name without what a spreadsheet or a typist most often changes: case, punctuation, leading zeros and the Unicode form.
func canonical(name string) string {
	return strings.TrimLeft(values.Normalise(norm.NFKC.String(name)), "0")
}

// likely is the known name of which name is most likely a misspelling, within the given number of edits. It is empty if there is none.
func (s *nameSet) likely(name string, edits int) (likely string) {
	name = canonical(name)
	edits = min(edits, (len(name)+1)/3)
	if len(name) == 4 {
		edits = min(2*edits, 2) // two swapped letters are two edits
	}
	for _, known := range s.names {
		if distance := levenshtein.ComputeDistance(name, canonical(known)); distance <= edits {
			likely, edits = known, distance-1
		}
	}
	return likely
}

// lookalikes notes the names that differ from an earlier one only in their form. Nothing makes them equal, so they are likely a slip.
func (s *nameSet) lookalikes() (notes []string) {
	first := map[string]string{}
	for _, name := range s.names {
		key := canonical(name)
		if earlier, seen := first[key]; !seen {
			first[key] = name
		} else if key != "" && len(notes) < mostDoubts {
			notes = append(notes, fmt.Sprintf("%+q and %+q look alike, but count as different names", earlier, name))
		}
	}
	return notes
}

func familiesOf(products []engine.Product) (families nameSet) {
	for _, product := range products {
		families.add(product.Family)
	}
	return families
}

func catalogueNames(products []engine.Product) (known nameSet) {
	for _, product := range products {
		known.add(product.ID, product.Family)
	}
	return known
}

// strangers lists the names in the rules that are not known.
func strangers(rules []engine.Changeover, known *nameSet) []string {
	var named nameSet
	for _, rule := range rules {
		named.add(rule.From, rule.To)
	}
	return slices.DeleteFunc(named.names, func(name string) bool { return known.has[name] })
}

func strangerNote(name, likely string) string {
	note := fmt.Sprintf("the changeovers name %q, which is no product or family", name)
	if likely != "" {
		note += fmt.Sprintf("; did you mean %q?", likely)
	}
	return note
}

// DoubtfulNames describes the first few names in the rules that match no product or family, and the names that look alike.
func (c *Catalogue) DoubtfulNames() (notes []string) {
	products := engineProducts(c.Products)
	known, families := catalogueNames(products), familiesOf(products)
	names := strangers(c.Changeovers, &known)
	if len(products) == 0 { // then any name may be a job's product
		return (&nameSet{names: names}).lookalikes()
	}
	notes = families.lookalikes()
	for _, name := range names[:min(len(names), mostDoubts)] {
		notes = append(notes, strangerNote(name, known.likely(name, 2)))
	}
	if len(names) > mostDoubts {
		notes = append(notes, fmt.Sprintf("the changeovers have %s that no product or family has", layout.Counted(len(names)-mostDoubts, "more name")))
	}
	return notes
}

// misspellings notes the names in a problem that match nothing but are close to one that does. A problem may well have rules
// for products that it does not make, so without a catalogue only a name that differs in its form counts as close.
func misspellings(p *engine.Problem) (notes []string) {
	const mostTried = 100
	known, edits := catalogueNames(p.Products), 2
	if len(p.Products) == 0 {
		edits = 0
	}
	var made nameSet
	for _, job := range p.Jobs {
		made.add(job.Product)
	}
	made.add(p.Mounted[:]...)
	unlisted := slices.DeleteFunc(slices.Clone(made.names), func(name string) bool { return known.has[name] })
	for _, name := range unlisted[:min(len(unlisted), mostTried)] {
		if likely := known.likely(name, edits); likely != "" {
			notes = append(notes, fmt.Sprintf("the product %q is not in the catalogue; did you mean %q?", name, likely))
		}
	}
	free := familiesOf(p.Products)
	free.add(unlisted...)
	notes = append(notes, free.lookalikes()...)
	known.add(unlisted...)
	names := strangers(p.Changeovers, &known)
	for _, name := range names[:min(len(names), mostTried)] {
		if likely := known.likely(name, edits); likely != "" {
			notes = append(notes, strangerNote(name, likely))
		}
	}
	return notes[:min(len(notes), mostDoubts)]
}
