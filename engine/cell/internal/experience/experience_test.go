package experience

import (
	"math"
	"slices"
	"testing"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/internal/model"
)

var (
	plus2  = time.FixedZone("", 2*60*60)
	sunday = clock.InstantOf(time.Date(2027, 1, 10, 0, 0, 0, 0, plus2))
)

// daily has some jobs arrive at 07:00 on each of a number of days, from a Sunday on.
func daily(days int, jobsOn func(time.Weekday) int) (a Arrivals) {
	a.Watch(sunday, plus2)
	for day := range days {
		a.Watch(sunday.Add(model.Time(day)*model.Day+7*model.Hour), plus2)
		for range jobsOn(time.Weekday(day % 7)) {
			a.Add(Job{}, plus2)
		}
	}
	a.Watch(sunday.Add(model.Time(days)*model.Day), plus2)
	return a
}

func TestArrivalsFollowLocalTimeAndTheWeekday(t *testing.T) {
	for _, days := range []int{14, 700} {
		a := daily(days, func(day time.Weekday) int { return [7]int{0, 30, 30, 30, 30, 30, 0}[day] })
		expected := a.Expected()
		at := func(day time.Weekday, hour int) float64 { return expected[int(day)*slotsPerDay+4*hour] }
		if math.Abs(at(time.Monday, 7)-30) > 3 || at(time.Sunday, 7) > 3 || at(time.Monday, 9) > 0.1 {
			t.Errorf("after %d days: %g on Monday at 7, %g on Sunday, %g on Monday at 9", days, at(time.Monday, 7), at(time.Sunday, 7), at(time.Monday, 9))
		}
		if len(a.Jobs) != mostJobs || a.total().Watched > memory {
			t.Errorf("after %d days it keeps %d jobs of %d ms", days, len(a.Jobs), a.total().Watched)
		}
	}
}

func TestChanceMakesNoWeekdayBusier(t *testing.T) {
	a := daily(7, func(day time.Weekday) int { return [7]int{25, 36, 28, 33, 24, 35, 29}[day] })
	if expected := a.Expected(); !slices.Equal(expected[:slotsPerDay], expected[slotsPerDay:2*slotsPerDay]) {
		t.Error("Sunday and Monday differ")
	}
}

func TestOnlyFairReadingsCountAsNoise(t *testing.T) {
	var m Model
	for _, e := range []history.Entry{
		{Kind: history.Operation, Machine: 1, Expected: 100, Real: 150, Measured: true},
		{Kind: history.Operation, Machine: 1, Expected: 100, Real: 90_000, Measured: true},
		{Kind: history.Operation, Machine: 1, Expected: 100, Real: 100},
		{Kind: history.Changeover, Machine: 1, Expected: 100, Real: 50, Measured: true},
		{Kind: history.Breakdown, Machine: 1, Real: 30, Job: "A"},
		{Kind: history.Breakdown, Machine: 1, Real: 40},
	} {
		m.Observe(&e)
	}
	if got := m.Machines[0]; !slices.Equal(got.Runs, []float32{1.5, widestRatio}) || !slices.Equal(got.Changeovers, []float32{0.5}) ||
		!slices.Equal(got.Repairs, []model.Time{30, 40}) || got.Breakdowns != 1 || got.Worked != 700 {
		t.Errorf("%+v", got)
	}
}

func TestACopyNeverChanges(t *testing.T) {
	var m Model
	for i := range 3 * mostErrors {
		earlier, errors := m, slices.Clone(m.Errors)
		if m.ObserveError(float64(i)); !slices.Equal(earlier.Errors, errors) || len(m.Errors) > mostErrors {
			t.Fatalf("error %d changes the copy, or makes %d", i, len(m.Errors))
		}
	}
}
