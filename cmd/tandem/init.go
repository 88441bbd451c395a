package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"example.com/tandem/config"
)

// settingsFile is the --config flag.
type settingsFile struct {
	Config string `short:"c" env:"TANDEM_CONFIG" placeholder:"FILE" help:"The settings file. Without one, the defaults hold."`
}

func (s settingsFile) load() (*config.Config, error) { return config.Load(s.Config) }

type initCommand struct {
	File  string `arg:"" default:"tandem.toml" help:"Where to write it; - is standard output. Default: tandem.toml."`
	Force bool   `help:"Replace a file that exists."`
}

func (i *initCommand) Run(out *console) error {
	if i.File == "-" {
		return out.print(config.Example)
	}
	mode := os.O_EXCL
	if i.Force {
		mode = os.O_TRUNC
	}
	file, err := os.OpenFile(i.File, os.O_WRONLY|os.O_CREATE|mode, 0o640) // it may come to hold passwords
	if errors.Is(err, fs.ErrExist) {
		return badInputf("%s exists; name another file, or replace it with --force", i.File)
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(config.Example)
	if err = errors.Join(err, file.Close()); err == nil {
		fmt.Fprintf(out.stderr, "Wrote %[1]s. Edit it, then:\n  tandem check --config %[1]s\n  tandem run --config %[1]s\n", i.File)
	}
	return err
}
