package serial

import (
	"math"
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var order17 = cell.Order{Number: 17, Machine: 1, Job: "J3", Duration: 3 * engine.Second, Data: []byte(`{"n": 5}`)}

func TestHelloTellsTheWholeStateBeforeTheLinkIsUp(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1)
	r.await(frame.Hello)
	status := frame.Status{Order: 1 << 40, State: frame.Failed, Down: true, Repair: 60}
	r.notify(frame.Report, 1, 4, frame.Status{Order: 3, State: frame.Finished}) // before any hello
	r.notify(frame.Hello, 1, 5, status)
	down, failed := cell.Report{Machine: 1, State: cell.Down, Until: noon.Add(engine.Minute)}, cell.Report{Machine: 1, State: cell.Failed, Order: 1 << 40}
	r.expect(down, failed, cell.Holding{Machine: 1, Order: 1 << 40})
	if ack := r.await(frame.Ack); ack.Seq != 5 {
		t.Errorf("got %v", ack)
	}
	status.Repair--
	r.notify(frame.Report, 1, 6, status)
	r.expect(down, failed, cell.Link{Machine: 1, Up: true, NoChangeovers: true})

	r.notify(frame.Heartbeat, 1, 6, status) // no news
	status.Repair = 0
	r.notify(frame.Heartbeat, 1, 6, status)
	status.Down = false
	r.notify(frame.Heartbeat, 1, 6, status)
	r.expect(cell.Report{Machine: 1, State: cell.Down}, cell.Report{Machine: 1, State: cell.Up})
}

func TestOrderIsRetriedUntilAcknowledged(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	r.line.Send(cell.Order{Number: 16, Machine: 2})
	r.line.Send(order17)
	first, second := r.await(frame.Order), r.await(frame.Order)
	if want := `order machine=1 seq=1 order=17 duration=3s job="J3" data={"n": 5}`; first.String() != want || second.String() != want {
		t.Fatalf("got %v, then %v", first, second)
	}
	r.write(frame.Frame{Type: frame.Ack, Machine: 1, Seq: 200}.Bytes())
	if r.sync(frame.Status{}, 3); len(r.events) > 0 {
		t.Fatalf("another frame's ack gave %#v", r.event())
	}
	r.line.Send(order17)
	r.write(frame.Frame{Type: frame.Ack, Machine: 1, Seq: r.await(frame.Order).Seq}.Bytes())
	r.expect(cell.Delivered{Order: 17})
	r.sync(frame.Status{}, 4)
	if f, sent := r.next(frame.Order, 500*time.Millisecond); sent {
		t.Errorf("after its ack: %v", f)
	}
}

func TestReportStandsInForALostAck(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	r.line.Send(order17)
	r.await(frame.Order)
	r.notify(frame.Report, 1, 3, frame.Status{Order: 17, State: frame.Finished})
	r.expect(cell.Delivered{Order: 17}, cell.Report{Machine: 1, State: cell.Finished, Order: 17})
}

func TestProgressInAHeartbeatIsPassedOnWhenItChanges(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	for _, pieces := range []uint32{4, 4, 5} {
		r.write(frame.Frame{Type: frame.Heartbeat, Machine: 1, Seq: 3, Status: &frame.Status{Order: 17, State: frame.Started}, Percent: 25, Pieces: pieces}.Bytes())
	}
	r.expect(cell.Report{Machine: 1, State: cell.Started, Order: 17, Progress: 0.25, Pieces: 4}, cell.Report{Machine: 1, State: cell.Started, Order: 17, Progress: 0.25, Pieces: 5})
}

func TestUnansweredOrderExpires(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	r.line.Send(order17)
	time.Sleep(orderLife)
	r.sync(frame.Status{}, 3)
	if f, sent := r.next(frame.Order, frame.Pulse+200*time.Millisecond); sent {
		t.Errorf("stale: %v", f)
	}
}

func TestQueryRecoversAReportThatTheCellLost(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	done, finished := frame.Status{Order: 17, State: frame.Finished}, cell.Report{Machine: 1, State: cell.Finished, Order: 17}
	r.sync(done, 3)
	r.expect(finished)
	r.line.Query(cell.Query{Machine: 1, Order: 17})
	r.await(frame.Hello)
	r.notify(frame.Hello, 1, 4, done)
	r.expect(cell.Report{Machine: 1, State: cell.Up}, finished, cell.Holding{Machine: 1, Order: 17})
}

