package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/adapters/web"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	minute      = engine.Minute
	openingJobs = 14
	meanArrival = 12 * minute
	// incidentsWithin is the span of real time in which all incidents happen.
	incidentsWithin = 50 * time.Second
)

// play sends the jobs, causes the incidents, and prints how the cell reacts.
func (d *demo) play(ctx context.Context) {
	random := rand.New(rand.NewPCG(d.Seed, 0))
	told, _ := d.daemon.Watch()
	d.addJobs(random, openingJobs)
	arrival := func() <-chan time.Time {
		return time.After(d.clock.Real(engine.Time(random.ExpFloat64() * float64(meanArrival))))
	}
	incidents := []func(){d.bookMaintenance, d.rush, d.breakDown}
	incident := time.Tick(max(time.Millisecond, min(d.For, incidentsWithin)/time.Duration(len(incidents)+2)))
	for next, over := arrival(), time.After(d.For); ; {
		view, changed := d.daemon.Watch()
		d.printChanges(told, view)
		told = view
		select {
		case <-changed:
		case <-next:
			d.addJobs(random, 1)
			next = arrival()
		case <-incident:
			if len(incidents) > 0 {
				incidents[0]()
				incidents = incidents[1:]
			}
		case <-over:
			return
		case <-ctx.Done():
			return
		}
	}
}

func (d *demo) request(path string, payload []byte, err error) {
	if err != nil {
		d.Log.Error("a request cannot be written", "cause", err)
		return
	}
	d.sender.Publish(mqtt.Outgoing{Topic: d.config.Topic() + "/request/" + path, Payload: payload})
}

func (d *demo) send(jobs ...cell.Job) {
	d.sent = append(d.sent, jobs...)
	payload, err := codec.EncodeJobs(jobs)
	d.request("job/add", payload, err)
}

func drawJob(random *rand.Rand, id string, now cell.Instant) cell.Job {
	return cell.Job{ID: id, Product: products[random.IntN(len(products))].ID, Quantity: 10 * (2 + random.IntN(5)),
		Release: now, Due: now.Add(engine.Time(70+random.IntN(150)) * minute)}
}

func (d *demo) addJobs(random *rand.Rand, count int) {
	now, jobs := d.clock.Now(), make([]cell.Job, count)
	for i := range jobs {
		jobs[i] = drawJob(random, fmt.Sprintf("J%d", 101+len(d.sent)+i), now)
	}
	if count > 1 {
		d.say(term.Cyan, fmt.Sprintf("%d jobs arrive", count))
	} else {
		d.say(term.Dim, fmt.Sprintf("job %s arrives: %s", jobs[0].ID, term.Lot(jobs[0].Product, jobs[0].Quantity)))
	}
	d.send(jobs...)
}

func (d *demo) rush() {
	now := d.clock.Now()
	d.say(term.Cyan, "a rush job arrives, to run next")
	d.send(cell.Job{ID: "RUSH", Product: products[0].ID, Quantity: 30, Release: now, Due: now.Add(engine.Hour)})
	d.request("job/update", []byte(`{"id": "RUSH", "next": true}`), nil)
}

func (d *demo) bookMaintenance() {
	oil := cell.Window{ID: "oil", Machine: 2, Start: d.clock.Now().Add(45 * minute), Duration: 15 * minute}
	d.stops = append(d.stops, oil)
	d.say(term.Cyan, "maintenance is booked: machine 2 stops for 15 min at "+d.timeOfDay(oil.Start))
	payload, err := codec.EncodeWindow(oil, 0)
	d.request("window/add", payload, err)
}

func (d *demo) breakDown() {
	// Work resumes after a breakdown, as after a break.
	d.stops = append(d.stops, cell.Window{Machine: 1, Kind: engine.Break, Start: d.clock.Now(), Duration: 12 * minute})
	d.say(term.Cyan, "breakdown on machine 1")
	d.shop.BreakDown(1, 12*time.Minute)
}

func (d *demo) printChanges(before, now web.View) {
	news := int(min(now.NoticeCount-before.NoticeCount, uint64(len(now.Notices))))
	for _, notice := range now.Notices[len(now.Notices)-news:] {
		style := term.Yellow
		switch notice.Kind {
		case cell.NoticeJobDone:
			style = term.Green
		case cell.NoticeChangeoverDue:
			style = term.Blue
		case cell.NoticeChangeoverDone:
			continue // the order that follows shows it
		}
		d.say(style, notice.Message)
	}
	for i, m := range now.Snapshot.State().Machines {
		switch was := before.Snapshot.State().Machines[i]; {
		case m.Current != nil && (was.Current == nil || was.Current.Order != m.Current.Order):
			d.say(term.Bold, fmt.Sprintf("order %d: machine %d starts job %s", m.Current.Order, m.Machine, m.Current.Job))
		case m.Idle != nil && (m.Idle.Code == "window" || m.Idle.Code == "gap" || m.Idle.Code == "blocked") && (was.Idle == nil || was.Idle.Code != m.Idle.Code):
			d.say(term.Dim, fmt.Sprintf("machine %d waits: %s", m.Machine, m.Idle.Reason))
		}
	}
}

func (d *demo) timeOfDay(at cell.Instant) string {
	return at.Time().In(d.config.Settings.Zone).Format("15:04")
}

func (d *demo) say(style term.Style, text string) {
	fmt.Fprintf(d.Story, "%s  %s\n", d.timeOfDay(d.clock.Now()), d.screen.Paint(style, term.Safe(text)))
}
