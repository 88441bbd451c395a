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
