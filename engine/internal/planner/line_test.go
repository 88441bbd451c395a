package planner

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

func mustLine(t *testing.T, p model.Problem) *Line {
	t.Helper()
	line, err := NewLine(p)
	if err != nil {
		t.Fatal(err)
	}
	return line
}

// shiftLine starts on a Monday at midnight. It has working hours, a break of machine 2, and daily maintenance of machine 1.
func shiftLine(t *testing.T, transfer model.Transfer) *Line {
	return mustLine(t, model.Problem{Transfer: transfer, Calendar: model.Calendar{
		Start: time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC), Hours: "Mon-Fri 06:00-22:00",
		Windows: []model.Window{
			{ID: "oil", Machine: 1, Cron: "0 12 * * *", Duration: model.Hour},
			{ID: "meeting", Machine: 2, Kind: model.Break, Start: 9 * model.Hour, Duration: model.Hour},
		},
	}})
}

func TestJobByJobAndPartByPartGiveTheTimesOfTheWholePlan(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 10))
	for round := range 1000 {
		p := anyProblem(random, 2+random.IntN(5))
		ids := idsOf(&p)
		whole, err := Repair(p, ids)
		if err != nil {
			t.Fatal(err)
		}
		line, rest := mustLine(t, p), p
		var tally model.Tally
		for i, job := range p.Jobs {
			placement, err := line.Earliest(rest.Ready, job)
			if err != nil || placement.Slot != whole.Jobs[i] {
				t.Fatalf("round %d, job %d: got %+v, %v; want %+v", round, i, placement, err, whole.Jobs[i])
			}
			tally.Add(&job, placement.End2)
			rest.Jobs, rest.Ready = rest.Jobs[1:], placement.After
			if part, err := Repair(rest, ids); err != nil || !slices.Equal(part.Jobs, whole.Jobs[i+1:]) {
				t.Fatalf("round %d, after job %d: got %+v, %v; want %+v", round, i, part, err, whole.Jobs[i+1:])
			}
		}
		if got := tally.Figures(p.Objective); got != whole.Figures {
			t.Fatalf("round %d: got %+v, want %+v", round, got, whole.Figures)
		}
	}
}

func TestALineSaysWhatHoldsAJobBack(t *testing.T) {
	const h = model.Hour
	for name, c := range map[string]struct {
		transfer             model.Transfer
		free1, free2, p1, p2 model.Time
		start1               model.Time
		cause                shop.Cause
		window               string
	}{
		"night":       {model.Buffer, -h, 0, h, h, 6 * h, shop.Stopped, "closed"},
		"free":        {model.Buffer, 7 * h, 20 * h, h, h, 7 * h, shop.MachineFree, ""},
		"short gap":   {model.Buffer, 11 * h, 0, 2 * h, h, 13 * h, shop.Stopped, "oil"},
		"handover":    {model.NoWait, 14 * h, 18 * h, h, h, 17 * h, shop.Handover, ""},
		"other stops": {model.NoWait, 7 * h, 0, h, 2 * h, 9 * h, shop.Stopped, "meeting"},
	} {
		got, err := shiftLine(t, c.transfer).Earliest(model.State{Free: [2]model.Time{c.free1, c.free2}}, model.Job{P1: c.p1, P2: c.p2})
		if hold := got.Holds[0]; err != nil || got.Start1 != c.start1 || hold.Cause != c.cause || hold.Window.ID != c.window {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestASingleOperationFindsItsGapOrIsToldWhyNot(t *testing.T) {
	const h = model.Hour
	line := shiftLine(t, model.Blocking)
	if span, hold, err := line.EarliestOperation(2, 9*h, 13*h); err != nil || span != (model.Span{Start: 10 * h, End: 31 * h}) || hold.Window.ID != "meeting" {
		t.Errorf("got %+v, %+v, %v", span, hold, err)
	}
	_, _, err := line.EarliestOperation(1, 0, 16*h)
	if noRoom, ok := errors.AsType[*NoRoomError](err); !ok || !strings.Contains(noRoom.Reason, "the longest gives 15h") {
		t.Errorf("got %v", err)
	}
}

func TestWorkUnderWayPausesOnlyForBreaks(t *testing.T) {
	const h = model.Hour
	for name, c := range map[string]struct {
		transfer        model.Transfer
		machine         int
		from, work, end model.Time
	}{
		"through maintenance": {model.Buffer, 1, 8 * h, 6 * h, 14 * h},
		"around a break":      {model.Buffer, 2, 8 * h, 6 * h, 15 * h},
		"from last Friday":    {model.Blocking, 1, -51 * h, 2 * h, 7 * h},
		"for four weeks":      {model.Buffer, 1, 0, 320 * h, 25*model.Day + 22*h},
		"no-wait":             {model.NoWait, 2, 8 * h, 20 * h, 28 * h},
	} {
		line := shiftLine(t, c.transfer)
		end, endErr := line.WorkEnd(c.machine, c.from, c.work)
		work, workErr := line.WorkingTime(c.machine, model.Span{Start: c.from, End: c.end})
		if end != c.end || work != c.work || endErr != nil || workErr != nil {
			t.Errorf("%s: ends at %d (%v) after %d of work (%v)", name, end, endErr, work, workErr)
		}
	}
}

func TestAMeasuredSlotFreesMachine1ByTheRules(t *testing.T) {
	slot, before := model.Slot{End1: 5, Start2: 8, End2: 9}, model.State{Free: [2]model.Time{0, 20}}
	for transfer, leaves := range map[model.Transfer]model.Time{model.Buffer: 5, model.Blocking: 8, model.NoWait: 8} {
		line := mustLine(t, model.Problem{Transfer: transfer})
		if after := line.After(before, &model.Job{}, slot); line.Leaves1(before, &model.Job{}, slot) != leaves || after.Free != [2]model.Time{leaves, 20} {
			t.Errorf("%s: it leaves at %d, and the state is %v", transfer, line.Leaves1(before, &model.Job{}, slot), after)
		}
	}
}
