package bound

import (
	"cmp"
	"math/bits"

	"example.com/tandem/engine/internal/shop"
)

// Smith compares two jobs by length per weight. Its products may need more than 64 bits.
func Smith(lengthA shop.Time, weightA shop.Cost, lengthB shop.Time, weightB shop.Cost) int {
	highA, lowA := bits.Mul64(uint64(lengthA), uint64(weightB))
	highB, lowB := bits.Mul64(uint64(lengthB), uint64(weightA))
	return cmp.Or(cmp.Compare(highA, highB), cmp.Compare(lowA, lowB))
}
