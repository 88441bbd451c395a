package construct

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestFillingGapsDelaysNoJob(t *testing.T) {
	random, changed := rand.New(rand.NewPCG(7, 7)), 0
	for range 2000 {
		in := shoptest.Random(random, 1+random.IntN(12))
		for j := range in.Jobs {
			in.Jobs[j].Flow *= shop.Cost(random.IntN(2))
		}
		ends := func(sequence []int) []shop.Time {
			times, state := make([]shop.Time, len(sequence)), in.Ready
			for _, j := range sequence {
				state = in.Step(state, &in.Jobs[j])
				times[j] = state.Free2
			}
			return times
		}
		given := random.Perm(len(in.Jobs))
		sequence := slices.Clone(given)
		FillGaps(in, sequence)
		before, after := ends(given), ends(sequence)
		for j := range in.Jobs {
			if !slices.Contains(sequence, j) || after[j] > before[j] {
				t.Fatalf("%v became %v, which loses or delays job %d of %s", given, sequence, j, shoptest.Describe(in))
			}
		}
		if !slices.Equal(sequence, given) {
			changed++
		}
	}
	if changed == 0 {
		t.Error("no gap was filled")
	}
}
