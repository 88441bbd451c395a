package main

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"example.com/tandem/adapters/store"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type historyCommand struct {
	liveParts
	Days  int `default:"365" help:"How many days of history to make."`
	Daily int `default:"200" help:"Jobs a day."`
	Jobs  int `default:"300" help:"How many jobs pass through the cell in each measurement."`
}

func (h *historyCommand) Run(ctx context.Context) error {
	if h.Days < 1 || h.Jobs < 1 || h.Daily < 1 || h.Daily > 2000 {
		return fmt.Errorf("give at least one day and one job, and at most 2000 jobs a day")
	}
	past, err := os.MkdirTemp("", "tandem-history")
	if err != nil {
		return err
	}
	defer os.RemoveAll(past)
	if err := rig.Run(func(t rig.T) { h.makePast(t, past) }); err != nil {
		return err
	}
	// Both cells start from the same state, with its 30 days of ended jobs, so that only the history differs.
	start := func(t rig.T, withHistory bool) *liveCell {
		settings := throughMosquitto(t)
		settings.StateDir = filepath.Join(rig.Dir(t), "state")
		rig.Must(t, os.CopyFS(settings.StateDir, os.DirFS(past)))
		rewriteByPages(t, filepath.Join(settings.StateDir, "state.db"))
		if !withHistory {
			settings.Tables = "[history]\nkeep = 0"
			rig.Must(t, os.RemoveAll(filepath.Join(settings.StateDir, "history")))
		}
		return h.start(t, settings, 200)
	}
	latency := latencyCommand{Jobs: h.Jobs}
	measure := func(withHistory bool) func(rig.T) {
		return func(t rig.T) {
			c := start(t, withHistory)
			timeStarts(c)
			latency.respond(c.fill(), 25, 64)
		}
	}
	return h.run(ctx, livePart{"no-history", measure(false)}, livePart{"history", measure(true)},
		livePart{"queries", func(t rig.T) { h.query(start(t, true), &latency) }})
}

// rewriteByPages writes a file anew as the store would. Linux caches a file that was copied whole in
// large pieces, and would count a whole piece as written for each page that changes.
func rewriteByPages(t rig.T, path string) {
	content, err := os.ReadFile(path)
	rig.Must(t, err)
	file, err := os.Create(path)
	rig.Must(t, err)
	defer file.Close()
	for page := range slices.Chunk(content, os.Getpagesize()) {
		_, err := file.Write(page)
		rig.Must(t, err)
	}
}

// timeStarts restarts the daemon a few times, and measures each start up to its first answer.
func timeStarts(c *liveCell) {
	var starts delays
	for range 7 {
		c.Kill()
		began := time.Now()
		for c.Launch(); time.Since(began) < rig.Patience; time.Sleep(time.Millisecond) {
			if status, _ := c.Get("/api/state"); status == http.StatusOK {
				break
			}
		}
		starts = append(starts, time.Since(began))
	}
	showFigure("start to first answer, median of 7", starts.at(50), "ms")
	showFigure("memory after the start", c.Used().PeakMB, "MB")
}

// query times queries, and then the cell's answers while it is asked for one report on its whole history after another.
func (h *historyCommand) query(c *liveCell, latency *latencyCommand) {
	since := func(days int) string { return time.Now().AddDate(0, 0, -days).Format(time.DateOnly) }
	whole := "/api/report?by=day&from=" + since(h.Days)
	for _, q := range [][2]string{
		{"report on the last shift", "/api/report?shift=last"}, {"report on 30 days", "/api/report?by=day&from=" + since(30)}, {"report on all days", whole},
		{"the newest 100 entries", "/api/history?newest=true"}, {"one job's entries, among all", "/api/history?job=WO-000100"},
	} {
		began := time.Now()
		if status, body := c.Get(q[1]); status != http.StatusOK {
			c.t.Fatalf("%s: %s", q[1], body)
		}
		showFigure(q[0], time.Since(began).Seconds()*1000, "ms")
	}
	fmt.Println("  during reports on all days:")
	c.fill()
	ctx, stop := context.WithCancel(context.Background())
	var reader sync.WaitGroup
	defer reader.Wait()
	defer stop()
	reader.Go(func() {
		for ctx.Err() == nil {
			c.Get(whole)
		}
	})
	latency.respond(c, 25, 64)
}

// makePast runs a real cell on a real store through the days up to now. To save time, it commits once a day.
func (h *historyCommand) makePast(t rig.T, dir string) {
	disk, err := store.Open(dir, 0)
	rig.Must(t, err)
	defer disk.Close()
	settings, limits := cell.DefaultSettings(), config.Default().History
	settings.Settle, settings.History.Record = 0, true
	running, err := cell.Open(settings, nil, 0)
	rig.Must(t, err)

	random, changes := rand.New(rand.NewPCG(h.Seed, 0)), map[string]cell.Record{}
	now, each := cell.InstantOf(time.Now()).Add(-engine.Time(h.Days)*engine.Day-engine.Hour), engine.Day/engine.Time(h.Daily)
	var lastOrder uint64
	step := func(events ...cell.Event) []cell.Order {
		effects := running.Step(cell.Clock{Wall: now, Uptime: now.Sub(0)}, events...)
		for _, change := range effects.Changes {
			changes[change.Key] = change
		}
		return effects.Orders
	}
	step(cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true})
	for number := 1; number <= h.Days*h.Daily; number++ {
		next := now.Add(each)
		job := cell.Job{ID: fmt.Sprintf("WO-%06d", number), Product: productName(random.IntN(12)), Quantity: 1 + random.IntN(200), P1: each / 3, P2: each / 3, Due: next}
		for orders := step(cell.AddJobs{Jobs: []cell.Job{job}}); len(orders) > 0; {
			now, lastOrder = now.Add(each/4+engine.Time(random.Int64N(int64(each/6)))), orders[0].Number
			orders = step(cell.Report{Machine: orders[0].Machine, Order: lastOrder, State: cell.Finished})
		}
		if now = next; number%h.Daily == 0 {
			byKey := func(a, b cell.Record) int { return strings.Compare(a.Key, b.Key) }
			rig.Must(t, disk.Commit(slices.SortedFunc(maps.Values(changes), byKey), lastOrder))
			rig.Must(t, disk.History().Tidy(now, limits.Keep, limits.MaxSize))
			clear(changes)
		}
	}
	files, err := os.ReadDir(filepath.Join(dir, "history"))
	rig.Must(t, err)
	var size int64
	for _, file := range files {
		info, err := file.Info()
		rig.Must(t, err)
		size += info.Size()
	}
	fmt.Printf("%d days of %d jobs: %d entries, in %d files of %.1f MB together\n", h.Days, h.Daily, disk.History().LastNumber(), len(files), float64(size)/1e6)
}
