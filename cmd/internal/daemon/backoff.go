package daemon

import (
	"context"
	"time"
)

const firstRetry, slowestRetry = time.Second, 8 * time.Second

// signal wakes the reader of a channel that has room for one, and never blocks.
func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// backoff schedules the retries of something that has failed. It is signalled when a fault begins.
type backoff chan struct{}

// run calls try after each signal, at growing intervals, until try returns false. While nothing has failed, no timer runs.
func (b backoff) run(ctx context.Context, try func() (again bool)) {
	var due <-chan time.Time
	for pause := firstRetry; ; {
		select {
		case <-ctx.Done():
			return
		case <-b:
			if due == nil {
				pause, due = firstRetry, time.After(firstRetry)
			}
		case <-due:
			if due, pause = nil, min(2*pause, slowestRetry); try() {
				due = time.After(pause)
			}
		}
	}
}
