package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/creack/pty"
)

func TestStoppingALiveSearchPrintsTheBestPlanSoFar(t *testing.T) {
	controller, terminal, err := pty.Open()
	if err != nil {
		t.Skip(err)
	}
	defer controller.Close()
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	const count = 300
	jobs := "id,p1,p2,due\n"
	for i := range count {
		jobs += fmt.Sprintf("J%d,%d,%d,%d\n", i, 1+i*37%101, 1+i*53%97, i*7919%9000)
	}
	ctx, stop := context.WithCancel(t.Context())
	go func() { // the search ends only once its progress has been seen
		defer stop()
		for words := bufio.NewReader(controller); ; {
			if word, err := words.ReadString(' '); err != nil || word == "gap " {
				return
			}
		}
	}()
	var out bytes.Buffer
	status := run(ctx, strings.Fields("solve - --method gls --threads 1 --time 1h --json"), strings.NewReader(jobs), &out, terminal)
	var plan struct{ Jobs []struct{ ID string } }
	if err := json.Unmarshal(out.Bytes(), &plan); status != 0 || err != nil || len(plan.Jobs) != count || ctx.Err() == nil {
		t.Errorf("exit status %d, %v, %d jobs", status, err, len(plan.Jobs))
	}
}
