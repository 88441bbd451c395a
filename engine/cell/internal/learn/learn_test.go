package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func factorAfter(ratios ...[]float64) float64 {
	var lots []Lot
	for _, ratio := range slices.Concat(ratios...) {
		lots = Append(lots, Lot{600, float32(600 * ratio)})
	}
	factor, _ := Factor(lots)
	return factor
}

func times(count int, ratio float64) []float64 { return slices.Repeat([]float64{ratio}, count) }

func TestFactorOfExactLots(t *testing.T) {
	for name, c := range map[string]struct{ got, want float64 }{
		"none":                          {factorAfter(), 1},
		"one counts half":               {factorAfter(times(1, 1.4)), 1.2},
		"ten":                           {factorAfter(times(10, 1.3)), 1.3},
		"the delay of messages":         {factorAfter(times(20, 1.01)), 1},
		"a first lot left overnight":    {factorAfter(times(1, 90)), 1},
		"four lots left overnight":      {factorAfter(times(20, 1.3), times(4, 90)), 1.3},
		"Finished pressed late":         {factorAfter(times(10, 1.3), times(1, 2.2), times(1, 1.3)), 1.3},
		"Finished pressed at once":      {factorAfter(times(10, 1.3), times(1, 0.01)), 1.3},
		"a plan that is far out":        {factorAfter(times(10, 4)), 3.97},
		"a large change after six lots": {factorAfter(times(20, 1), times(6, 0.4)), 0.42},
		"a small change after ten lots": {factorAfter(times(20, 1), times(10, 1.1)), 1.1},
		"the limit":                     {factorAfter(times(20, 500)), highestFactor},
	} {
		if c.got != c.want {
			t.Errorf("%s: the factor is %g, want %g", name, c.got, c.want)
		}
	}
}

// The lots spread by 15%, and one in twenty is left for hours.
func TestFactorOfNoisyLots(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(count int, mean float64) (ratios []float64) {
		for range count {
			ratio := mean * math.Exp(0.15*random.NormFloat64()-0.15*0.15/2)
			if random.IntN(20) == 0 {
				ratio += 3 + 30*random.Float64()
			}
			ratios = append(ratios, ratio)
		}
		return ratios
	}
	for _, c := range []struct {
		before, after  float64
		lots           int
		bias, rmsError float64
	}{{1, 1.3, 20, 0.01, 0.05}, {1, 1.4, 10, 0.04, 0.09}, {1.4, 0.8, 10, 0.04, 0.09}, {1, 3, 10, 0.03, 0.08}} {
		const runs = 400
		var sum, squares float64
		for range runs {
			miss := factorAfter(draw(30, c.before), draw(c.lots, c.after))/c.after - 1
			sum, squares = sum+miss, squares+miss*miss
		}
		bias, rms := sum/runs, math.Sqrt(squares/runs)
		if t.Logf("%+v: bias %.3f, error %.3f", c, bias, rms); math.Abs(bias) > c.bias || rms > c.rmsError {
			t.Errorf("%d lots after a change from %g to %g, the bias is %.3f and the error %.3f", c.lots, c.before, c.after, bias, rms)
		}
	}
}
