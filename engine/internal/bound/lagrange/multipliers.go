package lagrange

import "example.com/tandem/engine/internal/shop"

// periodMultipliers are the multipliers of one machine. Its working time from origin on is cut into periods of
// equal length, each with a rate. Time after the last period has a rate of zero.
type periodMultipliers struct {
	*shop.WorkClock
	origin shop.Time
	shift  uint8     // a period lasts 1<<shift
	rates  []float64 // by period: the multiplier for a unit of time; then a zero
	sums   []float64 // by period: the charge for all the time before it
}

// newPeriodMultipliers covers the real time from start to end with at most so many periods.
func newPeriodMultipliers(calendar *shop.Calendar, start, end shop.Time, periods int) *periodMultipliers {
	t := &periodMultipliers{WorkClock: shop.NewWorkClock(calendar)}
	t.origin = t.Worked(start)
	span := max(0, t.Worked(end)-t.origin)
	for span>>t.shift >= shop.Time(periods) {
		t.shift++
	}
	t.rates, t.sums = make([]float64, span>>t.shift+2), make([]float64, span>>t.shift+2)
	return t
}

func (t *periodMultipliers) periods() int      { return len(t.rates) - 1 }
func (t *periodMultipliers) period() shop.Time { return 1 << t.shift }
func (t *periodMultipliers) end() shop.Time    { return t.origin + shop.Time(t.periods())<<t.shift }
func (t *periodMultipliers) total() float64    { return t.sums[t.periods()] }

// sumUp recomputes sums. Call it after every change of the rates.
func (t *periodMultipliers) sumUp() {
	for k := range t.periods() {
		t.sums[k+1] = t.sums[k] + t.rates[k]*float64(t.period())
	}
}

// position is a working time as a period and an offset into it. That avoids 64-bit arithmetic in the inner loop.
type position struct {
	period int32
	offset float32
}

// longestPeriod is the longest period whose offsets a float32 holds exactly.
const longestPeriod = 1 << 24

func (t *periodMultipliers) locate(worked shop.Time) position {
	since := min(max(worked, t.origin), t.end()) - t.origin
	return position{int32(since >> t.shift), float32(since & (t.period() - 1))}
}

// upTo is the charge for all the time before p.
func (t *periodMultipliers) upTo(p position) float64 {
	return t.sums[p.period] + float64(p.offset)*t.rates[p.period]
}

// edges lists the working times at which the rate may change.
func (t *periodMultipliers) edges() (edges []shop.Time) {
	for worked := t.origin; worked <= t.end(); worked += t.period() {
		edges = append(edges, worked)
	}
	return edges
}

// use adds to shares the part of each period that lies between from and to, times weight.
func (t *periodMultipliers) use(shares []float64, from, to position, weight float64) {
	for k := from.period; k < to.period; k++ {
		shares[k] += weight
	}
	shares[from.period] -= weight * float64(from.offset) / float64(t.period())
	shares[to.period] += weight * float64(to.offset) / float64(t.period())
}

// sample fills into, period by period, with the rates of multipliers that have the same origin and longer periods.
func (t *periodMultipliers) sample(into []float64, coarser *periodMultipliers) {
	for k := range t.periods() {
		into[k] = coarser.rates[coarser.locate(t.origin+shop.Time(k)<<t.shift).period]
	}
}
