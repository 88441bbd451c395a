package plclink

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine/cell"
)

const poll = 100 * time.Millisecond

// bench is a link and a PLC in memory, on the clock of package synctest. The PLC scans at each request, and after each tag that is written.
type bench struct {
	t    *testing.T
	link link.Link
	stop func()

	mutex   sync.Mutex
	program plc.Program
	signals plc.Signals
	tags    plc.Values
	stopped bool         // the program does not run
	starts  []plc.Values // the tags at each start
	events  []string
	writes  int
	reads   int
	onRead  func(read plc.Values) error
	onWrite func(tags []plc.Tag, carryOut func()) error
	onStart func(tags plc.Values)
}

func onBench(t *testing.T, test func(*bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{t: t, program: plc.Program{Machine: 1, Changeovers: true}, tags: plc.Values{}}
		test(b)
		b.stop()
	})
}

func now() cell.Instant { return cell.InstantOf(time.Now()) }

// start runs a new link, as the daemon does at its start, and gives it a second.
func (b *bench) start() {
	note := func(text string) { b.change(func() { b.events = append(b.events, text) }) }
	host := link.Host{Now: now, Log: slog.New(slog.DiscardHandler),
		Notify: func(event cell.Event) { note(fmt.Sprintf("%T%v", event, event)) },
		Report: func(r cell.Report, _ *cell.Error, _ func()) {
			note(strings.TrimSpace(fmt.Sprintln(r.State, r.Order, r.Pieces, r.Progress, r.Reason)))
		}}
	b.link = New(host, []Station{{Machine: 1, Settings: Settings{Map: plc.Map{TextLength: 8}, Poll: poll}, Device: b, Place: "the PLC"}})
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { b.link.Run(ctx) })
	b.stop = func() {
		cancel()
		running.Wait()
	}
	b.t.Cleanup(b.stop)
	pass(time.Second)
}

func pass(length time.Duration) {
	time.Sleep(length)
	synctest.Wait()
}

func (b *bench) change(change func()) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	change()
}

func (b *bench) scan() {
	if !b.stopped && b.program.Scan(time.Now(), b.tags, b.signals) {
		if b.starts = append(b.starts, maps.Clone(b.tags)); b.onStart != nil {
			b.onStart(b.tags)
		}
	}
}

func (b *bench) Read(context.Context, []plc.Tag) (plc.Values, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.scan()
	b.reads++
	read := maps.Clone(b.tags)
	if b.onRead != nil {
		return read, b.onRead(read)
	}
	return read, nil
}

func (b *bench) Write(_ context.Context, tags []plc.Tag, values plc.Values) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.writes++
	carryOut := func() {
		for _, tag := range tags {
			b.tags[tag.Name] = values[tag.Name]
			b.scan()
		}
	}
	if b.onWrite != nil {
		return b.onWrite(tags, carryOut)
	}
	carryOut()
	return nil
}

func (*bench) Close() {}

func (b *bench) send(number uint64, job string) {
	b.link.Send(cell.Order{Number: number, Machine: 1, Job: job, Duration: 1000, StartBy: now().Add(5000)})
	synctest.Wait()
}

// expect fails unless the events since the last call are just those that contain the given texts.
func (b *bench) expect(want ...string) {
	b.t.Helper()
	var got []string
	b.change(func() { got, b.events = b.events, nil })
	if !slices.EqualFunc(got, want, strings.Contains) {
		b.t.Fatalf("the cell was told %q, want %q", got, want)
	}
}

func (b *bench) expectStarts(count int) {
	b.t.Helper()
	b.change(func() {
		if b.scan(); len(b.starts) != count {
			b.t.Fatalf("the PLC started %v, want %d orders", b.starts, count)
		}
	})
}

func (b *bench) startAndForget() {
	b.start()
	b.expect("up", "Holding{1 0}", "Link{1 true  false}")
}

func TestAnOrderIsWrittenAtOnceAndItsStatesAreReported(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.send(70000, "A")
		b.expectStarts(1)
		pass(poll)
		b.expect("Delivered{70000}", "accepted 70000")
		b.change(func() { b.signals = plc.Signals{Working: true, Pieces: 3, Percent: 30} })
		pass(poll)
		b.expect("started 70000 3 0.3")
		b.change(func() { b.signals.Pieces = 4 })
		pass(poll)
		b.expect()
		pass(progressEvery)
		b.expect("started 70000 4 0.3")
		b.change(func() { b.signals = plc.Signals{Done: true, Pieces: 9} })
		pass(poll)
		b.expect("finished 70000 9 0")
		b.send(70001, "B") // Done is still set, and must not end it
		pass(time.Minute)
		b.expect("Delivered", "accepted 70001")
		b.change(func() { b.signals = plc.Signals{Fault: true, FailCode: 7} })
		pass(poll)
		b.expect("failed 70001 0 0 code 7")
	})
}

