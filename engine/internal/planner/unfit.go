package planner

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// unfit finds those of the given jobs that fit in no gap between the recurring windows, and gives the reason for
// each. Results are cached, since checking a job may need a year of windows.
func (t *task) unfit(ids []string) map[string]string {
	if t.unfitReasons == nil {
		t.unfitReasons = map[string]string{}
	}
	asked := make(map[string]bool, len(ids))
	for _, id := range ids {
		asked[id] = true
	}
	alone := model.Problem{Transfer: t.Transfer, BufferSize: t.BufferSize, Margin: t.Margin}
	for j := range t.Jobs {
		job := &t.Jobs[j]
		if _, checked := t.unfitReasons[job.ID]; asked[job.ID] && !checked {
			work := t.Resolve(job)
			alone.Jobs = append(alone.Jobs, model.Job{ID: job.ID, P1: work.P[0], P2: work.P[1], MinWait: &work.MinWait, MaxWait: work.MaxWait})
			t.unfitReasons[job.ID] = ""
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

// unfitChangeovers finds the jobs of a plan whose changeover fits in no gap between the recurring windows, and gives
// the reason for each. The job after one of them changes over from the product before it.
func (t *task) unfitChangeovers(plan *model.Plan) map[string]string {
	if len(plan.Changeovers) == 0 {
		return nil
	}
	jobs := make(map[string]*model.Job, len(t.Jobs))
	for j := range t.Jobs {
		jobs[t.Jobs[j].ID] = &t.Jobs[j]
	}
	tooLong, reasons, state := t.shortestUnfit(plan.Changeovers, jobs), map[string]string{}, t.Ready
	for _, slot := range plan.Jobs {
		work, after := t.Resolve(jobs[slot.ID]), state
		for m := range 2 {
			if length := t.Catalogue.Changeover(m+1, state.Mounted[m], &work); length >= tooLong[m] && state.SetUpFor[m] != slot.ID {
				reasons[slot.ID] = fmt.Sprintf("its changeover of %s on machine %d fits in no gap between the recurring windows (%s)",
					formatLength(length), m+1, windowNames(&t.Problem, m+1))
			}
			if work.P[m] > 0 {
				after.Mounted[m], after.SetUpFor[m] = work.Product, ""
			}
		}
		if reasons[slot.ID] == "" {
			state = after
		}
	}
	return reasons
}

// shortestUnfit is, for each machine, the length of the shortest of the changeovers that fit in no gap, or endless.
func (t *task) shortestUnfit(changeovers []model.PlannedChangeover, jobs map[string]*model.Job) [2]model.Time {
	var alone model.Problem
	seen := map[[2]model.Time]bool{}
	for _, c := range changeovers {
		var times [2]model.Time
		if times[c.Machine-1] = t.Catalogue.Changeover(c.Machine, c.From, new(t.Resolve(jobs[c.Job]))); !seen[times] {
			alone.Jobs, seen[times] = append(alone.Jobs, model.Job{ID: strconv.Itoa(len(seen)), P1: times[0], P2: times[1]}), true
		}
	}
	shortest, reasons := [2]model.Time{endless, endless}, noRoomFor(alone, t.calendar)
	for _, job := range alone.Jobs {
		for m, length := range [...]model.Time{job.P1, job.P2} {
			if length > 0 && reasons[job.ID] != "" {
				shortest[m] = min(shortest[m], length)
			}
		}
	}
	return shortest
}

// noRoomFor times each job on its own, and gives a reason for each that finds no gap. It uses the regular pattern
// of the windows, so a skipped occurrence or the extra hour of a clock change makes no room.
func noRoomFor(alone model.Problem, calendar *model.ParsedCalendar) map[string]string {
	pattern, weekly := calendar.RegularPattern()
	reasons := map[string]string{}
	for _, reach := range []model.Time{16 * model.Day, 70 * model.Day, model.LongestPattern} {
		windows, err := pattern.Recurring(model.Span{End: reach + longestMargin(&alone)})
		if err != nil {
			break
		}
		alone.Windows = windows
		c := compile(&alone)
		var left []model.Job
		first := c.Walk()
		for j, job := range alone.Jobs {
			if c.millis(first.Peek(j).Free2) <= reach {
				delete(reasons, job.ID)
				continue
			}
			if reasons[job.ID] = c.whyUnfit(j, reach); !weekly || c.startsInAWeek(&first, j) {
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
func (c *compiled) startsInAWeek(first *shop.Walk, j int) bool {
	start1, _, _ := c.runAlone(1, j)
	start2, _, _ := c.runAlone(2, j)
	if c.Rules.IsNoWait() || c.Line != nil {
		start1 = first.Slot(j).Start1
	}
	return c.millis(max(start1, start2)) <= 7*model.Day
}

// runAlone places one operation of a job, with its margin, on an empty machine. It also gives the calendar that
// the operation is subject to.
func (c *compiled) runAlone(machine, j int) (start, end shop.Time, calendar *shop.Calendar) {
	length, calendar := c.Jobs[j].P1, c.Calendar1
	if machine == 2 {
		length, calendar = c.Jobs[j].P2, c.Calendar2
	}
	if line := c.Line; line != nil {
		length, calendar = length+line.Jobs[j].Margin[machine-1], line.CalendarsOf(j)[machine-1]
	}
	start, end = calendar.Run(0, length)
	return start, end, calendar
}

func (c *compiled) whyUnfit(j int, reach model.Time) string {
	p, job := c.problem, &c.problem.Jobs[j]
	for i, length := range [...]model.Time{job.P1, job.P2} {
		if _, end, calendar := c.runAlone(i+1, j); c.millis(end) > reach {
			what := formatLength(length)
			if margin := p.MarginOf(length); margin > 0 {
				what += " and a margin of " + formatLength(margin)
			}
			return fmt.Sprintf("its %s on machine %d fit in no gap between the recurring windows (%s); the longest gives %s",
				what, i+1, windowNames(p, i+1), formatLength(c.millis(shop.NewWorkClock(calendar).LongestGap())))
		}
	}
	rule := "under " + string(p.Transfer)
	switch work := p.Resolve(job); {
	case work.MaxWait != nil && p.Transfer != model.NoWait:
		rule = "with a max_wait of " + formatLength(*work.MaxWait)
	case p.BufferSize != nil:
		rule = "without a buffer"
	}
	if job.MinWait != nil && *job.MinWait > 0 {
		rule += " and with a min_wait of " + formatLength(*job.MinWait)
	}
	return fmt.Sprintf("%s its %s and %s fit together in no gap between the recurring windows (%s)", rule,
		formatLength(job.P1), formatLength(job.P2), windowNames(p, 0))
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
