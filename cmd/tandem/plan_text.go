package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/gantt"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

// planText writes a plan for people. The summary comes last, since a long plan would scroll it away.
func planText(screen term.Screen, file *codec.File, plan *engine.Plan, chart *gantt.Chart) string {
	at := timeWriter(file, plan.Jobs)
	var parts []string
	if len(plan.Jobs) > 0 {
		asked := jobsByID(&file.Problem)
		jobs := term.NewTable(">#", "job", "product?", ">start 1", ">end 1", ">leaves 1?", ">start 2", ">end 2", "")
		for i, s := range plan.Jobs {
			style, note := lateness(chart.Late[i].Seconds())
			leaves := ""
			if chart.Leaves1 != nil && chart.Leaves1[i] > s.End1 {
				leaves = at(chart.Leaves1[i])
			}
			jobs.Styled(style, strconv.Itoa(i+1), s.ID, term.Lot(asked[s.ID].Product, asked[s.ID].Quantity), at(s.Start1), at(s.End1), leaves, at(s.Start2), at(s.End2), note)
		}
		parts = append(parts, screen.Table(jobs))
	}
	if len(plan.Changeovers) > 0 {
		changeovers := term.NewTable("changeover for", "machine", "from", "to", ">start", ">end")
		for _, c := range plan.Changeovers {
			changeovers.Row(c.Job, machineName(c.Machine), cmp.Or(c.From, "-"), cmp.Or(c.To, "-"), at(c.Start), at(c.End))
		}
		parts = append(parts, screen.Table(changeovers))
	}
	if stops := slices.DeleteFunc(slices.Clone(plan.Windows), func(w engine.Window) bool { return w.Kind == engine.Break }); len(stops) > 0 {
		windows := term.NewTable("maintenance", "machine", ">start", ">end")
		for _, w := range stops {
			windows.Row(cmp.Or(w.ID, "-"), machineName(w.Machine), at(w.Start), at(w.End()))
		}
		parts = append(parts, screen.Table(windows))
	}
	if len(plan.Jobs) > 0 {
		parts = append(parts, chart.Text(screen))
	}
	if len(plan.Unplanned) > 0 {
		unplanned := term.NewTable("unplanned", "reason")
		for _, job := range plan.Unplanned {
			unplanned.Styled(term.Red, job.ID, job.Reason)
		}
		parts = append(parts, screen.Table(unplanned))
	}
	return strings.Join(append(parts, screen.Table(summary(file, plan, chart.Late))), "\n")
}

func jobsByID(problem *engine.Problem) map[string]*engine.Job {
	jobs := make(map[string]*engine.Job, len(problem.Jobs))
	for i := range problem.Jobs {
		jobs[problem.Jobs[i].ID] = &problem.Jobs[i]
	}
	return jobs
}

// addLine gives a chart the plan's changeovers, its jobs' products, and the times for which jobs hold machine 1.
func addLine(chart *gantt.Chart, problem *engine.Problem, plan *engine.Plan) {
	asked := jobsByID(problem)
	products := make([]string, len(plan.Jobs))
	holds := false
	for i, slot := range plan.Jobs {
		if products[i] = asked[slot.ID].Product; products[i] != "" {
			chart.Products = products
		}
		holds = holds || plan.Leaves1[i] > slot.End1
	}
	chart.Changeovers = plan.Changeovers
	// Under plain blocking every job leaves machine 1 at its start on machine 2, which is shown anyway.
	if holds && (problem.Transfer != engine.Blocking || chart.Products != nil || len(plan.Changeovers) > 0) {
		chart.Leaves1 = plan.Leaves1
	}
}

func summary(file *codec.File, plan *engine.Plan, late []engine.Time) *term.Table {
	table := term.NewTable()
	table.Styled(term.Bold, "Cost", fmt.Sprintf("%s (%s)", term.Number(plan.Cost), quality(plan)))
	if !plan.Optimal {
		table.Row("Lower bound", term.Number(plan.LowerBound))
	}
	lateJobs := len(slices.DeleteFunc(slices.Clone(late), func(t engine.Time) bool { return t == 0 }))
	table.Row("Jobs", fmt.Sprintf("%d planned, %d late, %d unplanned", len(plan.Jobs), lateJobs, len(plan.Unplanned)))
	if len(plan.Changeovers) > 0 {
		var count [2]int
		for _, c := range plan.Changeovers {
			count[c.Machine-1]++
		}
		table.Row("Changeovers", fmt.Sprintf("%d on machine 1, %d on machine 2", count[0], count[1]))
	}
	if file.Dated {
		table.Row("Start", file.Problem.Start.Format("Mon 2006-01-02 15:04:05 ")+file.Problem.Start.Location().String())
	}
	table.Row("Makespan", term.Seconds(plan.Makespan))
	table.Row("Flow time", term.Seconds(plan.FlowTime)+" in all")
	if plan.Tardiness > 0 {
		table.Row("Tardiness", term.Seconds(plan.Tardiness)+" in all")
	}
	table.Row("Method", cmp.Or(plan.Method, "none needed")+", "+elapsed(plan.Elapsed))
	return table
}

func quality(plan *engine.Plan) string {
	if plan.Optimal {
		return "proven optimal"
	}
	return "gap " + percent(plan.Gap())
}

// percent writes a share as a percentage. It rounds up, so that a gap never reads smaller than it is.
func percent(share float64) string {
	return fmt.Sprintf("%.2f%%", max(0, math.Ceil(share*1e4-1e-9))/100)
}

func elapsed(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func lateness(seconds float64) (term.Style, string) {
	if seconds <= 0 {
		return "", ""
	}
	return term.Red, term.Seconds(seconds) + " late"
}

func machineName(machine int) string { return pick(machine == 0, "both", strconv.Itoa(machine)) }

// timeWriter shows a file's times as dates, as seconds, or, in a long plan, as h:mm:ss from time zero.
func timeWriter(file *codec.File, slots []engine.Slot) func(engine.Time) string {
	var last engine.Time
	layout := "Mon 02 Jan 15:04"
	for _, s := range slots {
		last = max(last, s.End2)
		if slices.ContainsFunc([]engine.Time{s.Start1, s.End1, s.Start2, s.End2}, func(t engine.Time) bool { return file.At(t)%60_000 != 0 }) {
			layout = "Mon 02 Jan 15:04:05"
		}
	}
	return func(t engine.Time) string {
		switch {
		case file.Dated:
			return file.At(t).Time().In(file.Problem.Start.Location()).Format(layout)
		case last < engine.Hour || t < 0:
			return term.Number(t.Seconds()) + " s"
		}
		return fmt.Sprintf("%d:%02d:%02d%s", t/engine.Hour, t/engine.Minute%60, t/engine.Second%60, term.Number((t % engine.Second).Seconds())[1:])
	}
}
