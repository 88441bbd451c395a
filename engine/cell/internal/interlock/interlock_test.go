package interlock

import (
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestWhatHoldsMachine1Back(t *testing.T) {
	handOver := func(l *Interlocks) {
		l.Plant.StartFirst(l.Plant.Job("A"))
		l.Plant.Finish(1, l.Plant.Now, false)
		l.Plant.StartSecond(l.Plant.Job("A"))
	}
	for _, c := range []struct {
		transfer model.Transfer
		prepare  func(*Interlocks)
		code     string
		locks    bool // an interlock holds, and not only the forecast
	}{
		{model.Buffer, func(l *Interlocks) { l.LinkUp[0] = false }, "link", true},
		{model.Buffer, func(l *Interlocks) { l.Plant.Pause(true) }, "paused", true},
		{model.Buffer, func(l *Interlocks) { l.Plant.Machine(1).QuickFailures = 3 }, "failing", true},
		{model.NoWait, func(l *Interlocks) { l.Plant.BreakDown(2, plant.Breakdown{}) }, "no_wait", true},
		{model.Blocking, handOver, "blocked", true},
		{model.NoWait, func(l *Interlocks) { handOver(l); l.Plant.Begin(2) }, "no_wait", false},
		{model.Buffer, func(l *Interlocks) { pt.AddWindow(t, l.Plant, plant.WindowSpec{Start: pt.At(1), Duration: model.Hour}) }, "gap", false},
	} {
		l := &Interlocks{Plant: pt.New(t, c.transfer, pt.Job("A", 5, 20), pt.Job("B", 5, 5)), LinkUp: [2]bool{true, true}}
		c.prepare(l)
		f := forecast.Of(&l.Plant.State, l.Plant.Now)
		if idle := l.WhyIdle(1, f); idle.Code != c.code || (l.Start(1, l.Plant.Job("B"), f) != nil) != c.locks {
			t.Errorf("want %s, got %+v and the interlock %+v", c.code, idle, l.Start(1, l.Plant.Job("B"), f))
		}
	}
}
