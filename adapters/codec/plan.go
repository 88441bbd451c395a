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
	jobs, late := f.jobsByID(), make([]engine.Time, len(plan.Jobs))
	for i, slot := range plan.Jobs {
		if due := jobs[slot.ID].Due; due != nil {
			late[i] = max(0, slot.End2-*due)
		}
	}
	return late
}

func (f *File) jobsByID() map[string]engine.Job {
	jobs := make(map[string]engine.Job, len(f.Problem.Jobs))
	for _, job := range f.Problem.Jobs {
		jobs[job.ID] = job
	}
	return jobs
}

// leaves1 is when the job in position i frees machine 1. A plan that a caller has put together may not say.
func leaves1(plan *engine.Plan, i int) engine.Time {
	if i < len(plan.Leaves1) {
		return plan.Leaves1[i]
	}
	return plan.Jobs[i].End1
}

type planView struct {
	Cost            float64          `json:"cost"`
	LowerBound      float64          `json:"lower_bound"`
	Optimal         bool             `json:"optimal"`
	Method          string           `json:"method"`
	Seconds         float64          `json:"seconds"`
	FlowTime        float64          `json:"flow_time"`
	Makespan        float64          `json:"makespan"`
	Tardiness       float64          `json:"tardiness"`
	TotalCompletion float64          `json:"total_completion"`
	Start           cell.Instant     `json:"start,omitempty"`
	Timezone        string           `json:"timezone,omitempty"`
	Windows         []windowView     `json:"windows"`
	Jobs            []slotView       `json:"jobs"`
	Unplanned       []unplannedView  `json:"unplanned,omitempty"`
	Changeovers     []changeoverView `json:"changeovers,omitzero"`
}

type changeoverView struct {
	Machine int             `json:"machine"`
	Job     string          `json:"job"`
	From    *string         `json:"from"` // null: not known
	To      *string         `json:"to"`
	Start   json.RawMessage `json:"start"`
	End     json.RawMessage `json:"end"`
}

func nullIfEmpty(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

type windowView struct {
	ID      string            `json:"id,omitempty"`
	Machine int               `json:"machine,omitempty"`
	Kind    engine.WindowKind `json:"kind"`
	Start   json.RawMessage   `json:"start"`
	End     json.RawMessage   `json:"end"`
}

type slotView struct {
	ID       string          `json:"id"`
	Start1   json.RawMessage `json:"start1"`
	End1     json.RawMessage `json:"end1"`
	Start2   json.RawMessage `json:"start2"`
	End2     json.RawMessage `json:"end2"`
	Leaves1  json.RawMessage `json:"leaves1,omitempty"`
	Product  string          `json:"product,omitempty"`
	Quantity int             `json:"quantity,omitempty"`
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
	jobs := f.jobsByID()
	for i, s := range plan.Jobs {
		view.Jobs[i] = slotView{s.ID, f.JSONTime(s.Start1), f.JSONTime(s.End1), f.JSONTime(s.Start2), f.JSONTime(s.End2), nil, jobs[s.ID].Product, jobs[s.ID].Quantity}
		if leaves := leaves1(plan, i); leaves > s.End1 {
			view.Jobs[i].Leaves1 = f.JSONTime(leaves)
		}
	}
	if len(f.Problem.Changeovers) > 0 {
		view.Changeovers = []changeoverView{}
	}
	for _, c := range plan.Changeovers {
		view.Changeovers = append(view.Changeovers, changeoverView{c.Machine, c.Job, nullIfEmpty(c.From), nullIfEmpty(c.To), f.JSONTime(c.Start), f.JSONTime(c.End)})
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
	if p := &f.Problem; len(p.Products)+len(p.Changeovers)+len(plan.Changeovers) > 0 || p.BufferSize != nil {
		f.addLineColumns(rows, plan, at)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// addLineColumns adds each job's product, its changeovers and when it leaves machine 1 to the rows of a plan.
func (f *File) addLineColumns(rows [][]string, plan *engine.Plan, at func(engine.Time) string) {
	rows[0] = append(rows[0], "product", "quantity", "changeover_start1", "changeover_end1", "changeover_start2", "changeover_end2", "leaves1")
	jobs, changeovers, ids := f.jobsByID(), map[string][4]string{}, plan.Order()
	for _, c := range plan.Changeovers {
		times := changeovers[c.Job]
		times[2*c.Machine-2], times[2*c.Machine-1] = at(c.Start), at(c.End)
		changeovers[c.Job] = times
	}
	for _, job := range plan.Unplanned {
		ids = append(ids, job.ID)
	}
	for i, id := range ids {
		quantity, leaves, times := "", "", changeovers[id]
		if jobs[id].Quantity > 0 {
			quantity = strconv.Itoa(jobs[id].Quantity)
		}
		if i < len(plan.Jobs) {
			leaves = at(leaves1(plan, i))
		}
		rows[i+1] = append(rows[i+1], escapeFormula(jobs[id].Product), quantity, times[0], times[1], times[2], times[3], leaves)
	}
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