func TestAnIdleLinkReadsOnceInEachPollAndWritesOnlyItsBeat(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.change(func() { b.reads, b.writes = 0, 0 })
		pass(time.Minute)
		if b.expect(); b.reads != 600 || b.writes != 60 {
			t.Errorf("%d reads and %d writes in a minute, want 600 and 60", b.reads, b.writes)
		}
	})
}

func TestNothingIsWrittenToRegistersThatAreNotTheMachines(t *testing.T) {
	for tag, reason := range map[string]string{plc.Signature: "has the Signature 16#00000002", plc.Machine: "is machine 2, not machine 1"} {
		onBench(t, func(b *bench) {
			b.onRead = func(read plc.Values) error { read.SetWhole(tag, 2); return nil }
			b.start()
			b.send(1, "A")
			pass(time.Minute)
			if b.expect(reason); b.writes > 0 {
				t.Errorf("%d writes with a wrong %s", b.writes, tag)
			}
		})
	}
}

func TestAHalfWrittenNumberIsNotReported(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.change(func() {
			b.onRead = func(read plc.Values) error {
				read.SetWhole(plc.Accepted, 0x1FFFF)
				b.onRead = nil
				return nil
			}
		})
		pass(time.Second)
		b.expect()
	})
}

func TestTheRegistersOfAStoppedPLCSayNothing(t *testing.T) {
	onBench(t, func(b *bench) {
		b.scan()
		b.stopped = true
		b.start()
		pass(silence)
		b.expect("PlcBeat stands still")
		b.change(func() { b.stopped = false })
		pass(time.Second)
		b.expect("up", "Holding", "Link{1 true")

		b.change(func() { b.stopped = true })
		b.send(1, "A")
		pass(silence + time.Second)
		if b.expect("PlcBeat stands still"); b.tags.Whole(plc.Order) != 0 {
			t.Error("the order is still in the registers, where a PLC whose clock had stopped too would take it")
		}
	})
}

func TestOnlySeveralFailuresInARowLoseTheLink(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		for failures, want := range [][]string{2: nil, 3: {"false noise", "up", "Holding", "Link{1 true"}} {
			b.change(func() {
				b.onRead = func(plc.Values) error {
					if failures--; failures >= 0 {
						return errors.New("noise")
					}
					return nil
				}
			})
			pass(2 * time.Second)
			b.expect(want...)
		}
	})
}

func TestAWriteThatArrivesLateStartsAnOrderOnlyBeforeItsStartBy(t *testing.T) {
	for _, c := range []struct {
		startBy, delay time.Duration
		starts         int
	}{{5 * time.Second, 1800 * time.Millisecond, 1}, {5 * time.Second, orderLife, 0}, {time.Second, 800 * time.Millisecond, 1}, {time.Second, time.Second, 0}} {
		onBench(t, func(b *bench) {
			b.startAndForget()
			b.change(func() {
				b.onWrite = func(tags []plc.Tag, carryOut func()) error {
					if tags[0].Name == plc.StartBy {
						time.AfterFunc(c.delay, func() { b.change(carryOut) })
						b.onWrite = nil
						return nil
					}
					carryOut()
					return nil
				}
			})
			b.link.Send(cell.Order{Number: 1, Machine: 1, StartBy: cell.InstantOf(time.Now().Add(c.startBy))})
			pass(time.Minute)
			b.expectStarts(c.starts)
		})
	}
}

// PlcBeat wraps, so an old StartBy comes round again. Only the heartbeat then keeps the order from starting.
func TestAnOrderThatIsLeftInTheRegistersNeverStarts(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.change(func() { b.stopped = true })
		b.send(1, "A")
		b.stop()
		if b.tags.Whole(plc.Order) != 1 {
			t.Fatal("the order was not written")
		}
		pass(orderLife)
		b.stopped = false
		b.expectStarts(0)
		pass(1<<16*plc.Tick - 4*time.Second)
		b.expectStarts(0)
		b.start()
		pass(time.Minute)
		b.expectStarts(0)
	})
}

