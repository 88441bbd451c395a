package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine"
)

var newYear = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC) // a Friday

func stopsOf(t *testing.T, c engine.Calendar, days engine.Time, id, layout string) string {
	t.Helper()
	c.Start = newYear
	stops, err := c.Occurrences(engine.Span{End: days * engine.Day})
	if err != nil {
		return err.Error()
	}
	at := func(t engine.Time) string { return newYear.Add(time.Duration(t) * time.Millisecond).Format(layout) }
	var texts []string
	for _, s := range stops {
		if text := at(s.Start); s.ID == id && s.Kind == engine.Break {
			texts = append(texts, text+" to "+at(s.End()))
		} else if s.ID == id {
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, ", ")
}

func TestCronByPlaceInTheMonthAndByWeeks(t *testing.T) {
	for _, c := range []struct {
		window engine.Window
		want   string
	}{
		{engine.Window{Cron: "0 6 * * MON#1"}, "4 Jan, 1 Feb, 1 Mar"},
		{engine.Window{Cron: "0 6 * * fri#l"}, "29 Jan, 26 Feb, 26 Mar"},
		{engine.Window{Cron: "0 6 * 2 7#2,SUN#4,WED"}, "3 Feb, 10 Feb, 14 Feb, 17 Feb, 24 Feb, 28 Feb"},
		{engine.Window{Cron: "0 6 L * *"}, "31 Jan, 28 Feb, 31 Mar"},
		{engine.Window{Cron: "0 6 15,L 2,3 *"}, "15 Feb, 28 Feb, 15 Mar, 31 Mar"},
		{engine.Window{Cron: "0 6 * * MON", EveryWeeks: 2, From: "2027-02-10"}, "15 Feb, 1 Mar, 15 Mar, 29 Mar"},
		{engine.Window{Cron: "0 6 * * MON,THU", EveryWeeks: 6, From: "21.12.2026"}, "1 Feb, 4 Feb, 15 Mar, 18 Mar"},
		{engine.Window{Cron: "0 0 * * MON", From: "2027-03-22"}, "22 Mar, 29 Mar"},
		{engine.Window{Cron: "0 6 * * MON", EveryWeeks: 2}, "from: is missing"},
		{engine.Window{Cron: "0 6 1 * *", EveryWeeks: 2, From: "2027-01-01"}, "every_weeks: it needs a cron that is the same in every week"},
		{engine.Window{Cron: "0 6 * * MON", From: "soon"}, "is not a date"},
	} {
		c.window.ID, c.window.Duration = "w", engine.Hour
		got := stopsOf(t, engine.Calendar{Windows: []engine.Window{c.window}}, 90, "w", "2 Jan")
		if refused := c.want[0] > '9'; got != c.want && (!refused || !strings.Contains(got, c.want)) {
			t.Errorf("%+v gives %s, want %s", c.window, got, c.want)
		}
	}
}

func TestHolidaysByShiftAndOvertime(t *testing.T) {
	nights := engine.Calendar{Hours: "Sun-Thu 22:00-06:00", Holidays: []string{"2027-01-06"}}
	byShift, worked := nights, nights
	byShift.HolidayShifts = true
	worked.Overtime = []engine.Span{{Start: 5*engine.Day + 8*engine.Hour, End: 5*engine.Day + 12*engine.Hour}, {Start: engine.Day, End: engine.Day + engine.Hour}}
	for _, c := range [][2]string{
		{stopsOf(t, nights, 7, "holiday", "Mon 15"), "Wed 00 to Thu 00"},
		{stopsOf(t, byShift, 7, "holiday", "Mon 15"), "Wed 06 to Thu 06"},
		{stopsOf(t, worked, 7, "holiday", "Mon 15"), "Wed 00 to Wed 08, Wed 12 to Thu 00"},
		{stopsOf(t, worked, 3, "closed", "Mon 15"), "Fri 06 to Sat 00, Sat 01 to Sun 22"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

// All times are whole hours, so the best starts are too, and trying each of them with each sequence finds the optimum.
func TestCrewWindowsAgainstBruteForce(t *testing.T) {
	const hour = engine.Hour
	proven, refused := 0, 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		hours := func(least, most int) engine.Time { return engine.Time(least+random.IntN(most-least+1)) * hour }
		p := engine.Problem{Calendar: engine.Calendar{Start: newYear}}
		for _, id := range []string{"a", "b", "c"} {
			p.Jobs = append(p.Jobs, engine.Job{ID: id, P1: hours(1, 3), P2: hours(1, 3)})
		}
		p.Windows = []engine.Window{{ID: "fixed", Machine: 2, Crew: "x", Start: hours(0, 9), Duration: hour}}
		for i, crewHours := range []string{"02:00-05:00, 07:00-11:00", ""} {
			from := hours(0, 4)
			p.Windows = append(p.Windows, engine.Window{ID: fmt.Sprint(i), Machine: random.IntN(3), Crew: "x", Hours: crewHours,
				Duration: hours(1, 2), Within: &engine.Span{Start: from, End: from + hours(2, 8)}})
		}
		allowed := func(w []engine.Window) bool {
			apart := func(a, b int) bool { return w[a].End() <= w[b].Start || w[b].End() <= w[a].Start }
			return apart(0, 1) && apart(0, 2) && apart(1, 2) && (w[1].Start >= 2*hour && w[1].End() <= 5*hour || w[1].Start >= 7*hour && w[1].End() <= 11*hour)
		}
		best, fixed := math.Inf(1), p
		fixed.Windows = slices.Clone(p.Windows)
		w := fixed.Windows
		w[1].Within, w[1].Hours, w[2].Within = nil, "", nil
		for w[1].Start = p.Windows[1].Within.Start; w[1].End() <= p.Windows[1].Within.End; w[1].Start += hour {
			for w[2].Start = p.Windows[2].Within.Start; w[2].End() <= p.Windows[2].Within.End; w[2].Start += hour {
				for _, order := range []string{"abc", "acb", "bac", "bca", "cab", "cba"} {
					if plan, err := engine.Repair(fixed, strings.Split(order, "")); allowed(w) {
						if err != nil {
							t.Fatal(err)
						}
						best = min(best, plan.Cost)
					}
				}
			}
		}
		plan, err := engine.Solve(t.Context(), p, engine.Options{Work: 3_000_000, Threads: 1})
		if _, isInput := errors.AsType[*engine.InputError](err); isInput && math.IsInf(best, 1) {
			refused++
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v, though a plan costs %g", seed, err, best)
		}
		for _, placed := range plan.Windows {
			w[slices.IndexFunc(w, func(w engine.Window) bool { return w.ID == placed.ID })] = placed
		}
		if !allowed(w) || plan.LowerBound > best || plan.Cost < best || plan.Optimal && plan.Cost != best {
			t.Errorf("seed %d: cost %g, bound %g, windows %+v; the best costs %g", seed, plan.Cost, plan.LowerBound, plan.Windows, best)
		}
		if plan.Optimal {
			proven++
		}
	}
	if proven < 25 || refused == 0 {
		t.Errorf("%d plans were proven and %d problems refused", proven, refused)
	}
}

func TestAJobThatFitsOnlyInAOneOffGapIsPlannedThere(t *testing.T) {
	service := engine.Window{ID: "service", Machine: 1, Cron: "0 */8 * * *", Duration: engine.Hour}
	skipped, later := service, service
	skipped.Skip, later.From = []engine.Time{16 * engine.Hour}, "2027-01-02"
	for name, p := range map[string]engine.Problem{
		"skip": {Calendar: engine.Calendar{Windows: []engine.Window{skipped}}},
		"from": {Calendar: engine.Calendar{Windows: []engine.Window{later}}},
		"overtime": {Transfer: engine.NoWait,
			Calendar: engine.Calendar{Hours: "08:00-15:00", Overtime: []engine.Span{{Start: 15 * engine.Hour, End: 20 * engine.Hour}}}},
	} {
		// The long job weighs nothing, so every method would rather put it last, where it fits no more.
		p.Start = newYear
		var order []string
		for i := range 30 {
			p.Jobs, order = append(p.Jobs, engine.Job{ID: fmt.Sprint(i), P1: engine.Hour, P2: engine.Minute}), append(order, fmt.Sprint(i))
		}
		p.Jobs = append(p.Jobs, engine.Job{ID: "long", P1: 10 * engine.Hour, P2: engine.Minute, Weight: new(0.0)})
		solved, err := engine.Solve(t.Context(), p, engine.Options{Work: 100_000, Threads: 1})
		repaired, repairErr := engine.Repair(p, order)
		if err != nil || repairErr != nil {
			t.Fatal(err, repairErr)
		}
		for _, plan := range []*engine.Plan{solved, repaired} {
			if i := slices.IndexFunc(plan.Jobs, func(s engine.Slot) bool { return s.ID == "long" }); i < 0 || plan.Jobs[i].End1 > engine.Day {
				t.Errorf("%s: the long job is not in the gap; unplanned: %v", name, plan.Unplanned)
			}
		}
	}
}

func TestSuggestionsKeepToTheirHoursAndGiveTheirCause(t *testing.T) {
	p := engine.Problem{Calendar: engine.Calendar{Start: newYear, Hours: "06:00-22:00"},
		Jobs: []engine.Job{{ID: "long", P1: 20 * engine.Hour, P2: engine.Hour}}}
	window := engine.Window{Machine: 1, Duration: 2 * engine.Hour, Within: &engine.Span{Start: 23 * engine.Hour, End: 29 * engine.Hour}}
	night, err := engine.Suggest(t.Context(), p, window, engine.Options{Work: 10_000})
	if err != nil {
		t.Fatal(err)
	}
	if c := night.Choices[0]; !c.OffHours || c.Delay != engine.Day || !strings.Contains(c.Cause, `"long" would stay on machine 1 through the off hours`) {
		t.Errorf("at night: %+v", c)
	}
	window.Hours, window.Within = "08:00-16:00", &engine.Span{End: 2 * engine.Day}
	day, err := engine.Suggest(t.Context(), p, window, engine.Options{Work: 10_000})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range slices.Concat(day.Choices, day.Curve) {
		if c.OffHours || c.Start%engine.Day < 8*engine.Hour || c.End%engine.Day > 16*engine.Hour {
			t.Errorf("outside the crew's hours: %+v", c)
		}
	}
	if c := day.Choices[0]; len(day.Choices) != 5 || c.Start != 34*engine.Hour || c.Cause != "no job has to wait for it" {
		t.Errorf("by day: %+v", day.Choices)
	}
}
