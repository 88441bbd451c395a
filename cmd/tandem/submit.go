package main

import (
	"cmp"
	"context"
	"fmt"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

type submitCommand struct {
	File  string `arg:"" help:"Jobs in CSV, an .xlsx workbook, JSON or CBOR; - is standard input."`
	Quote bool   `xor:"mode,trial" help:"Add nothing; ask when the jobs would end, and what they would delay."`
	JSON  bool   `help:"Print the cell's reply as JSON."`
	importFlags
	remoteCell
	csvFlags
}

func (*submitCommand) Help() string {
	return `The whole file counts, or none of it. Sending a file again adds no job twice.

Examples:

    tandem submit jobs.csv --unit min --config tandem.toml
    tandem submit export.xlsx --dry-run
    tandem submit export.xlsx --sync
    echo '{"id": "J1", "p1": "5m", "p2": "8m"}' | tandem submit - --quote`
}

func (s *submitCommand) Run(ctx context.Context, out *console) error {
	data, err := out.readInput(s.File)
	if err != nil {
		return err
	}
	c, err := s.connect(out)
	if err != nil {
		return err
	}
	if s.DryRun {
		if _, err := c.callOnce(ctx, "state", nil); is[unanswered](err) {
			return s.withoutCell(ctx, out, data)
		}
	}
	state, err := view[cell.State](ctx, c, "state")
	if err != nil {
		return err
	}
	request, list, err := s.read(ctx, out, c, data, zoneOf(state), state.Time.Time())
	if err != nil {
		return err
	}
	if event, isImport := request.Event.(cell.ImportJobs); isImport && !s.Quote {
		return s.importJobs(ctx, out, c, event, list.Reading, state)
	}
	body, err := codec.EncodeJobs(list.Jobs)
	reply, err := s.send(ctx, c, pick(s.Quote, "job/quote", "job/add"), body, err)
	if reply.Error != nil && reply.Error.Code == cell.CodeConflict && !s.Quote {
		err = fmt.Errorf("%w (--update takes the changes in the file)", err)
	}
	if s.JSON {
		return out.printAnswer(reply, err)
	}
	if err != nil {
		return err
	}
	return out.print(submittedText(term.Of(out.stdout), reply.Reply, state))
}

func submittedText(screen term.Screen, reply cell.Reply, state cell.State) string {
	jobs, known, zone := term.NewTable("job", "state", "ends", safeEndColumn, onTimeColumn, ""), 0, zoneOf(state)
	at := func(t cell.Instant) string { return clockText(t, state.Time, zone) }
	var dropped, provisional int
	for _, job := range reply.Jobs {
		style, note := lateness(job.Late)
		switch {
		case job.State == cell.JobScrapped || job.State == cell.JobCancelled:
			style, note = term.Yellow, job.Reason
			dropped++
		case job.Provisional && job.Late > 0:
			style, note = term.Yellow, note+" (provisional)"
			provisional++
		}
		jobs.Styled(style, job.ID, string(job.State), at(cmp.Or(job.Ended, job.End2)), safeEndText(job.End2P90, at), chanceText(job.OnTime), note)
		if job.Duplicate {
			known++
		}
	}
	text := screen.Table(jobs) + "\n"
	if provisional > 0 {
		text += "A provisional lateness may shrink as the search goes on; tandem status shows the latest.\n"
	}
	if dropped > 0 {
		text += term.Count(dropped, "job") + ` ended unfinished and will not run. To run one after all, send the request job/reopen with its "id".` + "\n"
	}
	if reply.Quote == nil {
		return text + term.Count(len(reply.Jobs)-known, "job") + " added" + pick(known > 0, fmt.Sprintf("; %d known already", known), "") + ".\n"
	}
	text += noDatesText(reply.NoDates)
	if len(reply.Quote.Delays) > 0 {
		delays := term.NewTable("would delay", ">by", "")
		for _, delay := range reply.Quote.Delays {
			delays.Row(delay.ID, term.Seconds(delay.Seconds), pick(delay.MadeLate, "made late", ""))
		}
		text += screen.Table(delays) + "\n"
	}
	return text + fmt.Sprintf("Nothing is added. It would delay %s, and cost %s more.\n", term.Count(reply.Quote.Delayed, "job"), term.Number(reply.Quote.AddedCost))
}
