package codec

import (
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Product reads one product, as the settings hold them.
func (d Decoder) Product(payload []byte) (cell.Product, *cell.Error) {
	r := reader{Decoder: d}
	rec := r.object(payload, "product", productFields)
	return r.product(rec.get), r.err
}

// Changeover reads one changeover rule, as the settings hold them.
func (d Decoder) Changeover(payload []byte) (engine.Changeover, *cell.Error) {
	r := reader{Decoder: d}
	rec := r.object(payload, "changeover", changeoverFields)
	return r.changeover(rec.get), r.err
}

func (r *reader) object(payload []byte, noun string, names []string) record {
	var root value
	root, r.err = parse(payload)
	r.owner = owner{noun: noun, object: root}
	return r.record(field{value: root}, names)
}
