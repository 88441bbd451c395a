package search

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// tuning is a set of the annealer's parameters. A heat of 1 is the cost of delaying a mean job by a mean
// operation.
type tuning struct {
	startHeat, endHeat float64
	tailFactor         float64 // how much the weight of the later jobs raises a position's temperature
	horizon            int     // how many jobs ahead are timed
	reach              float64 // the longest move
	swaps              uint8   // how many of 256 moves are swaps
	blocks             uint8   // how many of 256 moves shift a block; the others shift one job
	blockSwaps         uint8   // how many of 256 swaps are of blocks
	block              int     // the most jobs in a block
	estimateError      float64 // the error allowed in an estimate, for each job that the move passes
	margin             int     // extra jobs' worth of error allowed in every estimate
	fullHeatWork       float64 // a round with less work for each job than this starts cooler
	longest            int64   // the most work for each job in one round
}

var (
	// flowTuning is for flow time and makespan on machines that never stop.
	flowTuning = tuning{startHeat: 0.7, endHeat: 0.02, horizon: 40, reach: 20, swaps: 80, blocks: 100, block: 4, estimateError: 0.2, margin: 8, fullHeatWork: 30_000, longest: 200_000}
	// calendarTuning is for stops and due dates, where a job that just misses a window or a night costs a great
	// deal.
	calendarTuning = tuning{startHeat: 2, endHeat: 0.04, tailFactor: 0.02, horizon: 150, reach: 56, swaps: 200, blocks: 40, blockSwaps: 80, block: 4,
		estimateError: 0.1, margin: 40, fullHeatWork: 30_000, longest: 1_000_000}
)

// hasCalendar reports whether stops or due dates make some moments matter more than others.
func hasCalendar(in *shop.Instance) bool { return in.Uses(shop.FeatureStops | shop.FeatureTardiness) }

func tuningFor(in *shop.Instance) *tuning {
	if hasCalendar(in) {
		return &calendarTuning
	}
	return &flowTuning
}

// reaches are the lengths of moves to draw from, about log-uniform.
func (t *tuning) reaches(jobs int) (reaches [256]int) {
	growth, reach := math.Pow(min(t.reach, float64(jobs)), 1.0/256), 1.0
	for i := range reaches {
		reaches[i] = int(reach)
		reach *= growth
	}
	return reaches
}

// tolerances are the rises in cost to accept, in 64ths of the temperature. They are exponentially distributed, so
// drawing one is the Metropolis criterion.
var tolerances = func() (tolerances [256]shop.Cost) {
	for i := range tolerances {
		tolerances[i] = shop.Cost(-64 * math.Log((float64(i)+0.5)/256))
	}
	return tolerances
}()

// xorshift is a random generator that needs no multiplication. It must not be zero.
type xorshift uint64

func seeded(seed uint64) xorshift { return xorshift((seed+1)*0x9e3779b97f4a7c15 | 1) }

func (r *xorshift) next() uint64 {
	x := *r
	x ^= x << 13
	x ^= x >> 7
	x ^= x << 17
	*r = x
	return uint64(x)
}

// uniform draws a number from 0 to just below 1.
func (r *xorshift) uniform() float64 { return float64(r.next()>>40) / (1 << 24) }
