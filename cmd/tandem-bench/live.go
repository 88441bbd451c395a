package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// liveParts are measurements of the real binary, each on a fresh daemon and broker.
type liveParts struct {
	Seed    uint64   `default:"1" help:"Seed of the jobs."`
	Threads int      `help:"The daemon's solver.threads."`
	Only    []string `help:"Run only the parts with these names."`
}

type livePart struct {
	name    string
	measure func(rig.T)
}

func (l liveParts) run(ctx context.Context, parts ...livePart) error {
	defer rig.RemoveBinary()
	for _, name := range l.Only {
		if !slices.ContainsFunc(parts, func(p livePart) bool { return p.name == name }) {
			return fmt.Errorf("there is no part %q", name)
		}
	}
	for _, part := range parts {
		if ctx.Err() == nil && (len(l.Only) == 0 || slices.Contains(l.Only, part.name)) {
			fmt.Println(part.name)
			if err := rig.Run(part.measure); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// showFigure prints a measurement beside the most that it may be, if there is a target.
func showFigure(what string, measured float64, unit string, target ...float64) {
	fmt.Printf("  %-62s %8.1f %-5s", what, measured, unit)
	for _, most := range target {
		verdict := "met"
		if measured > most {
			verdict = "MISSED"
		}
		fmt.Printf(" target %-5g %s", most, verdict)
	}
	fmt.Println()
}

type delays []time.Duration

// at is a percentile in milliseconds.
func (d delays) at(percentile float64) float64 {
	rank := int(math.Ceil(percentile / 100 * float64(len(d))))
	return slices.Sorted(slices.Values(d))[rank-1].Seconds() * 1000
}

func (d delays) show(what string, target ...float64) {
	showFigure(fmt.Sprintf("%s, p99 of %d (median %.1f)", what, len(d), d.at(50)), d.at(99), "ms", target...)
}

// liveCell is a daemon with default settings. Its client is both the job sender and the machines.
type liveCell struct {
	*rig.Daemon
	t        rig.T
	sender   *rig.Client
	machines *rig.Client
	random   *rand.Rand
	drawn    int
	products int       // jobs draw one of this many; zero: none
	open     int       // about how many jobs are to be open, which spreads the due dates
	finished [2]uint64 // each machine's last order

	overtaking bool
}

func (l liveParts) start(t rig.T, settings rig.Settings, open int) *liveCell {
	settings.Tables += fmt.Sprint("\n[solver]\nthreads = ", l.Threads)
	d := rig.NewDaemon(t, settings).Start()
	login := rig.Login{Broker: d.URL, Cell: d.Cell}
	return &liveCell{Daemon: d, t: t, open: open, random: rand.New(rand.NewPCG(l.Seed, 0)),
		sender: rig.Connect(t, login, "reply/#"), machines: rig.Connect(t, login, "machine/+/order")}
}

func throughMosquitto(t rig.T) rig.Settings {
	return rig.Settings{Broker: rig.NewMosquitto(t).Start().URL}
}

// job draws a job of 1 to 20 minutes on each machine. Two in three have a due date, some too early to keep.
func (c *liveCell) job() rig.Fields {
	c.drawn++
	job := rig.Fields{"id": fmt.Sprintf("%s-%06d", c.Cell, c.drawn), "p1": 60 + c.random.IntN(1141), "p2": 60 + c.random.IntN(1141), "weight": 1 + c.random.IntN(3)}
	if c.random.IntN(3) > 0 {
		job["due"] = time.Now().Unix() + 3600 + c.random.Int64N(900*int64(c.open))
	}
	if c.products > 0 {
		job["product"] = productName(c.random.IntN(c.products))
	}
	return job
}

// fill adds the jobs that are to be open, and leaves one waiting between the machines.
func (c *liveCell) fill() *liveCell {
	for left := c.open; left > 0; left -= 1000 {
		jobs := make([]rig.Fields, min(left, 1000))
		for i := range jobs {
			jobs[i] = c.job()
		}
		c.sender.Do("job/add", rig.Fields{"jobs": jobs})
	}
	c.finish(1)
	c.finish(1)
	return c
}

// liveOrder is what the benchmark reads of an order. Kind is empty unless it is a changeover.
type liveOrder struct {
	Order uint64 `json:"order"`
	Kind  string `json:"kind"`
}

// openOrder waits for an order that a machine has not finished.
func (c *liveCell) openOrder(machine int) (order liveOrder, arrived time.Time) {
	for timeout := time.After(rig.Patience); ; {
		orders, more := c.machines.Watch(fmt.Sprintf("machine/%d/order", machine))
		if last := len(orders) - 1; last >= 0 {
			if order = rig.Decode[liveOrder](orders[last]); order.Order > c.finished[machine-1] {
				return order, orders[last].At
			}
		}
		select {
		case <-more:
		case <-timeout:
			c.t.Fatalf("machine %d gets no order", machine)
		}
	}
}

// finish reports a machine's next job as finished, with the changeovers before it. It returns the longest that a following order took.
func (c *liveCell) finish(machine int) (longest time.Duration) {
	for {
		order, _ := c.openOrder(machine)
		c.finished[machine-1] = order.Order
		sent := time.Now()
		c.machines.Report(machine, order.Order, cell.Finished)
		next, arrived := c.openOrder(machine)
		c.machines.Report(machine, next.Order, cell.Started)
		if longest = max(longest, arrived.Sub(sent)); order.Kind == "" {
			return longest
		}
		c.pause()
	}
}

func (c *liveCell) timeRequest(path string, fields rig.Fields) time.Duration {
	sent := time.Now()
	return c.sender.Do(path, fields).At.Sub(sent)
}

// pause sleeps for a random moment, so short that each message finds the search for the previous one still running.
func (c *liveCell) pause() { time.Sleep(time.Duration(c.random.IntN(30_000)) * time.Microsecond) }

// turnOver adds one job and ends another, again and again.
func (c *liveCell) turnOver(jobs int) (replies, orders delays) {
	for range jobs {
		c.pause()
		replies = append(replies, c.timeRequest("job/add", c.job()))
		for machine := 1; machine <= 2; machine++ {
			c.pause()
			if machine == 2 && c.overtaking {
				c.finishSecondUntimed()
			} else {
				orders = append(orders, c.finish(machine))
			}
		}
	}
	return replies, orders
}

// finishSecondUntimed reports machine 2's last order as finished, and waits for no other. With overtaking, that
// machine may rightly stay free for the job on machine 1.
func (c *liveCell) finishSecondUntimed() {
	if orders := c.machines.Messages("machine/2/order"); len(orders) > 0 {
		c.machines.Report(2, rig.Decode[liveOrder](orders[len(orders)-1]).Order, cell.Finished)
	}
}
