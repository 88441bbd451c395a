package planner

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// unfit finds those of the given jobs that fit in no gap between the recurring windows, and gives the reason for
// each. Results are cached, since checking a job may need a year of windows.
func (t *task) unfit(ids []string) map[string]string {
	asked := make(map[string]bool, len(ids))
	for _, id := range ids {
		asked[id] = true
	}
	alone := model.Problem{Transfer: t.Transfer}
	for _, job := range t.Jobs {
		if _, checked := t.unfitReasons[job.ID]; asked[job.ID] && !checked {
			alone.Jobs, t.unfitReasons[job.ID] = append(alone.Jobs, model.Job{ID: job.ID, P1: job.P1, P2: job.P2}), ""
		}
	}
	if len(alone.Jobs) > 0 {
		maps.Copy(t.unfitReasons, noRoomFor(alone, t.calendar))
	}
	reasons := map[string]string{}
	for _, id := range ids {
		if t.unfitReasons[id] != "" {
			reasons[id] = t.unfitReasons[id]
		}
	}
	return reasons
}

// noRoomFor times each job on its own, and gives a reason for each that finds no gap. It uses the regular pattern
// of the windows, so a skipped occurrence or the extra hour of a clock change makes no room.
func noRoomFor(alone model.Problem, calendar *model.ParsedCalendar) map[string]string {
	pattern, weekly := calendar.RegularPattern()
	reasons := map[string]string{}
	for _, reach := range []model.Time{16 * model.Day, 70 * model.Day, model.LongestPattern} {
		windows, err := pattern.Recurring(model.Span{End: reach})
		if err != nil {
			break
		}
		alone.Windows = windows
		c := compile(&alone)
		var left []model.Job
		for j, job := range alone.Jobs {
			if c.millis(c.Step(shop.State{}, &c.Jobs[j]).Free2) <= reach {
				delete(reasons, job.ID)
				continue
			}
			if reasons[job.ID] = c.whyUnfit(j, reach); !weekly || c.startsInAWeek(j) {
				left = append(left, job)
			}
		}
		if alone.Jobs = left; len(left) == 0 {
			break
		}
	}
	return reasons
}

// startsInAWeek reports whether both operations of a job find a start in the first week. If not, and the windows
// are the same each week, they never will.
func (c *compiled) startsInAWeek(j int) bool {
	start1, _ := c.Calendar1.Run(0, c.Jobs[j].P1)
	start2, _ := c.Calendar2.Run(0, c.Jobs[j].P2)
	if c.Rules.IsNoWait() {
		start1 = c.Place(shop.State{}, &c.Jobs[j]).Start1
	}
	return c.millis(max(start1, start2)) <= 7*model.Day
}

func (c *compiled) whyUnfit(j int, reach model.Time) string {
	job := c.Jobs[j]
	for i, calendar := range []*shop.Calendar{c.Calendar1, c.Calendar2} {
		length := []shop.Time{job.P1, job.P2}[i]
		if _, end := calendar.Run(0, length); c.millis(end) > reach {
			return fmt.Sprintf("its %s on machine %d fit in no gap between the recurring windows (%s); the longest gives %s",
				formatLength(c.millis(length)), i+1, windowNames(c.problem, i+1), formatLength(c.millis(shop.NewWorkClock(calendar).LongestGap())))
		}
	}
	return fmt.Sprintf("under %s its %s and %s fit together in no gap between the recurring windows (%s)", c.problem.Transfer,
		formatLength(c.problem.Jobs[j].P1), formatLength(c.problem.Jobs[j].P2), windowNames(c.problem, 0))
}

// windowNames names a few of the windows of a machine, or of either.
func windowNames(p *model.Problem, machine int) string {
	var names []string
	for _, w := range p.Windows {
		name := fmt.Sprintf("%q", w.ID)
		if w.ID == "" {
			name = "one of " + formatLength(w.Duration)
		}
		if (machine == 0 || w.Machine == 0 || w.Machine == machine) && len(names) < 4 && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// formatLength writes a length of time without trailing zero units, such as "7h".
func formatLength(length model.Time) string {
	text := (time.Duration(length) * time.Millisecond).String()
	return strings.Replace(strings.Replace(text, "m0s", "m", 1), "h0m", "h", 1)
}
