// Package outlook estimates how much later than forecast jobs may end, by playing futures that are drawn from a cell's experience.
//
// The futures time jobs more roughly than the kernel does. So only their difference from a future in which
// everything goes as planned is used, and added to the kernel's forecast.
package outlook

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

const (
	// Confidence is the share of jobs that should end by their Estimate's End.
	Confidence = 0.9
	// deviations is that quantile of the normal distribution.
	deviations = 1.2816
)

// These bound the work. More futures make the dates no better.
const (
	mostSimulated             = 48 // rows
	leastFutures, mostFutures = 20, 50
	// budget is the steps after which no further future is begun.
	budget = 30_000
)

// Outlook holds the delays of a forecast's jobs. It never changes, so any goroutine may use it.
type Outlook struct {
	now      clock.Instant
	busyFrom []clock.Instant
	delays   map[string][]float64 // of the simulated jobs: one for each future, sorted
	queueing *queueing
	// correction is in units of a date's uncertainty, and caution is a share of the distance from its median to its quantile.
	correction, caution float64
}

// Of plays the futures of a forecast. Its work is bounded, however many jobs there are.
// It always draws the same numbers, so that its figures move only when the cell does.
func Of(s *plant.State, f *forecast.Forecast, seen *experience.Model) *Outlook {
	rows, horizon := simulatedRows(f, seen.Arrivals.TimeFor(mostArrivals/2)), f.Now
	for _, r := range rows {
		horizon = max(horizon, r.Second.End)
	}
	sc := newScene(s, f, seen, rows, horizon.Add(min(2*horizon.Sub(f.Now), model.MaxOperation)+experience.Week))
	o := &Outlook{now: f.Now, busyFrom: busyFrom(f), delays: make(map[string][]float64, len(rows)), queueing: newQueueing(sc),
		correction: seen.Correction(Confidence), caution: seen.Caution()}
	play := future{scene: sc}
	play.play(nil)
	planned, delays := slices.Clone(play.ends), make([]float64, len(rows)*mostFutures)
	source := new(rand.PCG)
	random, futures := rand.New(source), 0
	for ; futures < mostFutures && (futures < leastFutures || play.steps < budget); futures++ {
		source.Seed(uint64(futures), 1)
		play.play(random)
		for i, end := range play.ends {
			delays[i*mostFutures+futures] = float64(end - planned[i])
		}
	}
	for i, r := range rows {
		o.delays[r.ID] = delays[i*mostFutures:][:futures]
		slices.Sort(o.delays[r.ID])
	}
	return o
}

// simulatedRows are the jobs on the machines, and the first others that are released within reach.
func simulatedRows(f *forecast.Forecast, reach model.Time) []forecast.Row {
	first := 0
	for first < min(mostSimulated, len(f.Rows)) && f.Rows[first].Released().Sub(f.Now) <= reach {
		first++
	}
	rows := f.Rows[:first:first]
	for _, r := range f.Rows[first:] {
		if r.Stage == plant.On1 || r.Stage == plant.On2 {
			rows = append(rows, r)
		}
	}
	return rows
}

// busyFrom lists the moments at which the plan begins to work: now, and whenever a release ends a time with nothing to do.
func busyFrom(f *forecast.Forecast) []clock.Instant {
	moments, until := []clock.Instant{f.Now}, f.Now
	for _, r := range f.Rows {
		if r.Released() > until {
			moments = append(moments, r.Released())
		}
		until = max(until, r.Second.End)
	}
	return moments
}

// Promise is a job's date before the correction by past errors.
type Promise struct {
	End clock.Instant
	// Uncertainty is the unit in which its error is counted. It is above zero.
	Uncertainty float64
}

// Error is by how many units an end misses the promise.
func (p Promise) Error(end clock.Instant) float64 { return float64(end.Sub(p.End)) / p.Uncertainty }

// Estimate is how surely a job ends when.
type Estimate struct {
	End     clock.Instant // a share of Confidence of such jobs end by then; never before the forecast's end
	OnTime  int           // the chance that it ends by its due date, in percent; meaningless without one
	Promise Promise
}

// Estimate is that of a row of the forecast.
func (o *Outlook) Estimate(r forecast.Row) Estimate {
	end := r.Second.End
	after, _ := slices.BinarySearch(o.busyFrom, end)
	from := o.busyFrom[max(0, after-1)]
	lead := max(0, end.Sub(from))
	var delay distribution = samples(o.delays[r.ID])
	if o.delays[r.ID] == nil {
		j := jobOf(r, from)
		mean, deviation := o.queueing.delay(&j, shop.Time(lead))
		delay = normal{min(mean, float64(model.Farthest)), min(max(1, deviation), float64(model.Farthest))}
	}
	median, high := delay.quantiles()
	// Even where the futures all agree, a delay that they know nothing of must be measurable.
	uncertainty := high - median + o.queueing.meanLength/4 + float64(lead)/20
	corrected := min(max(0, high+o.correction*uncertainty+o.caution*(high-median)), float64(model.Farthest))
	e := Estimate{End: end.Add(model.Time(corrected)), Promise: Promise{end.Add(model.Time(high)), uncertainty}}
	if r.Due > o.now {
		e.OnTime = min(max(int(math.Round(100*chanceWithin(delay, corrected, float64(r.Due.Sub(end))))), 1), 99)
	}
	return e
}

// chanceWithin is the chance that a delay is at most slack. The upper half of the
// distribution is stretched to its corrected quantile, so that a job's chance and its date agree.
func chanceWithin(delay distribution, corrected, slack float64) float64 {
	median, high := delay.quantiles()
	if slack >= corrected {
		return max(delay.below(slack-corrected+high), Confidence)
	}
	if slack > median {
		slack = median + (slack-median)*(high-median)/(corrected-median)
	}
	return min(delay.below(slack), Confidence-0.01)
}

// distribution is that of a job's delay.
type distribution interface {
	quantiles() (median, confident float64)
	below(delay float64) (chance float64)
}

// samples are sorted.
type samples []float64

// quantiles uses that a new draw falls below the k-th of n with a chance of k/(n+1).
func (s samples) quantiles() (median, confident float64) {
	rank, part := math.Modf(Confidence*float64(len(s)+1) - 1)
	i := int(rank)
	return s[len(s)/2], s[i] + part*(s[i+1]-s[i])
}

func (s samples) below(delay float64) float64 {
	count, _ := slices.BinarySearch(s, math.Floor(delay)+0.5)
	return float64(count) / float64(len(s))
}

type normal struct{ mean, deviation float64 }

func (n normal) quantiles() (median, confident float64) {
	return n.mean, n.mean + deviations*n.deviation
}

func (n normal) below(delay float64) float64 {
	return math.Erfc((n.mean-delay)/(n.deviation*math.Sqrt2)) / 2
}
