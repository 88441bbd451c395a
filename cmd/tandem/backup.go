package main

import (
	"fmt"

	"example.com/tandem/adapters/store"
)

type backupCommand struct {
	settingsFile
	File string `arg:"" help:"The new file to write."`
}

func (backupCommand) Help() string {
	return `The daemon may keep running.

Example:
  tandem backup --config /etc/tandem/tandem.toml cell1.backup`
}

func (b *backupCommand) Run(out *console) error {
	c, err := b.load()
	if err == nil {
		err = store.Backup(c.StateDir, b.File)
	}
	if err == nil {
		fmt.Fprintf(out.stderr, "The state of %s is saved in %s.\n", c.Cell, b.File)
	}
	return err
}

type restoreCommand struct {
	settingsFile
	File string `arg:"" type:"existingfile" help:"A file from tandem backup."`
}

func (restoreCommand) Help() string {
	return `Stop the daemon first. The state that is replaced is kept beside the new one.

Example:
  tandem restore --config /etc/tandem/tandem.toml cell1.backup`
}

func (r *restoreCommand) Run(out *console) error {
	c, err := r.load()
	if err != nil {
		return err
	}
	kept, err := store.Restore(c.StateDir, r.File)
	if kept != "" {
		fmt.Fprintf(out.stderr, "The old state is kept as %s.\n", kept)
	}
	if err == nil {
		fmt.Fprintln(out.stderr, "Restored. The cell will start paused: cancel the jobs done since the backup, then resume it.")
	}
	return err
}
