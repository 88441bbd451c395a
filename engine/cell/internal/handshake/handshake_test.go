package handshake

import (
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestAnOrderIsRepeatedUntilAReportNamesIt(t *testing.T) {
	p := pt.New(t, model.Buffer, pt.Job("A", 5, 5))
	h := New(&interlock.Interlocks{Plant: p})
	h.SetLink(1, true, "", false)
	h.Dispatch(forecast.Of(&p.State, p.Now))
	followUp := func() {
		p.Now = p.Now.Add(2 * model.Second)
		h.FollowUp(forecast.Of(&p.State, p.Now))
	}
	followUp()
	h.Progress(Report{Machine: 1, State: Accepted, Order: 1})
	followUp()
	if o := h.Orders; len(o) != 2 || o[1].Number != o[0].Number || !o[1].Repeat || o[1].StartBy.Sub(o[0].StartBy) != 2*model.Second {
		t.Fatalf("got %+v", o)
	}
	for _, want := range []bool{false, true} {
		if duplicate, refused := h.Progress(Report{Machine: 1, State: plant.Finished, Order: 1}); duplicate != want || refused != nil || p.Job("A").Stage != plant.Between {
			t.Errorf("got %t, %v", duplicate, refused)
		}
	}
}

func TestWildNumbersCannotUseUp32Bits(t *testing.T) {
	p := pt.New(t, model.Buffer)
	h := New(&interlock.Interlocks{Plant: p})
	p.Now = p.Now.Add(100 * 365 * model.Day)
	for saved := uint64(0); saved < 1<<33; saved += 1 << 20 {
		h.Holding(1, saved)
	}
	if p.LastOrder < 1<<31 || p.LastOrder > 1<<32-1<<29 {
		t.Errorf("the numbers have reached %d", p.LastOrder)
	}
}
