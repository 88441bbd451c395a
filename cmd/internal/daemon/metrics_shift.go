package daemon

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/production"
	"example.com/tandem/engine/cell"
)

// shiftMetricsWait is how long a scrape waits for the report. It goes without those figures if the loop is stuck.
const shiftMetricsWait = 2 * time.Second

// writeShiftMetrics writes the main figures of the present shift's report.
func (d *Daemon) writeShiftMetrics(ctx context.Context, w io.Writer) {
	if d.config.History.Keep == 0 {
		return
	}
	if report := d.shiftReport(ctx); report != nil {
		writeReportMetrics(w, report)
	}
}

// shiftReport is the present shift's report, or nil if that cannot be had soon.
func (d *Daemon) shiftReport(ctx context.Context) *cell.ProductionReport {
	ctx, cancel := context.WithTimeout(ctx, shiftMetricsWait)
	defer cancel()
	// This is not Request, which would count the scrape as one, and wait for as long as the loop is behind.
	answered := make(chan cell.Reply, 1)
	ask := func(cell.Reply) {
		d.answerInBackground(codec.Request{Report: &codec.ReportQuery{}}, func(reply cell.Reply) { answered <- reply })
	}
	select {
	case d.inbox <- input{done: ask}:
	case <-ctx.Done():
	}
	select {
	case reply := <-answered:
		return reply.Report
	case <-ctx.Done():
		return nil
	}
}

func writeReportMetrics(w io.Writer, r *cell.ProductionReport) {
	var name string
	family := func(suffix, help string) {
		name = "tandem_shift_" + suffix
		fmt.Fprintf(w, "# HELP %s %s\n# TYPE %[1]s gauge\n", name, help)
	}
	sample := func(labels string, value *float64) {
		text := "NaN" // there is nothing to take a share or a mean of
		if value != nil {
			text = strconv.FormatFloat(*value, 'f', -1, 64)
		}
		fmt.Fprintf(w, "%s%s %s\n", name, labels, text)
	}
	var shift cell.ShiftTotal
	if len(r.Shifts) > 0 {
		shift = r.Shifts[len(r.Shifts)-1]
	}
	for _, figure := range []struct {
		suffix, help string
		value        *float64
	}{
		{"start_timestamp_seconds", "When the present shift began.", new(r.Start.Sub(0).Seconds())},
		{"jobs_planned", "Jobs that the plan expects of the shift.", new(float64(shift.JobsPlanned))},
		{"jobs_done", "Jobs done in the shift.", new(float64(r.JobsDone))},
		{"jobs_scrapped", "Jobs scrapped in the shift.", new(float64(r.JobsScrapped))},
		{"pieces_done", "Good pieces of the jobs done in the shift.", new(float64(r.PiecesDone))},
		{"pieces_scrapped", "Pieces scrapped in the shift.", new(float64(r.PiecesScrapped))},
		{"on_time_ratio", "The share of the shift's done jobs with a due date that met it.", r.OnTime},
		{"flow_time_seconds", "The mean time from arrival to end of the shift's done jobs.", r.FlowTime},
	} {
		family(figure.suffix, figure.help)
		sample("", figure.value)
	}
	family("machine_seconds", "Where each machine's time has gone in the shift.")
	for _, m := range r.Machines {
		for _, state := range production.States {
			sample(fmt.Sprintf(`{machine="%d",state=%q}`, m.Machine, state), new(m.Time[state]))
		}
	}
	for i, figure := range []string{"availability", "performance", "quality", "oee"} {
		family(figure+"_ratio", "Each machine's "+figure+" in the shift.")
		for _, m := range r.Machines {
			sample(fmt.Sprintf(`{machine="%d"}`, m.Machine), [...]*float64{m.Availability, m.Performance, m.Quality, m.OEE}[i])
		}
	}
}
