package main

import (
	"context"
	"strings"
	"testing"
)

func TestBoundsSayThatTheyWereStopped(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	var stdout, stderr strings.Builder
	status := run(ctx, []string{"bounds", "../../docs/examples/problem.json"}, strings.NewReader(""), &stdout, &stderr)
	if status != 0 || !strings.Contains(stdout.String(), "mean-busy-time") || !strings.Contains(stderr.String(), "stopped") {
		t.Errorf("status %d, with %q and %q", status, stdout.String(), stderr.String())
	}
}
