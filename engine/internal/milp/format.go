package milp

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

type term struct {
	factor   float64
	variable string
}

type sum []term

func plus(variable string) sum  { return sum{{1, variable}} }
func minus(variable string) sum { return sum{{-1, variable}} }

// name is the name of a variable or a row. Its indices count from 1, as in the paper.
func name(stem string, indices ...int) string {
	for _, index := range indices {
		stem += "_" + strconv.Itoa(index+1)
	}
	return stem
}

// binary names a variable and declares it.
func (m *writer) binary(stem string, indices ...int) string {
	variable := name(stem, indices...)
	m.binaries = append(m.binaries, variable)
	return variable
}

func (m *writer) row(label, relation string, bound float64, parts ...sum) {
	m.terms(label, slices.Concat(parts...))
	fmt.Fprintf(m.out, " %s %s\n", relation, number(bound))
}

// termsPerLine keeps lines within the 255 characters that some readers allow.
const termsPerLine = 6

func (m *writer) terms(label string, total sum) {
	fmt.Fprintf(m.out, " %s:", label)
	total = slices.DeleteFunc(total, func(t term) bool { return t.factor == 0 })
	if len(total) == 0 {
		fmt.Fprint(m.out, " 0 one")
	}
	for i, t := range total {
		if i > 0 && i%termsPerLine == 0 {
			fmt.Fprint(m.out, "\n  ")
		}
		if t.factor < 0 {
			fmt.Fprint(m.out, " - ")
		} else {
			fmt.Fprint(m.out, " + ")
		}
		if size := math.Abs(t.factor); size != 1 {
			fmt.Fprint(m.out, number(size)+" ")
		}
		fmt.Fprint(m.out, t.variable)
	}
}

// number formats x without the rounding noise in its last digits, and without a sign on zero.
func number(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'g', 15, 64)
}
