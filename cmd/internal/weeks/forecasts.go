package weeks

import (
	"math"
	"slices"
)

// Forecasts are jobs that were given a forecast at their arrival.
type Forecasts []job

// Errors says how far the jobs ended from their end2, in minutes and in either direction, and which share of them ended later.
func (f Forecasts) Errors() (median, ninetieth, later float64) {
	sizes := f.each(func(j job) float64 { return math.Abs(j.delay()) })
	return quantile(sizes, 0.5), quantile(sizes, 0.9), f.share(func(j job) bool { return j.delay() > 0 })
}

// Weights are the jobs' weight classes.
var Weights = [3]float64{1, 3, 10}

// Dates judges the end2_p90 and on_time that jobs were given at their arrival. Times are in minutes.
type Dates struct {
	Given float64 // the share of jobs that got them; the other figures are of those
	// Held is the share of jobs that ended by their end2_p90, in all and for each of the Weights.
	Held         float64
	HeldByWeight [3]float64
	// Width is the mean time from end2 to end2_p90. Loss is the mean pinball loss at 0.9, which the true quantile makes least.
	Width, Loss float64
	// MarginWidth and MarginLoss are the same for a rival that adds to end2 a share of the time until then.
	// That share is fitted with hindsight, for each weight, so that just 90% of these jobs end in time.
	MarginWidth, MarginLoss float64
	// Chance is the mean on_time, and OnTime the share of jobs that were.
	Chance, OnTime float64
	// Brier is the mean squared error of on_time. PlainBrier is that of taking end2 at its word.
	Brier, PlainBrier float64
}

// Dates sums up how the dates have held.
func (f Forecasts) Dates() Dates {
	dated := f.where(func(j job) bool { return j.promise.End2P90 != 0 })
	held := func(j job) bool { return j.end <= j.promise.End2P90 }
	d := Dates{Given: float64(len(dated)) / float64(len(f)), Held: dated.share(held)}
	lead := func(j job) float64 { return minutes(j.promise.End2.Sub(j.at)) }
	shares := map[float64]float64{}
	for i, weight := range Weights {
		class := dated.where(func(j job) bool { return j.weight == weight })
		d.HeldByWeight[i], shares[weight] = class.share(held), quantile(class.each(func(j job) float64 { return j.delay() / lead(j) }), 0.9)
	}
	d.Width, d.Loss = dated.judge(func(j job) float64 { return minutes(j.promise.End2P90.Sub(j.promise.End2)) })
	d.MarginWidth, d.MarginLoss = dated.judge(func(j job) float64 { return shares[j.weight] * lead(j) })
	onTime := func(j job) float64 { return certainty(j.end <= j.due) }
	d.Chance, d.OnTime = dated.mean(func(j job) float64 { return *j.promise.OnTime }), dated.mean(onTime)
	d.Brier = dated.mean(func(j job) float64 { return math.Pow(*j.promise.OnTime-onTime(j), 2) })
	d.PlainBrier = dated.mean(func(j job) float64 { return math.Abs(certainty(j.promise.End2 <= j.due) - onTime(j)) })
	return d
}

// judge gives the mean of a margin after end2, and its pinball loss.
func (f Forecasts) judge(margin func(job) float64) (width, loss float64) {
	return f.mean(margin), f.mean(func(j job) float64 { return max(0.9*(j.delay()-margin(j)), 0.1*(margin(j)-j.delay())) })
}

func certainty(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (f Forecasts) mean(figure func(job) float64) (mean float64) {
	for _, j := range f {
		mean += figure(j) / float64(len(f))
	}
	return mean
}

// delay is the minutes by which a job ended after its end2.
func (j job) delay() float64 { return minutes(j.end.Sub(j.promise.End2)) }

func (f Forecasts) each(figure func(job) float64) []float64 {
	figures := make([]float64, len(f))
	for i, j := range f {
		figures[i] = figure(j)
	}
	return figures
}

func (f Forecasts) where(holds func(job) bool) Forecasts {
	return slices.DeleteFunc(slices.Clone(f), func(j job) bool { return !holds(j) })
}

func (f Forecasts) share(holds func(job) bool) float64 {
	return float64(len(f.where(holds))) / float64(len(f))
}

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}
