package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/internal/shop"
)

// longestPattern holds every way in which windows can recur, but for leap days.
const longestPattern = 400 * Day

// unfit finds, among the given jobs, those that the recurring windows leave no room for, and says why.
// Each job is judged once, since that may take a year of windows.
func (t *task) unfit(ids []string) map[string]string {
	asked := make(map[string]bool, len(ids))
	for _, id := range ids {
		asked[id] = true
	}
	alone := Problem{Transfer: t.Transfer}
	for _, job := range t.Jobs {
		if _, judged := t.verdicts[job.ID]; asked[job.ID] && !judged {
			alone.Jobs, t.verdicts[job.ID] = append(alone.Jobs, Job{ID: job.ID, P1: job.P1, P2: job.P2}), ""
		}
	}
	if len(alone.Jobs) > 0 {
		maps.Copy(t.verdicts, t.calendar.noRoomFor(alone))
	}
	reasons := map[string]string{}
	for _, id := range ids {
		if t.verdicts[id] != "" {
			reasons[id] = t.verdicts[id]
		}
	}
	return reasons
}

// noRoomFor judges by the regular pattern: not by skipped occurrences, nor by the hour that a clock change adds.
func (c *parsedCalendar) noRoomFor(alone Problem) map[string]string {
	pattern := parsedCalendar{zero: c.zero.UTC(), hours: c.hours}
	for _, rule := range c.crons {
		rule.Skip = nil
		pattern.crons = append(pattern.crons, rule)
	}
	weekly := !slices.ContainsFunc(pattern.crons, func(rule parsedCron) bool { return !rule.Weekly() })
	reasons := map[string]string{}
	for _, reach := range []Time{16 * Day, 70 * Day, longestPattern} {
		windows, err := pattern.recurring(Span{0, reach})
		if err != nil {
			break
		}
		alone.Windows = windows
		c := compile(&alone)
		var left []Job
		for j, job := range alone.Jobs {
			if Time(c.Step(shop.State{}, &c.Jobs[j]).Free2)*c.tick <= reach {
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

// startsInAWeek is false if either operation finds no start in the first week. Under
// windows that are the same each week it never will, so no year need be written out.
func (c *compiled) startsInAWeek(j int) bool {
	start1, _ := c.Calendar1.Run(0, c.Jobs[j].P1)
	start2, _ := c.Calendar2.Run(0, c.Jobs[j].P2)
	if c.problem.Transfer == NoWait {
		start1 = c.Step(shop.State{}, &c.Jobs[j]).Free2 - c.Jobs[j].P2 - c.Jobs[j].P1
	}
	return Time(max(start1, start2))*c.tick <= 7*Day
}

func (c *compiled) whyUnfit(j int, reach Time) string {
	job := c.Jobs[j]
	for i, calendar := range []*shop.Calendar{c.Calendar1, c.Calendar2} {
		length := []shop.Time{job.P1, job.P2}[i]
		if _, end := calendar.Run(0, length); Time(end)*c.tick > reach {
			return fmt.Sprintf("its %s on machine %d fit in no gap between the recurring windows (%s); the longest gives %s",
				spoken(Time(length)*c.tick), i+1, c.problem.windowNames(i+1), spoken(Time(longestGap(calendar))*c.tick))
		}
	}
	return fmt.Sprintf("under %s its %s and %s fit together in no gap between the recurring windows (%s)", c.problem.Transfer,
		spoken(c.problem.Jobs[j].P1), spoken(c.problem.Jobs[j].P2), c.problem.windowNames(0))
}

// longestGap is the most working time between one maintenance and the next.
func longestGap(calendar *shop.Calendar) (longest shop.Time) {
	var from, working shop.Time
	for _, stop := range calendar.Stops() {
		working += stop.Start - from
		if from, longest = stop.End, max(longest, working); !stop.Break {
			working = 0
		}
	}
	return longest
}

// windowNames names a few of the windows of a machine, or of either.
func (p *Problem) windowNames(machine int) string {
	var names []string
	for _, w := range p.Windows {
		name := fmt.Sprintf("%q", w.ID)
		if w.ID == "" {
			name = "one of " + spoken(w.Duration)
		}
		if (machine == 0 || w.Machine == 0 || w.Machine == machine) && len(names) < 4 && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

func spoken(length Time) string {
	text := (time.Duration(length) * time.Millisecond).String()
	return strings.Replace(strings.Replace(text, "m0s", "m", 1), "h0m", "h", 1)
}
