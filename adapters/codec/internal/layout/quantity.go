package layout

import (
	"cmp"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// wholeOrThousands matches a quantity that is a whole number with either decimal mark.
var wholeOrThousands = values.Pattern(`^[1-9]\d{0,2}[.,]000$`)

// NeedsQuantity reports whether a job's times depend on its quantity.
func (r *Record) NeedsQuantity() bool {
	return values.IsBlank(r.Get("p1")) || values.IsBlank(r.Get("p2"))
}

// SettleQuantities makes sure that a job list's quantities are numbers of pieces.
func (t *Table) SettleQuantities() *cell.Error {
	if !t.Has("quantity") {
		return nil
	}
	for i := range t.Records {
		v := t.Records[i].At("quantity")
		if end := strings.LastIndexAny(v.Text, "0123456789") + 1; end > 0 && end < len(v.Text) && values.IsPieces(v.Text[end:]) {
			v.Text = v.Text[:end]
		}
	}
	if !t.options.chooses("quantity", t.Columns["quantity"]) {
		t.checkQuantityUnit()
	}
	t.checkThousands()
	if r := t.find(func(r *Record) bool { return values.IsBlank(r.Get("quantity")) && r.NeedsQuantity() }); r != nil {
		t.Guess("a job with no quantity, as on line %d, is read as one piece", r.Line)
	}
	return t.err
}

// checkQuantityUnit refuses quantities in kg or in thousands, or ignores them if no time depends on them.
func (t *Table) checkQuantityUnit() {
	c := t.Columns["quantity"]
	if c.Remark == "" || values.IsPieces(c.Remark) || c.Remark == "gmein" {
		return
	}
	if t.find(func(r *Record) bool { return r.NeedsQuantity() && !values.IsBlank(r.Get("quantity")) }) != nil {
		t.at = t.Line
		t.failAs(cell.CodeInvalid, "quantity", "quantity: %q in the column %q is not pieces; give the number of pieces, or if it is that, name the column with --column quantity=HEADING", c.Remark, c.Heading)
	}
	for i := range t.Records {
		*t.Records[i].At("quantity") = Value{}
	}
	t.Ignore("column %q", c.Heading)
}

// checkThousands deals with a quantity such as 1.000 that the decimal mark would make one piece. It is refused if no
// number in the file shows that mark, and noted if other quantities have no decimals.
func (t *Table) checkThousands() {
	r := t.find(func(r *Record) bool {
		v := r.At("quantity")
		return v.Kind != grid.Number && strings.IndexByte(v.Text, t.Mark) >= 0 && wholeOrThousands().MatchString(v.Text) && r.NeedsQuantity()
	})
	if r == nil || cmp.Or(t.options.Mark, t.options.UsualMark) == t.Mark {
		return
	}
	text := r.Get("quantity")
	if !t.markShown {
		_, ambiguous := values.PlainNumber(text, 0)
		t.failOn(r, "quantity", "%v", ambiguous)
	} else if t.find(func(r *Record) bool {
		return !values.IsBlank(r.Get("quantity")) && strings.IndexByte(r.Get("quantity"), t.Mark) < 0
	}) != nil {
		t.Guess("the quantity %q on line %d is read as %s; if that is wrong, write it without a separator", text, r.Line, text[:len(text)-4])
	}
}
