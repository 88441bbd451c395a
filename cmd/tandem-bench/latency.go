package main

import (
	"context"
	"fmt"
	"time"

	"example.com/tandem/cmd/internal/rig"
)

type latencyCommand struct {
	liveParts
	Jobs int           `default:"300" help:"How many jobs pass through the cell in each part."`
	Idle time.Duration `default:"15s" help:"How long to watch an idle daemon."`
}

func (l *latencyCommand) Run(ctx context.Context) error {
	if l.Jobs < 1 || l.Idle < time.Second {
		return fmt.Errorf("give at least one job and one second, not %d and %v", l.Jobs, l.Idle)
	}
	var usual struct{ reply, peak float64 }
	return l.run(ctx,
		livePart{"200-jobs", func(t rig.T) {
			c := l.start(t, throughMosquitto(t), 200).fill()
			usual.reply, usual.peak = l.respond(c, 25, 64), c.Used().PeakMB
		}},
		livePart{"2000-jobs", func(t rig.T) {
			c := l.start(t, throughMosquitto(t), 2000).fill()
			if reply := l.respond(c, 250); usual.reply > 0 {
				showFigure("growth of the median reply, from 200 jobs", reply/usual.reply, "times", 10)
				showFigure("growth of peak memory", c.Used().PeakMB/usual.peak, "times", 10)
			}
		}},
		livePart{"200-jobs-embedded-broker", func(t rig.T) { l.respond(l.start(t, rig.Settings{}, 200).fill(), 25, 64) }},
		livePart{"200-jobs-changeovers", func(t rig.T) { l.respond(l.startWithProducts(t, 12, 4).fill(), 25, 64) }},
		livePart{"200-jobs-5000-products", func(t rig.T) { l.respond(l.startWithProducts(t, 5000, 200).fill(), 25, 64) }},
		livePart{"200-jobs-overtaking", func(t rig.T) {
			settings := throughMosquitto(t)
			settings.Top = "overtaking = true"
			c := l.start(t, settings, 200).fill()
			c.overtaking = true
			l.respond(c, 25, 64)
		}},
		livePart{"calendar", l.advise},
		livePart{"idle", l.idle})
}

// respond measures replies and orders on a running cell, and returns the median time of a reply.
func (l *latencyCommand) respond(c *liveCell, maxMilliseconds float64, maxMB ...float64) float64 {
	before := c.Used()
	replies, orders := c.turnOver(l.Jobs)
	replies.show("request to reply", maxMilliseconds)
	orders.show("finished to next order", maxMilliseconds)
	showFigure("written to disk for each job", (c.Used().WrittenKB-before.WrittenKB)/float64(l.Jobs), "kB")
	time.Sleep(1500 * time.Millisecond) // a whole search, which needs the most memory
	showFigure("peak memory", c.Used().PeakMB, "MB", maxMB...)
	return replies.at(50)
}

// advise times quotes and suggestions on a cell that has shifts, breaks and
// maintenance. The cell is paused, so the hour of the run matters little.
func (l *latencyCommand) advise(t rig.T) {
	settings := throughMosquitto(t)
	settings.Top = "timezone = \"Europe/Berlin\"\nhours = \"Mon-Thu 06:00-22:00, Fri 06:00-16:30\""
	c := l.start(t, settings, 200)
	c.sender.Do("cell/pause", nil)
	c.sender.Do("window/add", rig.Fields{"id": "lunch", "kind": "break", "cron": "0 12 * * MON-FRI", "duration": "30m"})
	c.sender.Do("window/add", rig.Fields{"id": "clean", "machine": 1, "cron": "0 14 * * MON-FRI", "duration": "20m"})
	c.sender.Do("window/add", rig.Fields{"id": "oil", "machine": 2, "cron": "0 9 * * MON,THU", "duration": "45m"})
	var replies, quotes, suggestions delays
	for range c.open {
		c.pause()
		replies = append(replies, c.timeRequest("job/add", c.job()))
	}
	for range 100 {
		c.pause()
		quotes = append(quotes, c.timeRequest("job/quote", c.job()))
	}
	for machine := range 3 {
		window := rig.Fields{"duration": "2h", "earliest": time.Now().Add(time.Hour).Unix(), "latest": time.Now().AddDate(0, 0, 7).Unix()}
		if machine > 0 {
			window["machine"] = machine
		}
		suggestions = append(suggestions, c.timeRequest("window/suggest", window))
	}
	replies.show("request to reply, up to 200 jobs", 25)
	quotes.show("quote at 200 jobs", 50)
	showFigure("suggestion at 200 jobs, slowest of 3", suggestions.at(100), "ms", 2000)
	showFigure("peak memory", c.Used().PeakMB, "MB", 64)
}

// idle measures what cells use while their machines are in the middle of long operations, and while they have nothing to do.
func (l *latencyCommand) idle(t rig.T) {
	names := []string{"no jobs", "200 jobs", "no jobs, embedded broker", "200 jobs, embedded broker"}
	cells := []*liveCell{l.start(t, throughMosquitto(t), 0), l.start(t, throughMosquitto(t), 200).fill(),
		l.start(t, rig.Settings{}, 0), l.start(t, rig.Settings{}, 200).fill()}
	for _, busy := range []*liveCell{cells[1], cells[3]} {
		busy.finish(2)
	}
	time.Sleep(5 * time.Second) // for the search to end
	var before []rig.Usage
	for _, c := range cells {
		before = append(before, c.Used())
	}
	time.Sleep(l.Idle)
	for i, c := range cells {
		after := c.Used()
		showFigure(names[i]+": share of a core", 100*(after.CPUSeconds-before[i].CPUSeconds)/l.Idle.Seconds(), "%", 1)
		showFigure(names[i]+": written to disk", after.WrittenKB-before[i].WrittenKB, "kB", 0)
	}
}
