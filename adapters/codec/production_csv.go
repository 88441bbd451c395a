package codec

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"example.com/tandem/engine/cell"
)

// figureRows is a report as one table with a row for each figure, which a spreadsheet can filter or pivot.
type figureRows struct {
	zone *time.Location
	rows [][]string
}

// subject is what some figures are about.
type subject struct {
	section         string
	start, end      cell.Instant
	machine         int
	product, reason string
}

// add writes no row for a figure that is absent.
func (t *figureRows) add(of subject, figure string, number *float64) {
	if number == nil {
		return
	}
	local := func(at cell.Instant) string { return at.Time().In(t.zone).Format(time.RFC3339) }
	machine := ""
	if of.machine != 0 {
		machine = strconv.Itoa(of.machine)
	}
	t.rows = append(t.rows, []string{of.section, local(of.start), local(of.end), machine, escapeFormula(of.product), escapeFormula(of.reason),
		escapeFormula(figure), strconv.FormatFloat(*number, 'f', -1, 64)})
}

func figure[N int | int64](count N) *float64 { return new(float64(count)) }

func (t *figureRows) addProduction(section string, p *cell.Production) {
	of := subject{section: section, start: p.Start, end: p.End}
	t.add(of, "jobs_done", figure(p.JobsDone))
	t.add(of, "pieces_done", figure(p.PiecesDone))
	t.add(of, "jobs_scrapped", figure(p.JobsScrapped))
	t.add(of, "pieces_scrapped", figure(p.PiecesScrapped))
	t.add(of, "jobs_cancelled", figure(p.JobsCancelled))
	t.add(of, "jobs_with_due", figure(p.JobsDue))
	t.add(of, "jobs_late", figure(p.JobsLate))
	t.add(of, "on_time", p.OnTime)
	t.add(of, "flow_time_seconds", p.FlowTime)
	for _, m := range p.Machines {
		of.machine = m.Machine
		for _, state := range slices.Sorted(maps.Keys(m.Time)) {
			t.add(of, state+"_seconds", new(m.Time[state]))
		}
		t.add(of, "operations", figure(m.Operations))
		t.add(of, "failed", figure(m.Failed))
		t.add(of, "changeovers", figure(m.Changeovers))
		t.add(of, "breakdowns", figure(m.Breakdowns))
		t.add(of, "availability", m.Availability)
		t.add(of, "performance", m.Performance)
		t.add(of, "quality", m.Quality)
		t.add(of, "oee", m.OEE)
	}
}

// WriteReportCSV writes a report with a row for each figure. Dates are in the cell's zone.
func WriteReportCSV(w io.Writer, report *cell.ProductionReport) error {
	t := figureRows{zone: time.UTC, rows: [][]string{{"section", "start", "end", "machine", "product", "reason", "figure", "value"}}}
	if zone, err := LoadZone(report.Timezone); err == nil {
		t.zone = zone
	}
	t.addProduction("total", &report.Production)
	for i := range report.Periods {
		t.addProduction("period", &report.Periods[i])
	}
	for _, s := range report.Shifts {
		of := subject{section: "shift", start: s.Start, end: s.End}
		t.add(of, "jobs_planned", figure(s.JobsPlanned))
		t.add(of, "jobs_done", figure(s.JobsDone))
		t.add(of, "pieces_planned", figure(s.PiecesPlanned))
		t.add(of, "pieces_done", figure(s.PiecesDone))
	}
	for _, s := range report.Stops {
		of := subject{"stop", report.Start, report.End, s.Machine, "", s.Reason}
		t.add(of, s.State+"_count", figure(s.Count))
		t.add(of, s.State+"_seconds", &s.Seconds)
	}
	for _, p := range report.Products {
		of := subject{string(p.Kind), report.Start, report.End, p.Machine, p.Product, ""}
		t.add(of, "count", figure(p.Count))
		if p.Kind == cell.HistoryOperation {
			t.add(of, "pieces", figure(p.Pieces))
		}
		t.add(of, "planned_seconds", &p.Planned)
		t.add(of, "expected_seconds", &p.Expected)
		t.add(of, "real_seconds", &p.Real)
	}
	return csv.NewWriter(w).WriteAll(t.rows)
}
