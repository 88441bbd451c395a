// Package weeks simulates weeks of a cell's life, to compare ways of choosing the next job.
package weeks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	week         = 7 * engine.Day
	products     = 12
	runSpread    = 0.2
	meanUptime   = 24 * engine.Hour
	meanRepair   = 30 * engine.Minute
	serviceTakes = 45 * engine.Minute
)

var (
	monday = cell.InstantOf(time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC))
	// serviceAt is each machine's hour of daily maintenance.
	serviceAt = [2]int{6, 14}
)

// Week is everything that chance decides, drawn before any policy sees it.
type Week struct {
	arrivals   []arrival
	breakdowns [2][]outage
}

type arrival struct {
	cell.Job
	at     cell.Instant
	actual [2]engine.Time
}

type outage struct{ from, until cell.Instant }

// Draw makes a week whose jobs fill the given share of the busier machine's available time.
func Draw(load float64, seed uint64) Week {
	random := rand.New(rand.NewPCG(seed, 0))
	between := func(low, high engine.Time) engine.Time {
		return low + engine.Time(random.Int64N(int64((high-low)/engine.Second)))*engine.Second
	}
	exponential := func(mean engine.Time) engine.Time { return 1 + engine.Time(random.ExpFloat64()*float64(mean)) }

	var catalogue [products][2]engine.Time
	var total [2]engine.Time
	for i := range catalogue {
		for m := range total {
			catalogue[i][m] = between(2*engine.Minute, 40*engine.Minute)
			total[m] += catalogue[i][m]
		}
	}
	available := (1 - float64(serviceTakes)/float64(engine.Day)) * float64(meanUptime) / float64(meanUptime+meanRepair)
	count := int(math.Round(load * available * float64(week) * products / float64(max(total[0], total[1]))))

	var w Week
	// Given their number, the arrivals of a Poisson stream fall evenly at random.
	for left, share := count, 0.0; left > 0; left-- {
		share += (1 - share) * (1 - math.Pow(random.Float64(), 1/float64(left)))
		a := arrival{at: monday.Add(engine.Time(share * float64(week)))}
		product := catalogue[random.IntN(products)]
		a.Job = cell.Job{ID: fmt.Sprintf("J%d", count-left+1), P1: product[0], P2: product[1], Weight: new(drawWeight(random)),
			Due: a.at.Add(product[0] + product[1] + between(engine.Hour, 8*engine.Hour))}
		for m, planned := range product {
			a.actual[m] = engine.Time(float64(planned) * (1 + runSpread*(2*random.Float64()-1)))
		}
		w.arrivals = append(w.arrivals, a)
	}
	for m := range w.breakdowns {
		for at := monday.Add(exponential(meanUptime)); at.Sub(monday) < 2*week; at = at.Add(exponential(meanUptime)) {
			w.breakdowns[m] = append(w.breakdowns[m], outage{at, at.Add(exponential(meanRepair))})
			at = w.breakdowns[m][len(w.breakdowns[m])-1].until
		}
	}
	return w
}

// drawWeight makes one job in ten important, and one in twenty a rush.
func drawWeight(random *rand.Rand) float64 {
	switch draw := random.IntN(20); {
	case draw == 0:
		return 10
	case draw < 3:
		return 3
	}
	return 1
}

// service is a machine's first daily maintenance that ends after now.
func service(machine int, now cell.Instant) outage {
	from := monday.Add(now.Sub(monday)/engine.Day*engine.Day + engine.Time(serviceAt[machine-1])*engine.Hour)
	if from.Add(serviceTakes) <= now {
		from = from.Add(engine.Day)
	}
	return outage{from, from.Add(serviceTakes)}
}
