package bound

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// Sum is a sum of floating-point terms that knows how wrong rounding may have made it.
type Sum struct{ Value, Magnitude float64 }

func (e *Sum) Add(term float64) {
	e.Value += term
	e.Magnitude += math.Abs(term)
}

// Bound is a whole cost that the true sum, rounded up, is not below.
func (e *Sum) Bound() shop.Cost {
	const roundingError = 1e-10 // half a million roundings of 53 bits
	return shop.Cost(math.Ceil(min(max(0, e.Value-roundingError*e.Magnitude), float64(shop.Infinite/2))))
}