func TestALostMemoryIsToldWithoutALostLink(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.send(5, "A")
		pass(poll)
		b.expect("Delivered", "accepted 5")
		b.change(func() { b.program = plc.Program{Machine: 1} })
		pass(time.Minute)
		b.expect("Link{1 true  true}", "Holding{1 0}")
		b.expectStarts(1)
	})
}

func TestARepairTimeGivesOneReportWhetherItCountsDownOrNot(t *testing.T) {
	for _, step := range []uint32{0, 1} {
		onBench(t, func(b *bench) {
			b.startAndForget()
			b.change(func() { b.signals = plc.Signals{Down: 42, RepairS: 100} })
			for range 90 {
				pass(time.Second)
				b.change(func() { b.signals.RepairS -= step })
			}
			b.expect("down 0 0 0 code 42")
			b.change(func() { b.signals.RepairS = 600 })
			pass(poll)
			b.expect("down")
		})
	}
}

func TestAnOrderThatDoesNotFitRaisesAWarningUntilTheNext(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.send(1, "nine byte")
		b.expect("id: 9 bytes are more than the 8")
		b.expectStarts(0)
		b.send(2, "A")
		b.expect("Warning{plc order 1 }")
	})
}

// Requests are lost, carried out late and out of turn, or left unanswered, while both sides restart. The test repeats each order as the cell does.
func TestEachOrderStartsOnceWholeAndInTime(t *testing.T) {
	for seed := range uint64(20) {
		onBench(t, func(b *bench) {
			random := rand.New(rand.NewPCG(seed, 0))
			var expires time.Time
			failed := errors.New("no reply")
			b.onRead = func(plc.Values) error { return map[bool]error{true: failed}[random.IntN(10) == 0] }
			b.onWrite = func(_ []plc.Tag, carryOut func()) error {
				switch random.IntN(12) {
				case 0:
				case 1:
					carryOut()
				case 2:
					time.AfterFunc(time.Duration(random.IntN(6000))*time.Millisecond, func() { b.change(carryOut) })
				default:
					carryOut()
					return nil
				}
				return failed
			}
			b.onStart = func(tags plc.Values) {
				if n := tags.Whole(plc.Order); int(n) != 65530+len(b.starts) || tags[plc.Job].Text != fmt.Sprint("J", n) || !time.Now().Before(expires) {
					t.Errorf("seed %d: start %d has the tags %v, %v after the last copy expired", seed, len(b.starts), tags, time.Since(expires))
				}
			}
			b.start()
			for taken, copies := 0, 0; taken < 15; copies++ {
				if copies > 500 {
					t.Fatalf("seed %d: only %d orders were taken", seed, taken)
				}
				var draw int
				b.change(func() { expires, draw = time.Now().Add(orderLife), random.IntN(10) })
				b.send(uint64(65531+taken), fmt.Sprint("J", 65531+taken))
				if draw == 0 {
					b.stop()
					b.start()
				}
				pass(time.Duration(1+draw) * 500 * time.Millisecond)
				b.change(func() {
					if taken = len(b.starts); draw == 1 {
						b.program.Restart()
					}
					for _, done := range []bool{true, false} {
						b.signals.Done = done
						b.scan()
					}
				})
			}
			pass(time.Minute) // for the late writes
		})
	}
}

// A StartBy of zero lies ahead of a PlcBeat that is about to wrap, so a withdrawal that zeroed it would make an expired order valid.
func TestWithdrawingAnOrderJustBeforePlcBeatWrapsDoesNotStartIt(t *testing.T) {
	onBench(t, func(b *bench) {
		b.scan()
		pass(1<<16*plc.Tick - 5*time.Second)
		b.startAndForget()
		b.change(func() { b.stopped = true })
		b.send(1, "A")
		pass(orderLife)
		b.change(func() { b.stopped = false })
		pass(time.Minute)
		b.expectStarts(0)
	})
}

func TestTheOrderAfterAFinishTakesTwoReadingsAndTwoWrites(t *testing.T) {
	onBench(t, func(b *bench) {
		b.startAndForget()
		b.send(1, "A")
		pass(2 * poll)
		b.change(func() { b.signals.Done, b.reads, b.writes = true, 0, 0 })
		pass(poll)
		b.expect("Delivered", "accepted 1", "finished 1")
		b.send(2, "B")
		if b.expectStarts(2); b.reads != 2 || b.writes != 2 {
			t.Errorf("%d readings and %d writes", b.reads, b.writes)
		}
	})
}
