package lagrange

import "example.com/tandem/engine/internal/shop"

// tariff prices one machine's working time from its first use on, in periods of equal length. Later time is free.
type tariff struct {
	*shop.WorkClock
	origin shop.Time
	shift  uint8     // a period lasts 1<<shift
	prices []float64 // by period, for a unit of time; then a zero
	sums   []float64 // by period: the price of all the time before it
}

// newTariff covers the real time from start to end with at most so many periods.
func newTariff(calendar *shop.Calendar, start, end shop.Time, periods int) *tariff {
	t := &tariff{WorkClock: shop.NewWorkClock(calendar)}
	t.origin = t.Worked(start)
	span := max(0, t.Worked(end)-t.origin)
	for span>>t.shift >= shop.Time(periods) {
		t.shift++
	}
	t.prices, t.sums = make([]float64, span>>t.shift+2), make([]float64, span>>t.shift+2)
	return t
}

func (t *tariff) periods() int      { return len(t.prices) - 1 }
func (t *tariff) period() shop.Time { return 1 << t.shift }
func (t *tariff) end() shop.Time    { return t.origin + shop.Time(t.periods())<<t.shift }
func (t *tariff) total() float64    { return t.sums[t.periods()] }

// sumUp must follow every change of the prices.
func (t *tariff) sumUp() {
	for k := range t.periods() {
		t.sums[k+1] = t.sums[k] + t.prices[k]*float64(t.period())
	}
}

// position is a working time as a period and an offset into it, which spares the inner loop 64-bit arithmetic.
type position struct {
	period int32
	offset float32
}

// longestPeriod is the longest whose offsets a float32 holds exactly.
const longestPeriod = 1 << 24

func (t *tariff) locate(worked shop.Time) position {
	since := min(max(worked, t.origin), t.end()) - t.origin
	return position{int32(since >> t.shift), float32(since & (t.period() - 1))}
}

// upTo is the price of all the time before p.
func (t *tariff) upTo(p position) float64 {
	return t.sums[p.period] + float64(p.offset)*t.prices[p.period]
}

// marks lists the working times at which the price may change.
func (t *tariff) marks() (marks []shop.Time) {
	for worked := t.origin; worked <= t.end(); worked += t.period() {
		marks = append(marks, worked)
	}
	return marks
}

// use adds the share of each period that lies between from and to.
func (t *tariff) use(shares []float64, from, to position) {
	for k := from.period; k < to.period; k++ {
		shares[k]++
	}
	shares[from.period] -= float64(from.offset) / float64(t.period())
	shares[to.period] += float64(to.offset) / float64(t.period())
}

// sample fills into, period by period, with the rates of multipliers that have the same origin and longer periods.
func (t *tariff) sample(into []float64, coarser *tariff) {
	for k := range t.periods() {
		into[k] = coarser.prices[coarser.locate(t.origin+shop.Time(k)<<t.shift).period]
	}
}
