package cell

import (
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/alarm"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// nextWake is the time to the next moment at which the cell may act by itself; zero if there is none.
func (c *Cell) nextWake(f *forecast.Forecast) engine.Time {
	p, settings := c.plant, c.plant.Settings
	var wake model.Time
	at := func(moments ...clock.Instant) {
		for _, moment := range moments {
			if wait := moment.Sub(p.Now); wait > 0 && (wake == 0 || wait < wake) {
				wake = wait
			}
		}
	}
	at(c.interlocks.SettleUntil, c.lateness.Deadline(settings))
	for i, m := range p.Machines {
		at(m.DownUntil, m.DownExpected, m.Expiring)
		if m.Busy() {
			at(f.OpStart[i], f.OpEnd[i], f.DueEnd[i].Add(m.Op.OverrunGrace()), c.handshake.NextCall(i+1))
		} else if r, found := f.Next(i + 1); found {
			at(r.On(i + 1).Start)
			if _, start, needed := f.NextChangeover(&p.State, i+1); needed {
				at(start)
			}
		}
	}
	if queue := f.Queue(); len(queue) > 0 && !p.Machine(1).Busy() {
		at(queue[0].First.Start)
	}
	// A job with no work on machine 2 gets no order there, but it ends only after its least wait.
	for _, r := range f.Rows[:len(f.Rows)-len(f.Queue())] {
		if r.P2 == 0 && r.MinWait() > 0 {
			at(r.Second.Start)
		}
	}
	for _, j := range p.Started {
		if (j.Stage == plant.Between || j.Stage == plant.On2 && p.AwaitsStart(2)) && !j.NoWaitBroken {
			at(alarm.WaitDeadline(settings, j))
		}
	}
	at(p.WatchTimes()...)
	for _, w := range p.Windows {
		if w.Provisional() {
			at(w.Start.Add(-settings.Notice))
		} else if stop, inSight := f.NextByUse(w); inSight {
			at(stop.Start, stop.Start.Add(-settings.Notice))
		}
	}
	switch {
	case c.clock.Behind:
		at(p.Now.Add(model.Second))
	case len(f.Rows) > 0:
		at(p.Now.Add(refreshEvery))
	case len(p.Windows) > 0 || settings.Hours != "" || len(settings.Holidays) > 0:
		at(p.Now.Add(calendarRefresh))
	}
	return engine.Time(wake)
}
