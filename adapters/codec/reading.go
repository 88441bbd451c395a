package codec

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Reading is how a job list was understood. Of a file that was refused, it has what was found until then.
type Reading struct {
	Sheet    string          `json:"sheet,omitempty"`
	Sheets   []string        `json:"sheets,omitempty"` // all that the workbook has
	Layout   string          `json:"layout,omitempty"` // rows, operations or columns; empty for JSON and CBOR
	Header   int             `json:"header,omitempty"` // its line or row, or its column if the layout is columns
	Machines []string        `json:"machines,omitempty"`
	Columns  []ColumnReading `json:"columns,omitempty"`
	Count    int             `json:"count"`           // of the jobs
	First    json.RawMessage `json:"first,omitempty"` // the first few, as job/add takes them

	Jobs []cell.Job `json:"-"` // the same few
}

// ColumnReading is what one column became.
type ColumnReading struct {
	Heading string `json:"heading"`
	Field   string `json:"field,omitempty"` // such as p1, "p1, p2", "unit" or "data.Program"; empty if the column is ignored
	Unit    string `json:"unit,omitempty"`  // of a time's bare numbers, or the column that gives it
}

const previewJobs = 10

func (g *Reading) describe(t *layout.Table, sheet *grid.Sheet) {
	g.Sheet, g.Layout, g.Header = sheet.Name, string(t.Shape), t.Line
	if t.Machines != [2]string{} {
		g.Machines = t.Machines[:]
	}
	for _, use := range t.Uses() {
		c := ColumnReading{Heading: use.Heading, Field: strings.Join(use.Fields, ", ")}
		if use.UnitColumn != "" {
			c.Unit = "as in " + use.UnitColumn
		} else if use.IsTime {
			c.Unit = values.UnitName(cmp.Or(use.Unit, engine.Second))
		}
		g.Columns = append(g.Columns, c)
	}
}

// withJobs completes a reading, which is nil for a file that is no table.
func (g *Reading) withJobs(jobs []cell.Job) *Reading {
	g = cmp.Or(g, &Reading{})
	g.Count, g.Jobs = len(jobs), slices.Clone(jobs[:min(len(jobs), previewJobs)])
	if body, err := EncodeJobs(g.Jobs); err == nil {
		first, _ := valueOf(body).member("jobs")
		g.First = first.raw
	}
	return g
}
