package daemon

import (
	"context"
	"fmt"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/dropfolder"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

const (
	noticeImportDone    cell.NoticeKind = "import_done"
	noticeImportRefused cell.NoticeKind = "import_refused"
)

// watchDropFolder imports the files in import.folder until ctx ends.
func (d *Daemon) watchDropFolder(ctx context.Context) {
	settings := d.config.Import
	if settings.Folder == "" {
		return
	}
	folder := dropfolder.Folder{Dir: settings.Folder, Settle: NewClock(1).Real(settings.Settle), MaxSize: codec.MaxFile,
		Now: func() time.Time { return d.clock.Now().Time() }, Take: d.importFile}
	folder.Run(ctx, func(fault error) {
		warning := cell.Warning{Topic: "import"}
		if fault != nil {
			warning.Message = fmt.Sprintf("the files in the drop folder %s are not being taken: %v", settings.Folder, fault)
		}
		d.enqueue(input{event: warning})
	})
}

// importFile fails if the outcome is not known or may be another later. The file is then tried again.
func (d *Daemon) importFile(ctx context.Context, file dropfolder.File) (dropfolder.Outcome, error) {
	how := d.config.Import.Import
	how.CSV = codec.CSV{Usual: &d.config.Import.CSV}
	request, list, refusal := d.decoder.Upload(file.Data, how, file.Taken)
	reply := cell.Reply{Error: refusal}
	if file.Err != nil {
		reply.Error = &cell.Error{Code: cell.CodeInvalid, Message: "the file cannot be read: " + file.Err.Error()}
	}
	if reply.Error == nil {
		if err := d.storageFault(); err != nil {
			return dropfolder.Outcome{}, err
		}
		var err error
		if reply, err = d.Request(ctx, request); err != nil {
			return dropfolder.Outcome{}, err
		}
	}
	notice := cell.Notice{Kind: noticeImportDone}
	switch {
	case reply.Error == nil:
		notice.Message = fmt.Sprintf("the file %q is imported: %s", file.Name, importSummary(reply))
	case reply.Error.Code == codeStorage:
		return dropfolder.Outcome{}, reply.Error
	default:
		notice = cell.Notice{Kind: noticeImportRefused, Message: fmt.Sprintf("the file %q is refused, and nothing has changed: %s", file.Name, adviceForFolder(reply.Error))}
	}
	announced := make(chan struct{})
	d.afterCommit(func() {
		notice.Time = d.clock.Now()
		d.shared.update(nil, []cell.Notice{notice}, d.core.fault)
		d.announce(notice)
		close(announced)
	})
	select {
	case <-announced:
		return dropfolder.Outcome{Refused: reply.Error != nil, Note: importNote(notice, file, reply, list.Notes)}, nil
	case <-ctx.Done():
		return dropfolder.Outcome{}, ctx.Err()
	}
}

// storageFault is why new work is refused at present, if it is.
func (d *Daemon) storageFault() error {
	d.shared.mutex.Lock()
	defer d.shared.mutex.Unlock()
	if d.shared.fault == "" {
		return nil
	}
	return &cell.Error{Code: codeStorage, Message: d.shared.fault}
}

func importSummary(reply cell.Reply) string {
	if reply.Import != nil {
		return term.Imported(reply.Import)
	}
	added := 0
	for _, job := range reply.Jobs {
		if !job.Duplicate {
			added++
		}
	}
	return term.Imported(&cell.ImportResult{Added: added, Unchanged: len(reply.Jobs) - added})
}

func adviceForFolder(refusal *cell.Error) string {
	switch {
	case refusal.Code == cell.CodeUnconfirmed:
		return refusal.Message + " with tandem submit FILE --sync --yes"
	case strings.Contains(refusal.Message, " --"):
		return refusal.Message + " (for the drop folder, each flag is a setting under [import])"
	}
	return refusal.Message
}

// importNote is the text that is put beside a file.
func importNote(notice cell.Notice, file dropfolder.File, reply cell.Reply, notes codec.Notes) string {
	lines := []string{notice.Time.Time().UTC().Format(time.RFC3339) + ": " + notice.Message}
	if file.Again {
		lines = append(lines, "The first attempt was interrupted. What it had stored counts as unchanged here.")
	}
	lines = append(append(lines, notes.Sentences()...), reply.Notes...)
	if reply.Import != nil {
		if reply.Error != nil {
			lines = append(lines, "If it is confirmed, the file has this effect:")
		}
		for _, change := range reply.Import.Changes {
			lines = append(lines, fmt.Sprintf("job %q: %s", change.ID, term.JobChange(change)))
		}
	}
	for i, line := range lines {
		lines[i] = term.Safe(line)
	}
	return strings.Join(lines, "\n") + "\n"
}
