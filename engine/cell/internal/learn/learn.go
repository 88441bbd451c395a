// Package learn estimates how much longer or shorter than planned a kind of work really takes, from its last few lots.
package learn

import (
	"math"
	"slices"
)

const (
	// MostLots is how many lots are kept. With a spread of 15% their mean is good to about 3%.
	MostLots = 20
	// recentLots decide by their median what is normal, so five outliers among nine are a change and four are not.
	recentLots = 9
	// fewestLots is the fewest from which a spread or a change can be told.
	fewestLots = 5
	// ignoredError is the share by which the estimate must differ from the plan, so that the delay of messages changes no plan.
	ignoredError = 0.02
	// The factor stays within these limits.
	lowestFactor, highestFactor = 0.05, 20
)

// Lot is one piece of work's planned and real time, in seconds. Both are above zero.
type Lot struct{ Planned, Real float32 }

// deviation is on a scale of logarithms, on which twice and half the planned time are equally far out.
func (l Lot) deviation() float64 { return math.Log(float64(l.Real) / float64(l.Planned)) }

// Append adds the newest lot to a copy of a list, and drops the oldest one past MostLots.
func Append(lots []Lot, newest Lot) []Lot {
	return slices.Concat(lots[max(0, len(lots)+1-MostLots):], []Lot{newest})
}

// Factor estimates the real time as a multiple of the planned one, to the nearest hundredth. The lots
// are oldest first. It also says on how many of them the estimate rests.
func Factor(lots []Lot) (factor float64, counted int) {
	spread := spreadOf(lots)
	lots = sinceLastChange(withoutOutliers(lots, spread), spread)
	if len(lots) == 0 {
		return 1, 0
	}
	var planned, real float64
	for _, lot := range lots {
		planned, real = planned+float64(lot.Planned), real+float64(lot.Real)
	}
	// The plan counts as much as a first lot, and fades quickly.
	n := float64(len(lots))
	factor = (n*real/planned + 1/n) / (n + 1/n)
	if math.Abs(factor-1) < ignoredError {
		return 1, len(lots)
	}
	return math.Round(100*min(max(factor, lowestFactor), highestFactor)) / 100, len(lots)
}

// spreadOf estimates the standard deviation from the differences between successive lots, which neither an outlier nor a change upsets.
func spreadOf(lots []Lot) float64 {
	const medianOfNormalDifference, least = 0.954, 0.01
	if len(lots) < fewestLots {
		return math.Inf(1)
	}
	steps := make([]float64, len(lots)-1)
	for i := range steps {
		steps[i] = math.Abs(lots[i+1].deviation() - lots[i].deviation())
	}
	return max(median(steps)/medianOfNormalDifference, least)
}

// withoutOutliers keeps the lots that are near the median of the recent ones, or else of all, provided that
// fewestLots of those agree with it. Failing both, it keeps the lots that took from half to twice the planned time.
func withoutOutliers(lots []Lot, spread float64) []Lot {
	near := func(lots []Lot, centre, reach float64) []Lot {
		return slices.DeleteFunc(slices.Clone(lots), func(l Lot) bool { return math.Abs(l.deviation()-centre) > reach })
	}
	// A spread that is estimated from so few lots is often too small, so the reach has a floor.
	const spreads, leastReach = 4, 0.35
	reach := min(max(spreads*spread, leastReach), math.Ln2)
	for _, voters := range [][]Lot{lots[max(0, len(lots)-recentLots):], lots} {
		if len(voters) < fewestLots {
			break
		}
		deviations := make([]float64, len(voters))
		for i, lot := range voters {
			deviations[i] = lot.deviation()
		}
		if centre := median(deviations); len(near(voters, centre, reach)) >= fewestLots {
			return near(lots, centre, reach)
		}
	}
	return near(lots, 0, math.Ln2)
}

// sinceLastChange drops the older lots if the mean of the newer ones differs from theirs by more than chance allows.
func sinceLastChange(lots []Lot, spread float64) []Lot {
	const standardErrors = 3
	var all, older float64
	for _, lot := range lots {
		all += lot.deviation()
	}
	from, clearest := 0, float64(standardErrors)
	for split := 1; split <= len(lots)-fewestLots; split++ {
		older += lots[split-1].deviation()
		before, after := float64(split), float64(len(lots)-split)
		if score := math.Abs((all-older)/after-older/before) / (spread * math.Sqrt(1/before+1/after)); score > clearest && split > 1 {
			from, clearest = split, score
		}
	}
	return lots[from:]
}

// median sorts its argument.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
