package codec

import (
	"math"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var (
	// productTimes are the times that a product gives its jobs, and that a job may give itself.
	productTimes     = []string{"cycle1", "cycle2", "setup1", "setup2", "min_wait", "max_wait"}
	productFields    = with([]string{"id", "family", "data"}, productTimes...)
	changeoverFields = []string{"machine", "from", "to", "duration"}
)

func (f field) isNone() bool { return f.kind() == kindText && fold(f.text()) == "none" }

// productName reads the id of a product or a family. It is empty if the field is absent or "none".
func (r *reader) productName(f field) string {
	if f.isNone() {
		return ""
	}
	return r.id(f)
}

// optionalDuration is nil if the field is absent or "none".
func (r *reader) optionalDuration(f field) *engine.Time {
	if f.isNone() {
		return nil
	}
	return given(f, r.duration)
}

// changedDuration reads a time of cell.UpdateJob, where a negative one takes the job's own value away.
func (r *reader) changedDuration(f field) *engine.Time {
	if f.isNone() {
		return new(engine.Time(-1))
	}
	return given(f, r.duration)
}

// quantity is zero if the field is absent.
func (r *reader) quantity(f field) int {
	number := r.number(f)
	if number == nil {
		return 0
	}
	if *number < 1 || *number > engine.MaxQuantity || *number != math.Trunc(*number) {
		r.fail(f, "%s is not a whole number from 1 to %d", clip(f.text()), engine.MaxQuantity)
		return 0
	}
	return int(*number)
}

// lotTime reads p1 or p2, which may be absent if a product or a cycle gives it. The engine takes a time of zero
// as absent, so a given zero also sets the cycle to zero.
func (r *reader) lotTime(whole, cycle field, hasProduct bool) (engine.Time, *engine.Time) {
	perPiece := r.optionalDuration(cycle)
	if !hasProduct && perPiece == nil {
		return r.duration(r.need(whole)), nil
	}
	length := r.duration(whole)
	if length == 0 && !whole.absent() {
		perPiece = new(engine.Time)
	}
	return length, perPiece
}

// product reads one product, from an object or from a CSV row.
func (r *reader) product(get func(name string) field) cell.Product {
	id := r.id(r.need(get("id")))
	if get("id").isNone() {
		r.fail(get("id"), "%q stands for no product; use another id", id)
	}
	return cell.Product{
		Product: engine.Product{
			ID: id, Family: r.productName(get("family")),
			Cycle1: r.optionalDuration(get("cycle1")), Cycle2: r.optionalDuration(get("cycle2")),
			Setup1: r.optionalDuration(get("setup1")), Setup2: r.optionalDuration(get("setup2")),
			MinWait: r.optionalDuration(get("min_wait")), MaxWait: r.optionalDuration(get("max_wait")),
		},
		Data: r.data(get("data")),
	}
}

// changeover reads one rule, from an object or from a CSV row.
func (r *reader) changeover(get func(name string) field) engine.Changeover {
	return engine.Changeover{Machine: r.machine(get("machine")), From: r.id(get("from")), To: r.id(get("to")), Duration: r.duration(r.need(get("duration")))}
}

// oneMachine reads the number of a machine where both cannot be meant.
func (r *reader) oneMachine(f field) int {
	number, _ := parseNumber(r.scalar(r.need(f), "1 or 2"))
	if number != 1 && number != 2 {
		r.fail(f, "%q is not 1 or 2", clip(f.text()))
		return 0
	}
	return int(number)
}

func (r *reader) mount(rec *record) cell.Event {
	machine, product := r.oneMachine(rec.get("machine")), rec.get("product")
	if product.raw == nil {
		r.fail(product, `is missing; send null or "none" if it is not known`)
	}
	return cell.Mount{Machine: machine, Product: r.productName(product)}
}
