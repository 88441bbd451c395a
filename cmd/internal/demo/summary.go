package demo

import (
	"fmt"
	"io"
	"math"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Summary compares Tandem with first-come-first-served on the jobs that were sent.
type Summary struct {
	Jobs      int     `json:"jobs"`
	Done      int     `json:"done"`
	Orders    int     `json:"orders"`
	Tandem    Outcome `json:"tandem"`
	FirstCome Outcome `json:"first_come_first_served"`
}

// Outcome is how the jobs fare under one policy.
type Outcome struct {
	MeanFlowTime float64 `json:"mean_flow_time"` // seconds
	Late         int     `json:"late"`
}

// summarise compares the two policies. Tandem's ends come from what the machines did, and from its plan for unfinished
// jobs. The other policy gets the same arrivals, stops, run times and buffer, takes the planned time for each
// changeover, and loses no time to messages.
func (d *demo) summarise() (*Summary, error) {
	view, _ := d.daemon.Watch()
	ends, lengths := map[string]cell.Instant{}, map[string][2]engine.Time{}
	for _, job := range view.Snapshot.Plan().Jobs {
		ends[job.ID] = job.End2
	}
	runs := d.shop.Runs()
	summary := &Summary{Orders: len(runs) + len(d.shop.Changeovers())}
	for _, run := range runs {
		if run.End.IsZero() {
			continue
		}
		both := lengths[run.Job]
		both[run.Machine-1] = engine.Time(run.Work.Milliseconds())
		if lengths[run.Job] = both; run.Machine == 2 {
			ends[run.Job] = cell.InstantOf(run.End)
			summary.Done++
		}
	}
	zero := d.sent[0].Release
	problem := engine.Problem{Products: products, Changeovers: changeovers, BufferSize: new(bufferSize)}
	var order []string
	for _, job := range d.sent[:min(len(d.sent), engine.MaxJobs)] {
		if end, known := ends[job.ID]; known {
			actual := lengths[job.ID] // zero where the operation has not ended, so that the product's time counts
			problem.Jobs = append(problem.Jobs, engine.Job{ID: job.ID, Product: job.Product, Quantity: job.Quantity, P1: actual[0], P2: actual[1],
				Release: job.Release.Sub(zero), Due: new(job.Due.Sub(zero))})
			order = append(order, job.ID)
			summary.Tandem.add(problem.Jobs[len(order)-1], end.Sub(zero))
		}
	}
	for _, stop := range d.stops {
		problem.Windows = append(problem.Windows, engine.Window{Machine: stop.Machine, Kind: stop.Kind, Start: stop.Start.Sub(zero), Duration: stop.Duration})
	}
	const mostOccurrences = 200
	recurring, err := d.config.Settings.Upcoming(zero, mostOccurrences)
	if err != nil {
		return nil, err
	}
	for _, stop := range recurring {
		problem.Windows = append(problem.Windows, engine.Window{Machine: stop.Machine, Start: stop.Start.Sub(zero), Duration: stop.End.Sub(stop.Start)})
	}
	plan, err := engine.Repair(problem, order)
	if err != nil {
		return nil, err
	}
	for i, slot := range plan.Jobs {
		summary.FirstCome.add(problem.Jobs[i], slot.End2)
	}
	summary.Jobs = len(order)
	for _, outcome := range []*Outcome{&summary.Tandem, &summary.FirstCome} {
		outcome.MeanFlowTime = math.Round(outcome.MeanFlowTime / float64(max(1, summary.Jobs)))
	}
	return summary, nil
}

func (o *Outcome) add(job engine.Job, end engine.Time) {
	if o.MeanFlowTime += (end - job.Release).Seconds(); end > *job.Due {
		o.Late++
	}
}

// Print writes the summary for people.
func (s *Summary) Print(w io.Writer) error {
	table := term.NewTable("", ">Mean flow time", ">Late jobs")
	table.Styled(term.Bold, "Tandem", term.Seconds(s.Tandem.MeanFlowTime), fmt.Sprint(s.Tandem.Late))
	table.Row("first-come-first-served", term.Seconds(s.FirstCome.MeanFlowTime), fmt.Sprint(s.FirstCome.Late))
	saved, word := 100*(1-s.Tandem.MeanFlowTime/max(1, s.FirstCome.MeanFlowTime)), "shorter"
	if saved < 0 {
		word = "longer"
	}
	_, err := fmt.Fprintf(w, "\nSummary: %s arrived and %d are done. The machines ran %s, each once.\n\n%s\n"+
		"Flow time is %.0f%% %s with Tandem. Both rows have the same jobs, run times, buffer and stops; unfinished jobs count by their forecast.\n",
		term.Count(s.Jobs, "job"), s.Done, term.Count(s.Orders, "order"), term.Of(w).Table(table), math.Abs(saved), word)
	return err
}
