package cell_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// bench stands in for the daemon: it stores, wakes and searches, and writes down what the cell does.
type bench struct {
	t         *testing.T
	out       strings.Builder
	settings  cell.Settings
	cell      *cell.Cell
	store     map[string][]byte
	clock     cell.Clock
	wake      engine.Time // an uptime; zero if none
	snapshot  *cell.Snapshot
	lastOrder []string
	underWay  *cell.Improvement

	mute     bool // the machines answer nothing by themselves
	automate bool // they finish when the forecast says
	noSearch bool
	details  bool
	shown    []string // only log lines with one of these in them
}

var searchOptions = engine.Options{Work: 300_000, Threads: 1}

func zoneNamed(t *testing.T, name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, settings: cell.DefaultSettings(), store: map[string][]byte{}, shown: []string{""}}
	zone := zoneNamed(t, "Europe/Berlin")
	b.settings.Zone = zone
	b.clock.Wall = cell.InstantOf(time.Date(2027, 1, 11, 8, 0, 0, 0, zone)) // a Monday
	return b
}

func (b *bench) boot() {
	var records []cell.Record
	for _, key := range slices.Sorted(maps.Keys(b.store)) {
		records = append(records, cell.Record{Key: key, Value: b.store[key]})
	}
	err := b.settings.Validate(b.clock.Wall)
	if err == nil {
		b.cell, err = cell.Open(b.settings, records, 0)
	}
	if err != nil {
		b.t.Fatal(err)
	}
	b.clock.Uptime = 0
	b.step(cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true})
}

func (b *bench) step(events ...cell.Event) {
	if b.cell == nil {
		b.boot()
	}
	effects := b.cell.Step(b.clock, events...)
	for _, change := range effects.Changes {
		if b.store[change.Key] = change.Value; change.Value == nil {
			delete(b.store, change.Key)
		}
	}
	if b.wake = 0; effects.Wake > 0 {
		b.wake = b.clock.Uptime + effects.Wake
	}
	if effects.Snapshot != nil {
		b.snapshot = effects.Snapshot
	}
	for _, reply := range effects.Replies {
		b.printReply(reply)
	}
	for _, notice := range effects.Notices {
		b.log("event " + string(notice.Kind) + ": " + notice.Message)
	}
	for _, query := range effects.Queries {
		b.log(fmt.Sprintf("query machine %d about order %d", query.Machine, query.Order))
	}
	var answers []cell.Event
	for _, order := range effects.Orders {
		line := fmt.Sprintf("order %d: machine %d, job %s, %s", order.Number, order.Machine, order.Job, length(order.Duration))
		if order.Changeover {
			line += fmt.Sprintf(", change over from %q to %q", order.From, order.Product)
		} else if order.Quantity != 0 {
			line += fmt.Sprintf(", %d of %s", order.Quantity, order.Product)
		}
		if b.details {
			line += fmt.Sprintf(", start within %s, %d bytes of data", length(order.StartBy.Sub(b.clock.Wall)), len(order.Data))
		}
		b.log(line)
		switch {
		case b.mute, b.settings.Manual[order.Machine-1]:
		case b.settings.Timer[order.Machine-1]:
			answers = append(answers, cell.Delivered{Order: order.Number})
		default:
			answers = append(answers, cell.Report{Machine: order.Machine, State: cell.Started, Order: order.Number})
		}
	}
	if len(answers) > 0 {
		b.step(answers...)
	}
	if effects.Search && !b.noSearch {
		b.step(b.search())
	}
}

func (b *bench) search() *cell.Improvement {
	improvement, err := b.snapshot.Search(b.t.Context(), searchOptions, nil, false)
	if err != nil {
		b.t.Fatal(err)
	}
	return improvement
}

// advance lets time pass, with every wake-up on the way.
func (b *bench) advance(by engine.Time) {
	if b.cell == nil {
		b.boot()
	}
	for end := b.clock.Uptime + by; ; {
		next, reports := end, []cell.Event(nil)
		if b.wake > 0 {
			next = min(next, b.wake)
		}
		machines := b.snapshot.State().Machines
		for _, m := range machines {
			if b.automate && m.Current != nil {
				next = min(next, b.clock.Uptime+m.Current.End.Sub(b.clock.Wall))
			}
		}
		b.clock = cell.Clock{Wall: b.clock.Wall.Add(next - b.clock.Uptime), Uptime: next}
		for _, m := range machines {
			if b.automate && m.Current != nil && m.Current.End <= b.clock.Wall {
				reports = append(reports, cell.Report{Machine: m.Machine, State: cell.Finished, Order: m.Current.Order})
			}
		}
		if b.step(reports...); next == end {
			return
		}
	}
}

func length(t engine.Time) string {
	text := (time.Duration(t) * time.Millisecond).String()
	return strings.Replace(strings.Replace(text, "m0s", "m", 1), "h0m", "h", 1)
}

// when is a time of day, with the date if that is not today.
func (b *bench) when(i cell.Instant) string {
	t := i.Time().In(b.settings.Zone)
	text := strings.TrimSuffix(t.Format(time.TimeOnly), ":00")
	if t.Format(time.DateOnly) != b.clock.Wall.Time().In(b.settings.Zone).Format(time.DateOnly) {
		return t.Format("Mon 2 Jan ") + text
	}
	return text
}

func (b *bench) print(line string) { b.out.WriteString(line + "\n") }

