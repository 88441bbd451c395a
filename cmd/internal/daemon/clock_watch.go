package daemon

import (
	"context"
	"log/slog"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	clockWatchInterval = 10 * time.Second
	clockWarning       = "the clock is not synchronised, so windows, working hours and due dates may be off; check the box's time and its NTP server"
)

// clockWatch keeps a warning standing while the clock is not synchronised. Orders go on: many boxes run offline on a good battery clock.
type clockWatch struct {
	unsynchronised func() bool // nil if the clock is not watched
	log            *slog.Logger
	warned         bool
}

// poll returns the warning or its end, if the clock's state has changed since the last call.
func (w *clockWatch) poll() []input {
	if w.unsynchronised == nil || w.unsynchronised() == w.warned {
		return nil
	}
	warning := cell.Warning{Topic: "clock"}
	if w.warned = !w.warned; w.warned {
		warning.Message = clockWarning
	} else {
		w.log.Info("the clock is synchronised")
	}
	return []input{{event: warning}}
}

func (w *clockWatch) run(ctx context.Context, enqueue func(input)) {
	for ticks := time.Tick(clockWatchInterval); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			for _, in := range w.poll() {
				enqueue(in)
			}
		}
	}
}
