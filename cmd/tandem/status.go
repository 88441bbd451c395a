package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type statusCommand struct {
	Job   string `arg:"" optional:"" help:"Explain why this job ends when it does."`
	Watch bool   `short:"w" help:"Keep showing it, until Ctrl-C."`
	All   bool   `help:"List every job, not only the first ten."`
	JSON  bool   `help:"Print JSON; with --watch, a line for each change."`
	remoteCell
}

func (*statusCommand) Help() string {
	return `Examples:

    tandem status --watch
    tandem status J7 --url http://cell1:8080`
}

func (s *statusCommand) Run(ctx context.Context, out *console) error {
	c, err := s.connect(out)
	if err != nil {
		return err
	}
	screen := term.Of(out.stdout)
	text, err := s.look(ctx, c, screen)
	if err != nil || !s.Watch {
		return cmp.Or(out.print(text), err)
	}
	c.retryFor = 0 // a lost cell must show at once
	for shown := ""; ; {
		if text != shown {
			if err := out.print(s.frame(screen, text)); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
		shown = text
		if text, err = s.look(ctx, c, screen); ctx.Err() != nil {
			return nil //nolint:nilerr // Ctrl-C is how a watch ends
		} else if err != nil {
			text = s.lost(screen, err)
		}
	}
}

func (s *statusCommand) frame(screen term.Screen, text string) string {
	if s.JSON {
		return text
	}
	return pick(screen.Live, "\x1b[H\x1b[2J"+text, text+"\n")
}

func (s *statusCommand) lost(screen term.Screen, err error) string {
	if s.JSON {
		line, _ := jsonLine(map[string]string{"error": err.Error()})
		return line
	}
	return screen.Paint(term.Red, term.Safe(err.Error())) + "\n"
}

func jsonLine(result any) (string, error) {
	line, err := json.Marshal(result)
	return string(line) + "\n", err
}

func (s *statusCommand) look(ctx context.Context, c *client, screen term.Screen) (string, error) {
	state, err := view[cell.State](ctx, c, "state")
	if err != nil {
		return "", err
	}
	zone := zoneOf(state)
	at := func(t cell.Instant) string { return clockText(t, state.Time, zone) }
	if s.Job != "" {
		body, _ := json.Marshal(map[string]string{"id": s.Job})
		reply, err := c.request(ctx, "job/explain", body)
		switch {
		case s.JSON && reply.text != nil:
			return strings.TrimSpace(string(reply.text)) + "\n", err
		case err != nil || reply.Explanation == nil:
			return "", err
		}
		return explanationText(screen, reply.Explanation, at), nil
	}
	plan, err := view[cell.Plan](ctx, c, "plan")
	switch {
	case err != nil:
		return "", err
	case s.JSON:
		return jsonLine(map[string]any{"state": state, "plan": plan})
	}
	return stateText(screen, state, at) + s.queueText(screen, plan, showsHolds(state, plan), at), nil
}

func stateText(screen term.Screen, state cell.State, at func(cell.Instant) string) string {
	text := fmt.Sprintf("As of %s (%s): %s, %d forecast late", at(state.Time), term.Safe(state.Timezone), term.Count(state.OpenJobs, "open job"), state.LateJobs)
	if state.Paused {
		text += ", " + screen.Paint(term.Yellow, "PAUSED")
	}
	table := term.NewTable("machine", "status", "mounted?", "next", "now")
	for _, m := range state.Machines {
		next, now := "-", []string{}
		if m.Next != nil {
			next = m.Next.Job + " at " + at(m.Next.Start)
		}
		if m.Current != nil {
			now = append(now, fmt.Sprintf("%s until %s (order %d)", m.Current.Job, at(m.Current.End), m.Current.Order))
		}
		if c := m.Changeover; c != nil {
			now = append(now, changeoverText(c, at))
		}
		if m.Idle != nil && (m.Changeover == nil || m.Idle.Code != "changeover") {
			now = append(now, m.Idle.Reason)
		}
		if !m.LinkUp && (m.Idle == nil || m.Idle.Code != "link") {
			now = append(now, "no link: "+m.LinkReason)
		}
		trouble := !m.LinkUp || m.Status == "down" || m.Status == "overrun"
		table.Styled(term.Style(pick(trouble, string(term.Red), "")), strings.TrimSpace(fmt.Sprint(m.Machine, " ", m.Name)), m.Status, m.Mounted, next, strings.Join(now, "; "))
	}
	text += "\n\n" + screen.Table(table) + bufferText(state)
	for _, warning := range state.Warnings {
		text += screen.Paint(term.Yellow, "Warning: "+term.Safe(warning)) + "\n"
	}
	return text
}

func changeoverText(c *cell.Changeover, at func(cell.Instant) string) string {
	text := fmt.Sprintf("%s for %s until %s", term.Change(c.From, c.To), c.Job, at(c.End))
	switch c.By {
	case cell.ChangeoverByOrder:
		return fmt.Sprintf("%s (order %d)", text, c.Order)
	case cell.ChangeoverByTimer:
		return text + " (timer)"
	default:
		return text + " (an operator must say that it is done)"
	}
}

// bufferText is empty for a cell with no buffer, and for an unlimited one of which the state lists nothing.
func bufferText(state cell.State) string {
	const mostShown, mostInState = 10, 200
	jobs := state.Buffer
	count := pick(len(jobs) >= mostInState, "at least ", "") + term.Count(len(jobs), "job")
	if size := state.BufferSize; size != nil && *size > 0 {
		count += " in " + term.Count(*size, "place")
	} else if len(jobs) == 0 {
		return ""
	}
	if len(jobs) > 0 {
		count += " (" + term.Safe(strings.Join(jobs[:min(len(jobs), mostShown)], ", ")) + pick(len(jobs) > mostShown, ", …)", ")")
	}
	return "Buffer: " + count + "\n"
}

// showsHolds is false for a blocking cell with no products or changeovers, where a job holds machine 1 as a matter of course.
func showsHolds(state cell.State, plan cell.Plan) bool {
	return state.Transfer != engine.Blocking || len(plan.Changeovers) > 0 || slices.ContainsFunc(plan.Jobs, func(j cell.PlannedJob) bool { return j.Product != "" })
}

func (s *statusCommand) queueText(screen term.Screen, plan cell.Plan, holds bool, at func(cell.Instant) string) (text string) {
	list := func(noun string, count int, table *term.Table, row func(i int)) {
		shown := count
		if !s.All {
			shown = min(count, 10)
		}
		for i := range shown {
			row(i)
		}
		if count > 0 {
			text += "\n" + screen.Table(table) + pick(shown < count, "and "+term.Count(count-shown, "more "+noun)+" (--all)\n", "")
		}
	}
	jobs := term.NewTable("job", "product?", "state", "starts", "leaves 1?", "ends", safeEndColumn, "due", onTimeColumn, "")
	list("job", len(plan.Jobs), jobs, func(i int) {
		j := plan.Jobs[i]
		style, note := lateness(j.Late)
		jobs.Styled(style, j.ID, term.Lot(j.Product, j.Quantity), string(j.State)+pick(j.Next, ", rush", ""), at(j.Start1), pick(holds && j.Leaves1 != 0, at(j.Leaves1), ""), at(j.End2),
			safeEndText(j.End2P90, at), at(j.Due), chanceText(j.OnTime), note)
	})
	text += sequencesText(plan, s.All)
	changeovers := term.NewTable("changeover for", "machine", "from", "to", "start", "end")
	list("changeover", len(plan.Changeovers), changeovers, func(i int) {
		c := plan.Changeovers[i]
		changeovers.Row(c.Job, machineName(c.Machine), cmp.Or(c.From, "-"), cmp.Or(c.To, "-"), at(c.Start), at(c.End))
	})
	unplanned := term.NewTable("not planned", "reason")
	list("job", len(plan.Unplanned), unplanned, func(i int) { unplanned.Row(plan.Unplanned[i].ID, plan.Unplanned[i].Reason) })
	windows := term.NewTable("window", "kind", "machine", "start", "end", "")
	list("window", len(plan.Windows), windows, func(i int) {
		w := plan.Windows[i]
		windows.Row(w.ID, string(w.Kind), machineName(w.Machine), at(w.Start), at(w.End), pick(w.Provisional, "may move", ""))
	})
	if len(plan.Jobs) > 0 {
		text += fmt.Sprintf("\nThe plan ends at %s and costs %s (%s).\n", at(planEnd(plan)), term.Number(plan.Cost),
			quality(&engine.Plan{Cost: plan.Cost, LowerBound: plan.LowerBound, Optimal: plan.Optimal}))
	}
	if plan.BoundCovers != "" && len(plan.Jobs) > 0 {
		text += "That is measured against " + term.Safe(plan.BoundCovers) + ".\n"
	}
	for _, assumption := range plan.Assumptions {
		text += "Note: " + term.Safe(assumption) + "\n"
	}
	return text + noDatesText(plan.NoDates)
}

// minutesText writes minutes as a duration. It rounds to seconds, since the figure has only hundredths of a minute.
func minutesText(minutes float64) string { return term.Seconds(math.Round(minutes * 60)) }

func explanationText(screen term.Screen, e *cell.Explanation, at func(cell.Instant) string) string {
	text := term.Safe(e.Summary) + "\n"
	if e.WorkMinutes == 0 && len(e.Causes) == 0 {
		return text
	}
	table := term.NewTable(">time", "cause")
	table.Row(minutesText(e.WorkMinutes), "its own work")
	for _, cause := range e.Causes {
		table.Row(minutesText(cause.Minutes), cause.Text)
	}
	return text + fmt.Sprintf("\nArrived %s, ends %s%s.\n%s\n", at(e.Arrived), at(e.End2), pick(e.Due != 0, ", due "+at(e.Due), ""), datesSentence(e.JobStatus, at)) + screen.Table(table)
}
