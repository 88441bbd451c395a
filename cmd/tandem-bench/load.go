package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

type loadCommand struct{ liveParts }

func (l *loadCommand) Run(ctx context.Context) error {
	return l.run(ctx,
		livePart{"burst", func(t rig.T) { l.burst(t, throughMosquitto(t)) }},
		livePart{"burst-embedded-broker", func(t rig.T) { l.burst(t, rig.Settings{}) }},
		livePart{"10000-jobs", l.full},
		livePart{"20-cells", l.plant})
}

// burst sends each request once, without waiting, while the machines go on finishing orders.
func (l *loadCommand) burst(t rig.T, settings rig.Settings) {
	const requests = 5000
	c := l.start(t, settings, 200).fill()
	c.open += requests
	jobs := make([]rig.Fields, requests)
	for i := range jobs {
		jobs[i] = c.job()
	}
	began, answers := time.Now(), make(chan (<-chan rig.Reply), requests)
	go func() {
		for _, job := range jobs {
			answers <- c.sender.Send("job/add", job)
		}
	}()
	var orders delays
	for len(orders) == 0 || len(c.sender.Messages("reply/job/add")) <= requests && time.Since(began) < rig.Patience {
		c.pause()
		orders = append(orders, c.finish(1), c.finish(2))
	}
	var last time.Duration
	for range requests {
		select {
		case reply := <-<-answers:
			if last = max(last, reply.At.Sub(began)); !reply.OK {
				t.Fatalf("a job is refused: %v", reply.Error)
			}
		case <-time.After(time.Second):
			t.Fatalf("a request has no reply")
		}
	}
	showFigure("5,000 single job/add, all answered", last.Seconds(), "s", 10)
	orders.show("finished to next order meanwhile")
	showFigure("peak memory", c.Used().PeakMB, "MB", 128)
}

func (l *loadCommand) full(t rig.T) {
	c := l.start(t, throughMosquitto(t), engine.MaxJobs).fill()
	c.finish(2)
	c.finish(1)
	replies, orders := c.turnOver(30)
	time.Sleep(3 * time.Second) // a whole search
	replies.show("request to reply")
	orders.show("finished to next order")
	showFigure("peak memory", c.Used().PeakMB, "MB", 128)
	c.Kill()
	began := time.Now()
	c.Start()
	c.finish(1)
	showFigure("from a restart to the next order", time.Since(began).Seconds(), "s")
	time.Sleep(2 * time.Second)
	showFigure("peak memory after the restart", c.Used().PeakMB, "MB", 128)
}

// plant runs cells side by side with simulated machines. Some of their names begin with others, as cell1 and cell12 do.
func (l *loadCommand) plant(t rig.T) {
	const cellCount, jobsEach = 20, 20
	settings := throughMosquitto(t)
	var cells []*liveCell
	var shops []*firmwaresim.Shop
	for i := range cellCount {
		settings.Cell = fmt.Sprint("cell", i+1)
		cells = append(cells, l.start(t, settings, jobsEach))
		shops = append(shops, rig.Machines(t, rig.Login{Broker: settings.Broker, Cell: settings.Cell}, firmwaresim.Options{Speed: 2000}))
	}
	var replies delays
	for range jobsEach {
		for _, c := range cells {
			replies = append(replies, c.timeRequest("job/add", c.job()))
		}
	}
	strays, operations := 0, 0
	for i, c := range cells {
		watcher := rig.Connect(t, rig.Login{Broker: settings.Broker, Cell: c.Cell}, "state")
		rig.Eventually(t, c.Cell+" to order all its work", func() bool { return len(shops[i].Runs()) >= 2*jobsEach })
		rig.AwaitLast(watcher, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
		for _, run := range shops[i].Runs() {
			if operations++; !strings.HasPrefix(run.Job, c.Cell+"-") {
				strays++
			}
		}
	}
	showFigure(fmt.Sprintf("of %d operations, run in the wrong cell", operations), float64(strays), "", 0)
	showFigure("operations too many", float64(operations-2*jobsEach*cellCount), "", 0)
	replies.show("request to reply, all cells on this computer")
}
