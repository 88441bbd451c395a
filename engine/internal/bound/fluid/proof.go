package fluid

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
)

// proof works out the dual function exactly. A job pays the value of its leader class where it ends, less the arrival
// of its follower class where it starts. Along any real plan those payments cancel, except at its two ends.
// docs/internals/proofs.md gives the argument.
type proof struct {
	*prices
	run   *anytime.Run
	upper []curve     // by leader: the envelope of its values
	rates [][]float64 // by leader and knot: the least price of the idle time before a job that starts next to the knot
	// arrivals has for each follower class the most that a plan can have paid and collected when one of its jobs starts.
	arrivals []curve
}

func newProof(p *prices, run *anytime.Run) *proof {
	f := &proof{prices: p, run: run}
	for _, values := range p.values {
		rates := values.leastRises(int(p.longestGap/p.period) + 2)
		for i := range rates {
			rates[i] = max(0, rates[i]) / p.period
		}
		f.upper, f.rates = append(f.upper, values.envelope(1)), append(f.rates, rates)
	}
	f.arrivals = f.arrive([2]float64{1, 1})
	return f
}

// bound returns a lower bound on the jobs' costs, and what each job adds to it. That is nil if the run ends first.
func (f *proof) bound() (total bound.Sum, jobs []float64) {
	last := f.knots - 1
	total.Add(f.beforeFirstJob())
	total.Add(-f.values[0][last] - f.rents[f.leaders[0].product][last])
	total.Add(-f.waitGains())
	if f.coupled {
		total.Add(-f.hiddenIdleGains(0) - f.hiddenIdleGains(1))
	} else {
		total.Add(-f.machine[last])
	}
	total.Magnitude *= float64(1 + len(f.jobs)) // each job's payment is a difference of such sums
	jobs = f.leastNetCosts()
	for _, least := range jobs {
		total.Add(least)
	}
	if f.run.Over() || math.IsNaN(total.Value) || math.IsInf(total.Magnitude, 0) {
		return bound.Sum{}, nil
	}
	return total, jobs
}

// arrive gives the arrivals. counts is by machine: 1 if its idle time is paid for, and 0 if not.
func (f *proof) arrive(counts [2]float64) []curve {
	arrivals := make([]curve, len(f.followers))
	for i := range arrivals {
		arrivals[i] = slices.Repeat(curve{math.Inf(-1)}, f.knots)
	}
	changed, changedFor := make(curve, f.knots), [2]int{-1, -1}
	for i := 0; i < len(f.arcs) && f.run.Spend(f.knots/3); i++ {
		a := &f.arcs[i]
		if changedFor != [2]int{a.leader, a.to} {
			changedFor = [2]int{a.leader, a.to}
			f.changeOver(a, changed)
		}
		most, idle := arrivals[a.follower][:len(changed)], counts[0]*a.idle[0]+counts[1]*a.idle[1]
		rates, before, after := f.rates[a.leader][:len(changed)], f.waits[a.from][:len(changed)], f.waits[a.to][:len(changed)]
		for k, value := range changed {
			if value += a.waits[1]*after[k] - a.waits[0]*before[k] - idle*rates[k]; value > most[k] {
				most[k] = value
			}
		}
	}
	return arrivals
}

// changeOver fills in the arrivals by an arc without its idle time and its waits.
func (f *proof) changeOver(a *arc, into curve) {
	o, ahead := offsetOf(-a.changeover/f.period), int(f.longestBefore/f.period)+2
	bent := 4 * o.part * (1 - o.part) // the share of the envelope that is needed at this offset
	for k := range into {
		exact := f.values[a.leader].at(k, o)
		into[k] = exact + bent*(f.upper[a.leader].at(k, o)-exact) - a.first*f.machinePrice((k+ahead)*cellsPerPeriod)
		if a.from != a.to {
			into[k] += f.rents[a.from][k] - f.rents[a.to][k] + f.entries[a.to][k] + f.entersCluster(a)*f.entries[f.clusterOf[a.to]][k]
		}
	}
	f.run.Spend(len(into))
}

// beforeFirstJob is the least that the payments start from, less the bids that the first campaign collects.
func (f *proof) beforeFirstJob() float64 {
	least, begun := math.Inf(1), make(curve, f.knots)
	for i, follower := range f.followers {
		p, first := follower.product, offsetOf(f.firstStarts[follower.product]/f.period)
		for k := range begun {
			if begun[k] = f.arrivals[i][k] + f.rents[p][k] - f.entries[p][k] - f.entries[f.clusterOf[p]][k]; k > first.whole {
				least = min(least, begun[k])
			}
		}
		least = min(least, begun.at(0, first))
	}
	return least
}

// waitGains is the most that jobs can gain because the prices of their waits rise.
func (f *proof) waitGains() (sum float64) {
	for k := range f.knots {
		var most float64
		for _, waits := range f.waits {
			rise := waits[k]
			if k > 0 {
				rise -= waits[k-1]
			}
			most = max(most, rise)
		}
		sum += most * f.slack
	}
	return sum
}

// hiddenIdleGains is the most that arcs can gain because a machine's idle time lies in a stop of that machine alone,
// which the surrogate does not count.
func (f *proof) hiddenIdleGains(machine int) (sum float64) {
	wait, empty, counts := longestWait(f.in), hasEmptyOperation(f.in), [2]float64{1, 1}
	counts[machine] = 0
	var unpaid []curve
	for _, stop := range f.calendars[machine].Stops() {
		alone := float64(f.clocks[1-machine].Worked(stop.End)-f.clocks[1-machine].Worked(stop.Start)) / f.operation
		from := max(0, offsetOf((f.position(stop.Start-wait, stop.Start-wait)-f.longestJob)/f.period).whole)
		if alone == 0 || from >= f.knots {
			continue
		}
		if unpaid == nil {
			unpaid = f.arrive(counts)
		}
		to := min(f.knots, offsetOf((f.position(stop.End+wait, stop.End+wait)+f.longestJob+f.longestGap)/f.period).whole+2)
		var rate, oneArc float64
		for k := from; k < to; k++ {
			for _, rates := range f.rates {
				rate = max(rate, rates[k])
			}
			for i := range unpaid {
				oneArc = max(oneArc, unpaid[i][k]-f.arrivals[i][k])
			}
		}
		gain := rate * alone * [2]float64{f.share, 1 - f.share}[machine]
		// Only one arc spans the stop, unless a job can be handed over during it.
		if !empty && (machine == 1 || wait > 0 || !stop.Break) {
			gain = min(gain, oneArc)
		}
		if sum += gain; !f.run.Spend(max(0, to-from) * len(unpaid)) {
			break
		}
	}
	return sum
}
