// Package weeks simulates weeks of a cell's life, to compare ways of choosing the next job and to judge forecasts.
package weeks

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Scenario is a kind of cell.
type Scenario string

// The scenarios.
const (
	Plain       Scenario = "plain"
	Changeovers Scenario = "changeovers" // few products, and a changeover between any two of them
	Biased      Scenario = "biased"      // each product's true mean on each machine is 0.7 to 1.5 times its planned time
)

const (
	week = 7 * engine.Day
	// load is the share of all time for which the busier machine works, changeovers under first come included.
	load = 0.85
	// runSpread is the standard deviation of the logarithm of a run time.
	runSpread = 0.15
	// batchShare of a day's jobs arrive together, at batchAt.
	batchShare, batchAt    = 0.3, 7 * engine.Hour
	meanUptime, meanRepair = 30 * engine.Hour, 45 * engine.Minute
	serviceTakes           = 30 * engine.Minute
)

var (
	monday = cell.InstantOf(time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC))
	// serviceAt is each machine's hour of daily maintenance.
	serviceAt = [2]int{12, 14}
)

// Week is everything that chance decides, drawn before any policy sees it: a catalogue,
// the week that is measured, and the weeks before it, from which a policy may learn.
type Week struct {
	products   []product
	changeover engine.Time // between two different products, on each machine
	arrivals   []arrival
	breakdowns [2][]outage
	measured   cell.Instant // jobs that arrive before it do not count
}

type product struct {
	id            string
	planned, mean [2]engine.Time
}

type arrival struct {
	id      string
	product *product
	at, due cell.Instant
	weight  float64
	actual  [2]engine.Time
}

type outage struct{ from, until cell.Instant }

type dice struct{ *rand.Rand }

func (d dice) between(low, high engine.Time) engine.Time {
	return low + engine.Time(d.Int64N(int64((high-low)/engine.Second)))*engine.Second
}

func (d dice) exponential(mean engine.Time) engine.Time {
	return 1 + engine.Time(d.ExpFloat64()*float64(mean))
}

// poisson lists the moments of a Poisson stream within a length of time.
func (d dice) poisson(meanGap, length engine.Time) (moments []engine.Time) {
	for at := d.exponential(meanGap); at < length; at += d.exponential(meanGap) {
		moments = append(moments, at)
	}
	return moments
}

func (d dice) weight() float64 {
	switch draw := d.IntN(20); {
	case draw == 0:
		return 10
	case draw < 4:
		return 3
	}
	return 1
}

// Draw makes a week of a scenario, after the given number of weeks for learning.
func Draw(scenario Scenario, learning int, seed uint64) *Week {
	random := dice{rand.New(rand.NewPCG(seed, 0))}
	w := &Week{measured: monday.Add(engine.Time(learning) * week)}
	w.drawProducts(scenario, random)
	length := engine.Time(learning+1) * week
	for i, at := range random.poisson(engine.Time(w.workPerJob()/load), length) {
		if random.Float64() < batchShare {
			at = at/engine.Day*engine.Day + batchAt
		}
		made := &w.products[random.IntN(len(w.products))]
		a := arrival{id: fmt.Sprintf("J%d", i+1), product: made, at: monday.Add(at), weight: random.weight()}
		a.due = a.at.Add(made.planned[0] + made.planned[1] + random.between(engine.Hour, 12*engine.Hour))
		for m, mean := range made.mean {
			a.actual[m] = engine.Time(float64(mean) * math.Exp(runSpread*random.NormFloat64()-runSpread*runSpread/2))
		}
		w.arrivals = append(w.arrivals, a)
	}
	slices.SortStableFunc(w.arrivals, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
	for m := range w.breakdowns {
		for at := monday.Add(random.exponential(meanUptime)); at.Sub(monday) < length+week; at = at.Add(random.exponential(meanUptime)) {
			down := outage{at, at.Add(random.exponential(meanRepair))}
			w.breakdowns[m], at = append(w.breakdowns[m], down), down.until
		}
	}
	return w
}

func (w *Week) drawProducts(scenario Scenario, random dice) {
	w.products = make([]product, 12)
	if scenario == Changeovers {
		w.products, w.changeover = w.products[:5], 15*engine.Minute
	}
	for i := range w.products {
		p := &w.products[i]
		p.id = fmt.Sprintf("P%d", i+1)
		for m := range p.planned {
			p.planned[m] = random.between(10*engine.Minute, engine.Hour)
			if p.mean[m] = p.planned[m]; scenario == Biased {
				p.mean[m] = engine.Time(float64(p.planned[m]) * (0.7 + 0.8*random.Float64()))
			}
		}
	}
}

// workPerJob is the busier machine's mean time for a job, if the jobs run as they come.
func (w *Week) workPerJob() float64 {
	var total [2]engine.Time
	for _, p := range w.products {
		total[0], total[1] = total[0]+p.mean[0], total[1]+p.mean[1]
	}
	return float64(max(total[0], total[1])+w.changeover*engine.Time(len(w.products)-1)) / float64(len(w.products))
}

// service is a machine's first daily maintenance that ends after now.
func service(machine int, now cell.Instant) outage {
	from := monday.Add(now.Sub(monday)/engine.Day*engine.Day + engine.Time(serviceAt[machine-1])*engine.Hour)
	if from.Add(serviceTakes) <= now {
		from = from.Add(engine.Day)
	}
	return outage{from, from.Add(serviceTakes)}
}
