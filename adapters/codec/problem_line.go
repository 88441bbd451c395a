package codec

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// addBuffer gives p its buffer places and waits, from the options, the file or the settings. It lists what it leaves out.
func (r *reader) addBuffer(p *engine.Problem, doc *document, options *FileOptions, settings *cell.Settings) (ignored []string) {
	size := doc.either("buffer_size", options.BufferSize)
	// A transfer that overrules the one of the file or the settings also overrules their buffer.
	overruled := options.BufferSize == "" && cmp.Or(p.Transfer, engine.Buffer) != engine.Buffer && (options.Transfer != "" || size.absent())
	switch {
	case size.isNone():
	case overruled && (!size.absent() || settings.BufferSize != nil):
		ignored = append(ignored, "buffer_size, since the transfer is "+string(p.Transfer))
	case size.absent():
		p.BufferSize = settings.BufferSize
	default:
		p.BufferSize = new(int(r.count(size, engine.MaxBufferSize)))
	}
	p.MinWait, p.MaxWait = settings.MinWait, settings.MaxWait
	if least := doc.either("min_wait", options.MinWait); !least.absent() {
		p.MinWait = *cmp.Or(r.optionalDuration(least), new(engine.Time))
	}
	if most := doc.either("max_wait", options.MaxWait); !most.absent() {
		p.MaxWait = r.optionalDuration(most)
	}
	if settings.Margin > 0 {
		ignored = append(ignored, "margin, which only a running cell keeps")
	}
	return ignored
}

// addCatalogue gives p its products, its changeover rules and what is mounted. The options overrule the file, and the
// file the settings, product by product and rule by rule.
func (r *reader) addCatalogue(p *engine.Problem, doc *document, options *FileOptions, settings *cell.Settings) []Table {
	p.Mounted = r.mounted(doc.get("mounted"), options.Mounted)
	inFile, inOptions := Catalogue{file: r.file}, Catalogue{page: doc.choices.page}
	for i, list := range []string{"products", "changeovers"} {
		if f := doc.get(list); !f.absent() {
			inFile.add(r, f, CatalogueEntry{List: list, Dir: options.Dir})
		}
		for _, path := range [][]string{options.Products, options.Changeovers}[i] {
			inOptions.add(r, option(list, path), CatalogueEntry{List: list, Dir: "."})
		}
	}
	products := settings.Products
	p.Changeovers = settings.Changeovers
	for _, c := range []*Catalogue{&inFile, &inOptions} {
		if r.err == nil {
			r.err = c.Check()
		}
		products = overlay(products, c.Products, func(p cell.Product) string { return p.ID })
		p.Changeovers = overlay(p.Changeovers, c.Changeovers, keyOf)
	}
	p.Products = engineProducts(products)
	return slices.Concat(inFile.Tables, inOptions.Tables)
}

// overlay adds items to a list, in place of those that have the same key.
func overlay[T any, K comparable](list, items []T, key func(T) K) []T {
	if len(list) == 0 {
		return items
	}
	replaced := make(map[K]bool, len(items))
	for _, item := range items {
		replaced[key(item)] = true
	}
	return append(slices.DeleteFunc(slices.Clone(list), func(item T) bool { return replaced[key(item)] }), items...)
}

func (r *reader) mounted(f field, typed string) (mounted [2]string) {
	count := 0
	add := func(item field) {
		mounted[count] = r.productName(item)
		count++
	}
	if typed == "" {
		r.list(f, "", 2, add)
	} else {
		first, second, two := strings.Cut(typed, ",")
		if !two {
			second = first
		}
		add(option("mounted", first))
		add(option("mounted", second))
	}
	if count == 1 {
		r.fail(f, "needs a product, or null, for each of the two machines")
	}
	return mounted
}
