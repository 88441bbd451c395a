package codec

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// At is the instant of a time in the file's problem.
func (f *File) At(t engine.Time) cell.Instant { return cell.InstantOf(f.Problem.Start).Add(t) }

// JSONTime is t as the file's plan has it: RFC 3339 if the file uses dates, and else seconds.
func (f *File) JSONTime(t engine.Time) json.RawMessage {
	if f.Dated {
		return appendQuoted(nil, f.At(t).Time().Format(time.RFC3339Nano))
	}
	return json.RawMessage(formatFloat(t.Seconds()))
}

// Late is how far past its due date each job of plan ends, in running order.
func (f *File) Late(plan *engine.Plan) []engine.Time {
	due := map[string]*engine.Time{}
	for _, job := range f.Problem.Jobs {
		due[job.ID] = job.Due
	}
	late := make([]engine.Time, len(plan.Jobs))
	for i, slot := range plan.Jobs {
		if due[slot.ID] != nil {
			late[i] = max(0, slot.End2-*due[slot.ID])
		}
	}
	return late
}

type planView struct {
	Cost            float64         `json:"cost"`
	LowerBound      float64         `json:"lower_bound"`
	Optimal         bool            `json:"optimal"`
	Method          string          `json:"method"`
	Seconds         float64         `json:"seconds"`
	FlowTime        float64         `json:"flow_time"`
	Makespan        float64         `json:"makespan"`
	Tardiness       float64         `json:"tardiness"`
	TotalCompletion float64         `json:"total_completion"`
	Start           cell.Instant    `json:"start,omitempty"`
	Timezone        string          `json:"timezone,omitempty"`
	Windows         []windowView    `json:"windows"`
	Jobs            []slotView      `json:"jobs"`
	Unplanned       []unplannedView `json:"unplanned,omitempty"`
}

type windowView struct {
	ID      string            `json:"id,omitempty"`
	Machine int               `json:"machine,omitempty"`
	Kind    engine.WindowKind `json:"kind"`
	Start   json.RawMessage   `json:"start"`
	End     json.RawMessage   `json:"end"`
}

type slotView struct {
	ID     string          `json:"id"`
	Start1 json.RawMessage `json:"start1"`
	End1   json.RawMessage `json:"end1"`
	Start2 json.RawMessage `json:"start2"`
	End2   json.RawMessage `json:"end2"`
}

type unplannedView struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

// WriteJSON writes a plan of the file's problem.
func (f *File) WriteJSON(w io.Writer, plan *engine.Plan) error {
	view := planView{
		Cost: plan.Cost, LowerBound: plan.LowerBound, Optimal: plan.Optimal, Method: plan.Method, Seconds: plan.Elapsed.Seconds(),
		FlowTime: plan.FlowTime, Makespan: plan.Makespan, Tardiness: plan.Tardiness, TotalCompletion: plan.TotalCompletion,
		Windows: []windowView{}, Jobs: make([]slotView, len(plan.Jobs)),
	}
	if f.Dated {
		view.Start, view.Timezone = f.At(0), f.Problem.Start.Location().String()
	}
	for _, stop := range plan.Windows {
		view.Windows = append(view.Windows, windowView{stop.ID, stop.Machine, stop.Kind, f.JSONTime(stop.Start), f.JSONTime(stop.End())})
	}
	for i, s := range plan.Jobs {
		view.Jobs[i] = slotView{s.ID, f.JSONTime(s.Start1), f.JSONTime(s.End1), f.JSONTime(s.Start2), f.JSONTime(s.End2)}
	}
	for _, job := range plan.Unplanned {
		view.Unplanned = append(view.Unplanned, unplannedView(job))
	}
	return json.NewEncoder(w).Encode(view)
}

// WriteCSV writes a plan of the file's problem, a row a job. Dates are in the problem's zone.
func (f *File) WriteCSV(w io.Writer, plan *engine.Plan) error {
	at := func(t engine.Time) string {
		if f.Dated {
			return f.At(t).Time().In(f.Problem.Start.Location()).Format(time.RFC3339Nano)
		}
		return formatFloat(t.Seconds())
	}
	rows := [][]string{{"position", "id", "start1", "end1", "start2", "end2", "late", "unplanned"}}
	for i, late := range f.Late(plan) {
		s := plan.Jobs[i]
		rows = append(rows, []string{strconv.Itoa(i + 1), escapeFormula(s.ID), at(s.Start1), at(s.End1), at(s.Start2), at(s.End2), formatFloat(late.Seconds()), ""})
	}
	for _, job := range plan.Unplanned {
		rows = append(rows, []string{"", escapeFormula(job.ID), "", "", "", "", "", escapeFormula(job.Reason)})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// escapeFormula escapes text so that it cannot act as a formula in a spreadsheet, or as an escape on a
// terminal. It allows for a spreadsheet that starts a new cell after each semicolon.
func escapeFormula(text string) string {
	var out strings.Builder
	starts := true
	for _, r := range text {
		if starts && strings.ContainsRune("=+-@", r) {
			out.WriteByte('\'')
		}
		if strconv.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
		starts = r == ';' || starts && r == ' '
	}
	return out.String()
}
