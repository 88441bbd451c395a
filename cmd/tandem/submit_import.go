package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

// importFlags say what submit does with the jobs that the cell has already.
type importFlags struct {
	Update bool   `xor:"mode" help:"Also update the jobs that have changed."`
	Sync   bool   `xor:"mode" help:"Update, and cancel the waiting jobs of the same source that the file lacks."`
	Source string `placeholder:"NAME" help:"The name of the list that the jobs belong to. Default: import.source in the settings, or else import."`
	Yes    bool   `short:"y" help:"Do not ask before --sync cancels most of its source's waiting jobs."`
	DryRun bool   `xor:"trial" help:"Change nothing; show how the file is read, and what would change."`
}

// how joins the flags with the standing choices: those in the settings file, or else those of the cell, if there is one.
func (s *submitCommand) how(ctx context.Context, c *client) (codec.Import, error) {
	how := codec.Import{CSV: s.csv(), Source: s.Source, Confirm: s.Yes, DryRun: s.DryRun}
	if s.Update || s.Sync {
		how.Mode = cell.ImportMode(pick(s.Sync, "sync", "update"))
	}
	settings, err := config.LoadImport(s.Config)
	if err != nil {
		return how, err
	}
	if s.Config == "" && c != nil {
		choices, err := c.call(ctx, "import", nil)
		if is[unanswered](err) || ctx.Err() != nil || err != nil && !strings.Contains(err.Error(), "does not answer as a cell") {
			return how, err
		}
		_ = json.Unmarshal(choices, &settings.Import.Import) // a cell of an earlier release has none
	}
	return how.WithUsual(settings.Import.Import), nil
}

// withoutCell is a dry run while no cell answers. It shows how the file is read.
func (s *submitCommand) withoutCell(ctx context.Context, out *console, data []byte) error {
	settings, err := config.LoadImport(s.Config)
	if err != nil {
		return err
	}
	_, list, err := s.read(ctx, out, nil, data, settings.Settings.Zone, time.Now())
	if err != nil {
		return err
	}
	fmt.Fprintln(out.stderr, "tandem: no cell answers, so this shows only how the file is read")
	if s.JSON {
		return out.printJSON(map[string]*codec.Reading{"reading": list.Reading})
	}
	return nil
}

// read reads the file as a request, and prints the notes. A dry run also prints the reading, even of a file that is refused.
func (s *submitCommand) read(ctx context.Context, out *console, c *client, data []byte, zone *time.Location, now time.Time) (codec.Request, codec.JobList, error) {
	how, err := s.how(ctx, c)
	if err != nil {
		return codec.Request{}, codec.JobList{}, err
	}
	request, list, refusal := codec.Decoder{Zone: zone}.Upload(data, how, now)
	if refusal != nil {
		list.Reading.Count, err = 0, fmt.Errorf("%s: %w", inputName(s.File), refusal)
	} else {
		out.note(s.File, list.Notes)
	}
	if s.DryRun && !s.JSON {
		err = errors.Join(err, out.print(readingText(term.Of(out.stdout), list.Reading, zone)))
	}
	return request, list, err
}

// send sends a request that holds the file's jobs.
func (s *submitCommand) send(ctx context.Context, c *client, path string, body []byte, err error) (answer, error) {
	if err == nil && len(body) > codec.MaxMessage {
		err = badInputf("%s: its jobs make a request larger than the limit of 4 MiB; send them in parts, each with a source of its own", inputName(s.File))
	}
	if err != nil {
		return answer{}, err
	}
	return c.request(ctx, path, body)
}

func (s *submitCommand) importJobs(ctx context.Context, out *console, c *client, event cell.ImportJobs, reading *codec.Reading, state cell.State) error {
	body, err := codec.EncodeImport(event)
	reply, err := s.send(ctx, c, "job/import", body, err)
	if s.JSON {
		return out.printAnswer(withReading(reply, reading, s.DryRun), err)
	}
	if reply.Error == nil || reply.Error.Code != cell.CodeUnconfirmed {
		if err != nil {
			return err
		}
		out.note(s.File, codec.Notes{Guessed: reply.Notes})
		return out.print(importedText(term.Of(out.stdout), reply.Reply, state))
	}
	reply.Import.DryRun = true
	remark := pick(s.DryRun, "That is most of the source's waiting jobs, so --sync would ask first.\n", "")
	if err := out.print(importedText(term.Of(out.stdout), reply.Reply, state) + remark); err != nil || s.DryRun {
		return err
	}
	if s.File == "-" || !out.agrees("That cancels most of the source's waiting jobs. Go ahead?") {
		return badInputf("%w with --yes", err)
	}
	event.Confirm = true
	return s.importJobs(ctx, out, c, event, reading, state)
}

// withReading adds the reading to a dry run's reply, as an upload's has it.
func withReading(reply answer, reading *codec.Reading, dryRun bool) answer {
	var members map[string]json.RawMessage
	if dryRun && json.Unmarshal(reply.text, &members) == nil {
		members["reading"], _ = json.Marshal(reading) // neither can fail
		reply.text, _ = json.Marshal(members)
	}
	return reply
}

// agrees asks a person at a terminal. Without one, the answer is no.
func (c *console) agrees(question string) bool {
	if terminal, isFile := c.stdin.(io.Writer); !isFile || !term.Of(terminal).Live {
		return false
	}
	fmt.Fprint(c.stderr, question+" [y/N] ")
	line, _ := bufio.NewReader(c.stdin).ReadString('\n')
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(line)))
}

func importedText(screen term.Screen, reply cell.Reply, state cell.State) string {
	statuses := map[string]cell.JobStatus{}
	for _, job := range reply.Jobs {
		statuses[job.ID] = job
	}
	jobs, summary := term.NewTable("job", "is", "ends", ""), term.Imported(reply.Import)+".\n"
	changes := reply.Import.Changes
	if reply.Import.DryRun { // the new jobs have been shown as they were read
		changes = slices.DeleteFunc(slices.Clone(changes), func(change cell.JobChange) bool { return change.Change == "added" })
		jobs, summary = term.NewTable("job", "would be", "", ""), "Nothing has changed. "+strings.Replace(summary, " added", " would be added", 1)
	}
	for _, change := range changes {
		job := statuses[change.ID]
		style, note := lateness(job.Late)
		jobs.Styled(style, change.ID, term.JobChange(change), pick(job.End2 == 0, "", clockText(job.End2, state.Time, zoneOf(state))), note)
	}
	return pick(len(changes) == 0, "", screen.Table(jobs)+"\n") + summary
}
