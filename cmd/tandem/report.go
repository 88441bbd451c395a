package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
)

// longestReport is how long an answer may take. A slow box needs many seconds to read a year.
const longestReport = 5 * time.Minute

type reportCommand struct {
	Shift string `placeholder:"WHICH" help:"A shift: current, last, or a date and a time within it. Default: current."`
	Day   string `placeholder:"DATE" help:"A day: today, yesterday or a date."`
	From  string `placeholder:"TIME" help:"The start of a range: today, yesterday, a date, or a date and a time."`
	To    string `placeholder:"TIME" help:"Its end; a date alone includes that day. Default: now."`
	By    string `placeholder:"PERIOD" help:"Also give the figures by hour, shift or day."`
	All   bool   `help:"List every stop and product, not only the first few."`
	CSV   bool   `xor:"format" help:"Print CSV, with a row for each figure."`
	JSON  bool   `xor:"format" help:"Print JSON."`
	remoteCell
}

func (*reportCommand) Help() string {
	return `Examples:

    tandem report --shift last
    tandem report --day yesterday --by shift
    tandem report --from 2027-01-01 --to 2027-01-31 --by day --csv > january.csv`
}

func (r *reportCommand) Run(ctx context.Context, out *console) error {
	c, err := r.connect(out)
	if err != nil {
		return err
	}
	c.http.Timeout = max(c.http.Timeout, longestReport)
	body, _ := json.Marshal(map[string]string{"shift": r.Shift, "day": r.Day, "from": r.From, "to": r.To, "by": r.By}) // text cannot fail
	a, err := c.request(ctx, "report/get", body)
	switch {
	case r.JSON:
		return out.printAnswer(a, err)
	case err != nil:
		return err
	case a.Report == nil:
		return fmt.Errorf("%s has answered with no report", c.base)
	}
	out.printNotes(a.Notes)
	if r.CSV {
		return codec.WriteReportCSV(out.stdout, a.Report)
	}
	return out.print(reportText(term.Of(out.stdout), a.Report, r.All))
}

func (c *console) printNotes(notes []string) {
	for _, note := range notes {
		fmt.Fprintln(c.stderr, "tandem:", term.Safe(note))
	}
}
