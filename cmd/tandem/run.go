package main

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"runtime"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/config"
)

type runCommand struct {
	settingsFile
}

func (runCommand) Help() string {
	return `With no settings it runs cell1, with the embedded broker on 127.0.0.1:1883 and the dashboard on 127.0.0.1:8080.

Examples:
  tandem run
  tandem run --config /etc/tandem/tandem.toml`
}

func (r *runCommand) Run(ctx context.Context, out *console) error {
	c, err := r.load()
	if err != nil {
		return err
	}
	log := newLog(out.stderr, c.Log)
	for _, warning := range lineWarnings(c) {
		log.Warn(warning)
	}
	tuneRuntime(c)
	d, err := daemon.Start(ctx, c, daemon.SystemClock(), log)
	if err != nil {
		return err
	}
	log.Info("running", "version", buildVersion(), "cell", c.Cell, "broker", d.Broker, "dashboard", d.Dashboard, "state", c.StateDir)
	_, _ = systemd.SdNotify(false, systemd.SdNotifyReady)
	<-ctx.Done()
	_, _ = systemd.SdNotify(false, systemd.SdNotifyStopping)
	d.Wait()
	log.Info("stopped")
	return nil
}

func newLog(w io.Writer, settings config.Log) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.Level}
	if settings.Format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// tuneRuntime suits the Go runtime to a small box on which an order matters more than the search.
func tuneRuntime(c *config.Config) {
	// With every core searching, each hop of a message through broker, loop and disk could wait for a scheduler tick.
	c.Solver.Threads = cmp.Or(c.Solver.Threads, max(1, runtime.GOMAXPROCS(0)-1))
	// With threads to spare, the kernel lets the loop interrupt the search at once. Go alone would take 10 ms.
	runtime.GOMAXPROCS(c.Solver.Threads + 3)
	paceCollector()
}
