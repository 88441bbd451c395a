package codec

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	pieceWords = strings.Fields("pc pcs pce piece pieces part parts unit units each ea no nos count items st stk stck stück")
	// wholeOrThousands matches a quantity that is a whole number with either decimal mark.
	wholeOrThousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]000$`)
)

// needsQuantity reports whether a job's times depend on its quantity.
func needsQuantity(w row) bool { return isBlank(w.get("p1")) || isBlank(w.get("p2")) }

// checkQuantityUnit refuses quantities in kg or in thousands, or ignores them if no time depends on them.
func (r *reader) checkQuantityUnit(s *sheet) {
	c := s.columns["quantity"]
	if c.remark == "" || slices.Contains(pieceWords, strings.TrimRight(c.remark, ".")) {
		return
	}
	if slices.ContainsFunc(s.rows, func(w row) bool { return needsQuantity(w) && !isBlank(w.get("quantity")) }) {
		r.owner = owner{line: s.line}
		r.fail(field{name: "quantity"}, "%q in the column %q is not pieces; give the number of pieces, or if it is that, name the column with --column quantity=HEADING", c.remark, c.heading)
	}
	for _, w := range s.rows {
		w.cells[slices.Index(s.fields, "quantity")] = ""
	}
	s.ignored = append(s.ignored, fmt.Sprintf("column %q", c.heading))
}

// checkThousands deals with a quantity such as 1.000 that the decimal mark would make one piece. It is refused if no
// number in the file shows that mark, and noted if other quantities have no decimals.
func (r *reader) checkThousands(s *sheet, mark byte) {
	i := slices.IndexFunc(s.rows, func(w row) bool {
		text := w.get("quantity")
		return strings.IndexByte(text, mark) >= 0 && wholeOrThousands.MatchString(text) && needsQuantity(w)
	})
	if i < 0 {
		return
	}
	w := &s.rows[i]
	text := w.get("quantity")
	if s.markFor(0) != mark {
		_, ambiguous := plainNumber(text, 0)
		r.owner = owner{noun: "job", line: w.line, id: w.get("id")}
		r.check(field{name: "quantity"}, ambiguous)
	} else if slices.ContainsFunc(s.rows, func(w row) bool { return !isBlank(w.get("quantity")) && strings.IndexByte(w.get("quantity"), mark) < 0 }) {
		r.guessed = append(r.guessed, fmt.Sprintf("the quantity %q on line %d is read as %s; if that is wrong, write it without a separator", text, w.line, text[:len(text)-4]))
	}
}
