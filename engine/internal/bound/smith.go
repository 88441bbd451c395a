package bound

import (
	"cmp"
	"math/bits"

	"example.com/tandem/engine/internal/shop"
)

// Smith compares two jobs by length per weight, as Smith's rule does. It multiplies in 128 bits, so it cannot
// overflow.
func Smith(lengthA shop.Time, weightA shop.Cost, lengthB shop.Time, weightB shop.Cost) int {
	highA, lowA := bits.Mul64(uint64(lengthA), uint64(weightB))
	highB, lowB := bits.Mul64(uint64(lengthB), uint64(weightA))
	return cmp.Or(cmp.Compare(highA, highB), cmp.Compare(lowA, lowB))
}
