package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// csvFlags are the flags that fill in a codec.CSV.
type csvFlags struct {
	Unit     string   `group:"Reading a CSV file or a workbook" placeholder:"UNIT" help:"The unit of numbers whose heading has none: ms, s (default), min, h or d."`
	Columns  []string `group:"Reading a CSV file or a workbook" name:"column" sep:"none" placeholder:"FIELD=HEADING" help:"Name a field's column, as in p1=Cutting. Repeatable."`
	Dates    string   `group:"Reading a CSV file or a workbook" placeholder:"ORDER" help:"dmy, mdy or ymd for 03/04/27; or serial, for days as a spreadsheet counts them."`
	Decimal  string   `group:"Reading a CSV file or a workbook" placeholder:"point|comma" help:"The decimal mark in 1.234 or 1,234."`
	DueTime  string   `group:"Reading a CSV file or a workbook" placeholder:"TIME" help:"The time of day of a due date that has none, as in 24:00. Default: 00:00."`
	Sheet    string   `group:"Reading a CSV file or a workbook" placeholder:"NAME" help:"The sheet that holds the jobs, by name or number."`
	Encoding string   `group:"Reading a CSV file or a workbook" placeholder:"NAME" help:"The encoding of a file that is not Unicode, as in windows-1251."`
	Layout   string   `group:"Reading a CSV file or a workbook" placeholder:"LAYOUT" help:"rows (one a job), operations (a row for each) or columns (one a job)."`
	Machines []string `group:"Reading a CSV file or a workbook" placeholder:"FIRST,SECOND" help:"What the file calls the two machines, as in Saw,Drill."`
	Keep     []string `group:"Reading a CSV file or a workbook" sep:"none" placeholder:"[KEY=]HEADING" help:"Carry a further column to the machines, in each job's data. Repeatable."`
}

func (f *csvFlags) csv() codec.CSV {
	return codec.CSV{Unit: f.Unit, Columns: f.Columns, Dates: f.Dates, Decimal: f.Decimal, DueTime: f.DueTime,
		Sheet: f.Sheet, Encoding: f.Encoding, Layout: f.Layout, Machines: f.Machines, Keep: f.Keep}
}

// readingText shows what each column of a file became, and its first jobs.
func readingText(screen term.Screen, reading *codec.Reading, zone *time.Location) (text string) {
	if reading.Layout != "" {
		text = map[string]string{"rows": "A row for each job", "operations": "A row for each operation", "columns": "A column for each job"}[reading.Layout]
		if reading.Sheet != "" {
			text += term.Safe(fmt.Sprintf(", in the sheet %q", reading.Sheet))
		}
		if reading.Machines != nil {
			text += term.Safe(fmt.Sprintf("; machine 1 is %q and machine 2 is %q", reading.Machines[0], reading.Machines[1]))
		}
		columns := term.NewTable("heading", "read as", "unit")
		for _, c := range reading.Columns {
			columns.Row(c.Heading, cmp.Or(c.Field, "(ignored)"), c.Unit)
		}
		text += ".\n\n" + screen.Table(columns) + "\n"
	}
	if reading.Count == 0 {
		return text
	}
	jobs := term.NewTable("job", ">machine 1", ">machine 2", "release", "due", "")
	date := func(at cell.Instant) string {
		return pick(at == 0, "-", strings.TrimSuffix(at.Time().In(zone).Format("Mon 2006-01-02 15:04:05"), ":00"))
	}
	for _, job := range reading.Jobs {
		jobs.Row(job.ID, workText(job, job.P1, job.Cycle1, job.Setup1), workText(job, job.P2, job.Cycle2, job.Setup2), date(job.Release), date(job.Due), otherFieldsText(job))
	}
	return text + screen.Table(jobs) + "\n" + "The file has " + term.Count(reading.Count, "job") + pick(reading.Count > len(reading.Jobs), fmt.Sprintf("; these are the first %d.\n", len(reading.Jobs)), ".\n")
}

func workText(job cell.Job, whole engine.Time, cycle, setup *engine.Time) (text string) {
	switch {
	case whole == 0 && cycle != nil && *cycle > 0:
		text = fmt.Sprintf("%d × %s", max(1, job.Quantity), term.Seconds(cycle.Seconds()))
	case whole == 0 && cycle == nil && job.Product != "":
		text = "as its product"
	default:
		text = term.Seconds(whole.Seconds())
	}
	if setup != nil {
		text += ", setup " + term.Seconds(setup.Seconds())
	}
	return text
}

func otherFieldsText(job cell.Job) string {
	var parts []string
	add := func(has bool, format string, value any) {
		if has {
			parts = append(parts, fmt.Sprintf(format, value))
		}
	}
	add(job.Product != "", "product %s", job.Product)
	add(job.Quantity != 0, "quantity %d", job.Quantity)
	add(job.Weight != nil, "weight %g", *cmp.Or(job.Weight, new(0.0)))
	add(job.MinWait != nil, "min_wait %s", term.Seconds(cmp.Or(job.MinWait, new(engine.Time)).Seconds()))
	add(job.MaxWait != nil, "max_wait %s", term.Seconds(cmp.Or(job.MaxWait, new(engine.Time)).Seconds()))
	add(len(job.Data.Raw) > 0, "data %s", codec.JSON.Data(job.Data.Raw))
	return strings.Join(parts, ", ")
}

func importMeanings(i config.Import) [][2]string {
	if i.Folder == "" {
		return nil
	}
	effect := map[cell.ImportMode]string{cell.ImportAdd: "adds jobs", cell.ImportUpdate: "adds and updates jobs", cell.ImportSync: "adds, updates and cancels jobs"}[i.Mode]
	return [][2]string{{"Drop folder", fmt.Sprintf("%s; a file that has stayed unchanged for %s %s", i.Folder, term.Duration(i.Settle), effect)}}
}
