package search

import (
	"math"

	"example.com/tandem/engine/internal/shop"
)

// style is a tuning of the annealer. Temperatures are in units of a mean job's delay by a mean operation.
type style struct {
	hot, cold  float64
	leverage   float64 // how much hotter a position is for the weight of the jobs behind it
	horizon    int     // how many jobs ahead are timed
	reach      float64 // the longest move
	swaps      uint8   // 256ths of the moves
	blocks     uint8   // likewise; the other moves carry one job
	blockSwaps uint8   // 256ths of the swaps
	block      int     // the most jobs in a block
	doubt      float64 // how wrong a guess may be, for each job that the move passes
	margin     int     // how many more jobs to allow for in every guess
	ripe       float64 // the work for each job from which a round is better begun at full heat
	longest    int64   // the most work for each job in one round
}

var (
	// smooth is for flow time and makespan on machines that never stop.
	smooth = style{hot: 0.7, cold: 0.02, horizon: 40, reach: 20, swaps: 80, blocks: 100, block: 4, doubt: 0.2, margin: 8, ripe: 30_000, longest: 200_000}
	// rugged is for stops and due dates, where a job that just misses a window or a night costs a great deal.
	rugged = style{hot: 2, cold: 0.04, leverage: 0.02, horizon: 150, reach: 56, swaps: 200, blocks: 40, blockSwaps: 80, block: 4,
		doubt: 0.1, margin: 40, ripe: 30_000, longest: 1_000_000}
)

func styleFor(in *shop.Instance) *style {
	if in.Uses(shop.FeatureStops | shop.FeatureTardiness) {
		return &rugged
	}
	return &smooth
}

// reaches are the lengths of moves to draw from, about log-uniform.
func (s *style) reaches(jobs int) (reaches [256]int) {
	growth, reach := math.Pow(min(s.reach, float64(jobs)), 1.0/256), 1.0
	for i := range reaches {
		reaches[i] = int(reach)
		reach *= growth
	}
	return reaches
}

// tolerances are the rises in cost to accept, in 64ths of the temperature: exponentially distributed.
var tolerances = func() (tolerances [256]shop.Cost) {
	for i := range tolerances {
		tolerances[i] = shop.Cost(-64 * math.Log((float64(i)+0.5)/256))
	}
	return tolerances
}()

// dice is a xorshift generator, which needs no multiplication. It must not be zero.
type dice uint64

func (d *dice) roll() uint64 {
	x := *d
	x ^= x << 13
	x ^= x >> 7
	x ^= x << 17
	*d = x
	return uint64(x)
}