func TestNoiseGetsOneNak(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	r.write([]byte("noise\x00more\x00and more\x00"))
	r.await(frame.Nak)
	if _, again := r.next(frame.Nak, 200*time.Millisecond); again {
		t.Error("a second nak, with no good frame between")
	}
}

func TestMissingAndUnpluggedPortIsReopened(t *testing.T) {
	r := newScriptedController(t).run(time.Hour, 1)
	r.expectLoss("does not exist")
	r.plug().connect(1)
	r.line.Send(order17)
	r.await(frame.Order)
	r.unplug()
	r.expectLoss("unplugged")
	r.line.Send(order17)
	if f, sent := r.plug().connect(1).next(frame.Order, 300*time.Millisecond); sent {
		t.Errorf("from before the outage: %v", f)
	}
}

func TestOneSilentMachineLeavesTheOtherUp(t *testing.T) {
	r := newScriptedController(t).plug().run(2*time.Second, 1, 2).connect(1).connect(2)
	for seq := uint8(3); len(r.events) == 0; seq++ {
		r.sync(frame.Status{}, seq)
		time.Sleep(50 * time.Millisecond)
	}
	if link, _ := r.event().(cell.Link); link.Machine != 2 || !strings.Contains(link.Reason, "silent") {
		t.Fatalf("got %#v", link)
	}
	r.line.Send(order17)
	r.await(frame.Order)
	r.connect(2)
}

func TestReasonsNameTheFault(t *testing.T) {
	for words, answer := range map[string][]byte{
		"is silent":            {0},
		"only damaged frames":  []byte("\xf8\x80\x00"),
		"speaks version 2":     frame.Frame{Type: frame.Hello, Machine: 1, Version: 2}.Bytes(),
		"own frames come back": frame.Frame{Type: frame.Hello, Machine: 1, Version: 1}.Bytes(),
		"does not hear Tandem": frame.Frame{Type: frame.Hello, Machine: 1, Version: 1, Status: &frame.Status{}}.Bytes(),
		"too few items":        frame.Frame{Type: frame.Report, Machine: 1}.Bytes(),
	} {
		t.Run(words, func(t *testing.T) {
			r := newScriptedController(t).plug().run(time.Second, 1)
			r.await(frame.Hello)
			r.write(answer)
			r.expectLoss(words)
		})
	}
}

func TestMaxDataFillsTheLargestFrame(t *testing.T) {
	widest := frame.Frame{Type: frame.Order, Machine: 2, Seq: 255, Number: math.MaxUint64, Milliseconds: uint32(engine.MaxOperation),
		Job: strings.Repeat("x", engine.MaxIDBytes), Data: make([]byte, MaxData)}
	if got := len(widest.Body()); got != frame.MaxBody {
		t.Errorf("the widest order takes %d bytes, of %d", got, frame.MaxBody)
	}
}

func TestOnlyAControllerThatSaysSoGetsAChangeover(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	changeover := cell.Order{Number: 17, Machine: 1, Job: "J3", Duration: engine.Minute, Changeover: true, From: "red", Product: "blue"}
	expectNone := func(seq uint8) {
		t.Helper()
		r.sync(frame.Status{}, seq)
		r.line.Send(changeover)
		if f, sent := r.next(frame.Changeover, 300*time.Millisecond); sent {
			t.Fatalf("got %v", f)
		}
	}
	expectNone(3)

	r.write(frame.Frame{Type: frame.Hello, Machine: 1, Version: frame.Version, Status: &frame.Status{}, KnowsChangeovers: true}.Bytes())
	r.expect(cell.Link{Machine: 1, Up: true}, cell.Report{Machine: 1, State: cell.Up}, cell.Holding{Machine: 1})
	r.line.Send(changeover)
	if got := r.await(frame.Changeover).String(); got != `changeover machine=1 seq=1 order=17 duration=1m0s job="J3" from="red" to="blue"` {
		t.Errorf("got %s", got)
	}

	r.notify(frame.Hello, 1, 0, frame.Status{}) // older firmware, while that order is still being retried
	r.expect(cell.Link{Machine: 1, Up: true, NoChangeovers: true})
	expectNone(4)
}
