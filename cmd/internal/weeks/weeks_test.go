package weeks

import (
	"math"
	"testing"

	"example.com/tandem/engine"
)

const minute = engine.Minute

// workedJob has a product of its own, and takes its planned times.
func workedJob(id string, at, p1, p2, due engine.Time) arrival {
	times := [2]engine.Time{p1, p2}
	return arrival{id, &product{id, times, times}, monday.Add(at), monday.Add(due), 1, times}
}

func workedWeek(jobs ...arrival) *Week {
	w := &Week{arrivals: jobs, measured: monday}
	for _, j := range jobs {
		w.products = append(w.products, *j.product)
	}
	return w
}

func checkRun(t *testing.T, w *Week, policy Policy, flow, late float64) {
	t.Helper()
	result, err := w.Run(policy)
	if err != nil || result.FlowTime != flow || result.Tardiness != late || result.Cost != flow+10*late {
		t.Errorf("%s: flow %g, late %g, cost %g, %v; want %g minutes of flow and %g late", policy.Name, result.FlowTime, result.Tardiness, result.Cost, err, flow, late)
	}
}

func TestAWorkedDay(t *testing.T) {
	// A runs from 0 to 15 for the breakdown, and ends at 20. Then B and C end at 50 and 55, or C and B at 25 and 55.
	day := workedWeek(workedJob("A", 0, 10*minute, 5*minute, 60*minute), workedJob("B", minute, 30*minute, 5*minute, 60*minute),
		workedJob("C", 2*minute, 5*minute, 5*minute, 30*minute))
	day.breakdowns[0] = []outage{{monday.Add(3 * minute), monday.Add(8 * minute)}}
	checkRun(t, day, FirstCome(false), 122, 25)
	for _, policy := range []Policy{WeightedShortest(false), EarliestDue(false), ATC(Plain, false), Tandem(t.Context(), Options{Work: 10_000})} {
		checkRun(t, day, policy, 97, 0)
	}
}

func TestMachine2OvertakesOnlyWhenFree(t *testing.T) {
	// B and C both wait while A is on machine 2 until 31. They end at 51 and 56, or C and B at 36 and 56.
	day := workedWeek(workedJob("A", 0, minute, 30*minute, 60*minute), workedJob("B", minute, minute, 20*minute, 60*minute),
		workedJob("C", 10*minute, minute, 5*minute, 40*minute))
	checkRun(t, day, ATC(Plain, false), 31+50+46, 16)
	checkRun(t, day, ATC(Plain, true), 31+55+26, 0)
}

func TestEveryPolicyPaysForChangeovers(t *testing.T) {
	// A rule changes machine 2 over once the job is there. Tandem does it while the job is on machine 1.
	day := workedWeek(workedJob("A", 0, 20*minute, 5*minute, 90*minute))
	day.changeover = 15 * minute
	checkRun(t, day, FirstCome(false), 55, 0)
	checkRun(t, day, Tandem(t.Context(), Options{Work: 1000}), 40, 0)
}

func TestDrawsFollowTheRecipe(t *testing.T) {
	for _, scenario := range []Scenario{Plain, Changeovers, Biased} {
		const weeks = 200
		var busier, jobs, together float64
		for seed := range uint64(weeks) {
			w := Draw(scenario, 0, seed)
			var work [2]engine.Time
			mounted := ""
			for _, a := range w.arrivals {
				setup := w.setup(mounted, &job{arrival: &a})
				work, mounted = [2]engine.Time{work[0] + setup + a.actual[0], work[1] + setup + a.actual[1]}, a.product.id
				if jobs++; a.at.Sub(monday)%engine.Day == batchAt {
					together++
				}
			}
			busier += float64(max(work[0], work[1])) / float64(week) / weeks
		}
		if math.Abs(busier-0.85) > 0.015 || math.Abs(together/jobs-0.3) > 0.01 {
			t.Errorf("%s: the load is %.3f, and %.3f of the jobs come at 07:00", scenario, busier, together/jobs)
		}
	}
}

func TestPairedStandardError(t *testing.T) {
	// The residuals from a ratio of 0.5 are −1 and 1, so their mean has a standard error of 1, against a mean cost of 20.
	if ratio, standardError := (Results{{Cost: 4}, {Cost: 16}}).Against(Results{{Cost: 10}, {Cost: 30}}); ratio != 0.5 || standardError != 0.05 {
		t.Errorf("%g ± %g", ratio, standardError)
	}
}

func TestTheCellGetsThroughADrawnWeek(t *testing.T) {
	w := Draw(Changeovers, 0, 1)
	result, err := w.Run(Tandem(t.Context(), Options{Work: 1000, ReorderGain: 0.005}))
	if err != nil || result.Jobs != len(w.arrivals) || len(result.Forecasts) != result.Jobs {
		t.Fatalf("%d of %d jobs done, %d with a forecast: %v", result.Jobs, len(w.arrivals), len(result.Forecasts), err)
	}
}
