// Command tandem plans and runs a two-machine production cell.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// commands each have a Run method, which may take a context.Context and a *console.
type commands struct {
	Demo          demoCommand          `cmd:"" help:"Watch a whole cell at work, with simulated machines."`
	Run           runCommand           `cmd:"" help:"Run the daemon."`
	Init          initCommand          `cmd:"" help:"Write a commented settings file."`
	Check         checkCommand         `cmd:"" help:"Check a settings file, and say what it means."`
	Probe         probeCommand         `cmd:"" help:"Read the machines' PLCs, and say what is wrong with their setup."`
	Submit        submitCommand        `cmd:"" help:"Send jobs to a running cell."`
	Status        statusCommand        `cmd:"" help:"Show a running cell, or explain one job."`
	Report        reportCommand        `cmd:"" help:"Report on a shift, a day or a range: output, lost time and OEE."`
	Learned       learnedCommand       `cmd:"" help:"Show or reset the real times that a cell has learned."`
	Maintenance   maintenanceCommand   `cmd:"" help:"Find the cheapest time for a stop, in a file or on a running cell."`
	Solve         solveCommand         `cmd:"" help:"Plan a problem file or a job list."`
	Bounds        boundsCommand        `cmd:"" help:"Print every lower bound that applies to a problem."`
	Export        exportCommand        `cmd:"" help:"Write a problem's integer programme, in LP format."`
	Backup        backupCommand        `cmd:"" help:"Save a cell's state in a file."`
	Restore       restoreCommand       `cmd:"" help:"Put a backup in place of a cell's state."`
	SerialMonitor serialMonitorCommand `cmd:"" help:"Print the frames that arrive on a serial port."`
	Completion    completionCommand    `cmd:"" help:"Print the script with which bash completes these commands."`
	ManualPage    manualPageCommand    `cmd:"" hidden:""`
	Version       versionCommand       `cmd:"" help:"Print the version."`

	ShowVersion kong.VersionFlag `name:"version" help:"Print the version."`
}

const (
	exitDone = iota
	exitFailed
	exitBadInput
)

// badInput marks an error as the user's to mend.
type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

func badInputf(format string, args ...any) error { return badInput{fmt.Errorf(format, args...)} }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	answered := false // by --help or --version
	parser := kong.Must(&commands{},
		kong.Name("tandem"),
		kong.Description("Tandem plans and runs a two-machine production cell. To see it at work: tandem demo"),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { answered = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Vars{"version": versionLine(), "methods": strings.Join(engine.Methods(), ", ")},
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(&console{stdin, stdout, stderr}))
	if len(args) == 0 {
		parser.Stdout = stderr
		_, _ = parser.Parse([]string{"--help"})
		return exitBadInput
	}
	if args[0] == "help" {
		args = append(args[1:len(args):len(args)], "--help")
	}
	command, err := parser.Parse(args)
	switch {
	case answered:
		return exitDone
	case err != nil:
		err = badInputf("%w (see %s --help)", err, commandLine(err))
	default:
		err = command.Run()
	}
	if err != nil {
		fmt.Fprintln(stderr, "tandem:", term.Safe(err.Error()))
	}
	return exitStatus(err)
}

func commandLine(err error) string {
	if parsing, ok := errors.AsType[*kong.ParseError](err); ok && parsing.Context != nil && parsing.Context.Selected() != nil {
		return "tandem " + parsing.Context.Selected().Name
	}
	return "tandem"
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitDone
	case is[badInput](err), is[*engine.InputError](err), is[*cell.Error](err), is[*config.Error](err):
		return exitBadInput
	}
	return exitFailed
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
