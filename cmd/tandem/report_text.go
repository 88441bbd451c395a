package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/cmd/internal/production"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

const oeeDefinitions = `Availability  running time / scheduled time, which leaves out breaks, maintenance and time with no job to run
Performance   planned time / real time of the finished operations
Quality       good pieces / all pieces of the finished and failed operations
OEE           availability × performance × quality
`

// stopReasons put the cell's own reasons into words.
var stopReasons = map[string]string{
	"no_jobs": "no job to run", "upstream": "waiting for machine 1", "release": "no job released", "not_started": "ordered, not yet started",
	"gap": "no job fits before a stop", "link": "no link", "window": "for a stop", "changeover": "changeover not yet due",
}

func reportText(screen term.Screen, r *cell.ProductionReport, all bool) string {
	zone := zoneOf(cell.State{Timezone: r.Timezone})
	stops, products := r.Stops, r.Products
	if !all {
		stops = slices.DeleteFunc(slices.Clone(stops), func(s cell.StopTotal) bool { return s.Seconds < 1 })
		stops, products = stops[:min(len(stops), 10)], products[:min(len(products), 40)]
	}
	parts := []string{
		screen.Paint(term.Bold, spanText(r.Start, r.End, zone)+" ("+term.Safe(r.Timezone)+")") + "\n",
		screen.Table(jobsTable(&r.Production)), screen.Table(machinesTable(&r.Production)),
	}
	add := func(t *term.Table, rows, of int) {
		if rows > 0 {
			parts = append(parts, screen.Table(t)+pick(rows < of, fmt.Sprintf("and %d more; --all lists them\n", of-rows), ""))
		}
	}
	add(periodsTable(r.Periods, zone), len(r.Periods), 0)
	if all || len(r.Shifts) <= 6 {
		add(shiftsTable(r.Shifts, zone), len(r.Shifts), 0)
	}
	add(lossesTable(stops), len(stops), len(r.Stops))
	add(productsTable(products), len(products), len(r.Products))
	return strings.Join(append(parts, screen.Paint(term.Dim, oeeDefinitions)), "\n")
}

func spanText(start, end cell.Instant, zone *time.Location) string {
	const dated = "Mon 2006-01-02 15:04"
	from, to := start.Time().In(zone), end.Time().In(zone)
	return from.Format(dated) + " to " + to.Format(pick(from.Format(time.DateOnly) == to.Format(time.DateOnly), "15:04", dated))
}

// shareText writes a share, or a dash if there is none.
func shareText(share *float64) string {
	if share == nil {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100**share)
}

// roughly writes a length to the tenth of a second.
func roughly(seconds float64) string { return term.Seconds(math.Round(seconds*10) / 10) }

func jobsTable(p *cell.Production) *term.Table {
	t := term.NewTable()
	t.Row("Done", term.Count(p.JobsDone, "job")+", "+term.Count(int(p.PiecesDone), "piece"))
	t.Row("Scrap", term.Count(p.JobsScrapped, "job")+", "+term.Count(int(p.PiecesScrapped), "piece"))
	if p.JobsCancelled > 0 {
		t.Row("Cancelled", term.Count(p.JobsCancelled, "job"))
	}
	if p.OnTime != nil {
		t.Row("On time", fmt.Sprintf("%s (%d of %d with a due date)", shareText(p.OnTime), p.JobsDue-p.JobsLate, p.JobsDue))
	}
	if p.FlowTime != nil {
		t.Row("Flow time", roughly(*p.FlowTime)+" on average")
	}
	return t
}

func machinesTable(p *cell.Production) *term.Table {
	t := term.NewTable("", ">MACHINE 1", ">", ">MACHINE 2", ">")
	share := func(m cell.MachineProduction, state string) string {
		recorded := p.End.Sub(p.Start).Seconds() - m.Time["unrecorded"]
		if state == "unrecorded" || recorded < 0.001 {
			return ""
		}
		return shareText(new(m.Time[state] / recorded))
	}
	first, second := p.Machines[0], p.Machines[1]
	const alwaysShown = 6 // of the states
	for i, state := range production.States {
		if a, b := first.Time[state], second.Time[state]; i < alwaysShown || max(a, b) >= 1 {
			t.Row(strings.ToUpper(state[:1])+state[1:], roughly(a), share(first, state), roughly(b), share(second, state))
		}
	}
	t.Row("Availability", "", shareText(first.Availability), "", shareText(second.Availability))
	t.Row("Performance", "", shareText(first.Performance), "", shareText(second.Performance))
	t.Row("Quality", "", shareText(first.Quality), "", shareText(second.Quality))
	t.Styled(term.Bold, "OEE", "", shareText(first.OEE), "", shareText(second.OEE))
	return t
}

func periodsTable(periods []cell.Production, zone *time.Location) *term.Table {
	t := term.NewTable("FROM", ">JOBS", ">PIECES", ">SCRAP", ">ON TIME", ">OEE 1", ">OEE 2")
	for _, p := range periods {
		t.Row(p.Start.Time().In(zone).Format("Mon 02 Jan 15:04"), strconv.Itoa(p.JobsDone), fmt.Sprint(p.PiecesDone), fmt.Sprint(p.PiecesScrapped),
			shareText(p.OnTime), shareText(p.Machines[0].OEE), shareText(p.Machines[1].OEE))
	}
	return t
}

func shiftsTable(shifts []cell.ShiftTotal, zone *time.Location) *term.Table {
	t := term.NewTable("SHIFT", ">JOBS DONE", ">PLANNED", ">PIECES DONE", ">PLANNED")
	for _, s := range shifts {
		t.Row(s.Start.Time().In(zone).Format("Mon 02 Jan 15:04")+s.End.Time().In(zone).Format("-15:04"),
			strconv.Itoa(s.JobsDone), strconv.Itoa(s.JobsPlanned), strconv.Itoa(s.PiecesDone), strconv.Itoa(s.PiecesPlanned))
	}
	return t
}

func lossesTable(stops []cell.StopTotal) *term.Table {
	t := term.NewTable("STOP", ">MACHINE", ">TIME", ">COUNT", "REASON?")
	for _, s := range stops {
		reason := s.Reason
		if s.State != "down" && s.State != "maintenance" { // those have the user's own words
			reason = cmp.Or(stopReasons[reason], reason)
		}
		t.Row(s.State, strconv.Itoa(s.Machine), roughly(s.Seconds), strconv.Itoa(s.Count), reason)
	}
	return t
}

func productsTable(products []cell.ProductTotal) *term.Table {
	t := term.NewTable("PRODUCT", "WORK", ">MACHINE", ">COUNT", ">PLANNED", ">REAL", ">DIFFERENCE")
	for _, p := range products {
		difference := ""
		if p.Planned > 0 {
			difference = fmt.Sprintf("%+.1f%%", 100*(p.Real/p.Planned-1))
		}
		t.Row(cmp.Or(p.Product, "(none)"), string(p.Kind), strconv.Itoa(p.Machine), strconv.Itoa(p.Count), roughly(p.Planned), roughly(p.Real), difference)
	}
	return t
}
