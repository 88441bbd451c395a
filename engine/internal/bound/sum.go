package bound

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// Sum is a sum of floating-point terms. Magnitude is the sum of their sizes, which bounds the rounding error.
type Sum struct{ Value, Magnitude float64 }

// Add adds a term.
func (s *Sum) Add(term float64) {
	s.Value += term
	s.Magnitude += math.Abs(term)
}

// Bound is the sum as a lower bound on a whole cost: less the greatest rounding error, and then rounded up.
func (s *Sum) Bound() shop.Cost {
	const roundingError = 1e-10 // half a million roundings of 53 bits
	return shop.Cost(math.Ceil(min(max(0, s.Value-roundingError*s.Magnitude), float64(shop.Infinite/2))))
}