func (b *bench) log(line string) {
	for _, text := range b.shown {
		if strings.Contains(line, text) {
			b.print(b.clock.Wall.Time().In(b.settings.Zone).Format("Mon ") + b.when(b.clock.Wall) + " " + line)
			return
		}
	}
}

func (b *bench) printReply(reply cell.Reply) {
	if e := reply.Error; e != nil {
		b.print(fmt.Sprintf("refused (%s, %s): %s", e.Code, e.Field, e.Message))
	}
	if reply.Duplicate {
		b.print("duplicate")
	}
	for _, job := range reply.Jobs[:min(len(reply.Jobs), 4)] {
		switch {
		case job.Duplicate && job.Ended != 0:
			b.log(fmt.Sprintf("reply: %s is %s since %s: %s", job.ID, job.State, b.when(job.Ended), job.Reason))
		case job.End2 == 0:
			b.log(fmt.Sprintf("reply: %s is %s", job.ID, job.State))
		case job.Provisional && b.details:
			b.log(fmt.Sprintf("reply: %s ends %s, late until searched", job.ID, b.when(job.End2)))
		default:
			b.log(fmt.Sprintf("reply: %s ends %s", job.ID, b.when(job.End2)))
		}
	}
	for _, note := range reply.Notes {
		b.print("note: " + note)
	}
	if reply.Skipped != nil {
		b.log("skipped: " + b.describe(*reply.Skipped))
	}
	if reply.Window != nil {
		b.log("reply: " + b.describe(*reply.Window))
	}
	for _, c := range reply.Conflicts {
		b.print(fmt.Sprintf("conflict: job %s on machine %d until %s", c.Job, c.Machine, b.when(c.End)))
	}
	if e := reply.Explanation; e != nil {
		b.printExplanation(e)
	}
	if q := reply.Quote; q != nil {
		b.print(fmt.Sprintf("added cost %g, delays %v", q.AddedCost, q.Delays))
	}
	if reply.Suggestion != nil {
		for _, o := range reply.Options {
			b.print(fmt.Sprintf("option %s-%s: added cost %g, finish %+g s, made late %v", b.when(o.Start), b.when(o.End), o.AddedCost, o.FinishDelay, o.MadeLate))
			if b.details {
				b.print(fmt.Sprintf("  delay %g min, off hours %t: %s", o.DelayMinutes, o.OffHours, o.Cause))
			}
		}
	}
}

func (b *bench) printExplanation(e *cell.Explanation) {
	if b.print(e.Summary); e.Arrived == 0 {
		b.t.Error("the explanation has no time of arrival")
	}
	total := e.WorkMinutes
	for _, cause := range e.Causes {
		b.print(fmt.Sprintf("  %s: %g min", strings.Join(append([]string{cause.Kind}, cause.Jobs...), " "), cause.Minutes))
		total += cause.Minutes
	}
	if whole := e.End2.Sub(e.Arrived).Seconds() / 60; e.End2 != 0 && (total < whole-0.1 || total > whole+0.1) {
		b.t.Errorf("the causes add up to %g minutes, not %g", total, whole)
	}
}

func (b *bench) describe(stop cell.Stop) string {
	text := fmt.Sprintf("%s %s", stop.Kind, stop.ID)
	if stop.Start != 0 {
		text += fmt.Sprintf(" %s for %s", b.when(stop.Start), length(stop.End.Sub(stop.Start)))
	}
	if stop.Provisional {
		text += ", provisional"
	}
	return text
}

func (b *bench) printPlan() {
	plan := b.snapshot.Plan()
	for _, j := range plan.Jobs {
		b.print(fmt.Sprintf("%s %s-%s %s-%s %s", j.ID, b.when(j.Start1), b.when(j.End1), b.when(j.Start2), b.when(j.End2), j.State))
	}
	for _, c := range plan.Changeovers {
		b.print(fmt.Sprintf("machine %d changes to %q for %s, %s-%s", c.Machine, c.To, c.Job, b.when(c.Start), b.when(c.End)))
	}
	for _, u := range plan.Unplanned {
		b.print(fmt.Sprintf("%s %s: %s", u.ID, u.State, u.Reason))
	}
	for _, assumption := range plan.Assumptions {
		b.print("assuming: " + assumption)
	}
}

func (b *bench) printState() {
	state := b.snapshot.State()
	for _, m := range state.Machines {
		line := fmt.Sprintf("machine %d %s", m.Machine, m.Status)
		if m.Current != nil {
			line += fmt.Sprintf(", job %s with %g min left", m.Current.Job, m.Current.Remaining/60)
		}
		if m.Mounted != "" {
			line += ", set up for " + m.Mounted
		}
		if m.Idle != nil {
			line += fmt.Sprintf(" (%s: %s)", m.Idle.Code, m.Idle.Reason)
		}
		b.print(line)
	}
	if len(state.Buffer) > 0 {
		b.print(fmt.Sprint("in the buffer: ", state.Buffer))
	}
	for _, warning := range state.Warnings {
		if !slices.ContainsFunc(state.Machines[:], func(m cell.MachineState) bool { return m.Idle != nil && m.Idle.Reason == warning }) {
			b.print("warning: " + warning)
		}
	}
	for _, u := range state.Usage {
		b.print(fmt.Sprintf("usage of %s: %g min, %d jobs", u.Window, u.Running/60, u.Jobs))
	}
}
