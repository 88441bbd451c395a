package production

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var berlin, _ = codec.LoadZone("Europe/Berlin")

// shop is a real cell on a real store, whose machines and clock the test drives.
type shop struct {
	t        *testing.T
	dir      string
	settings cell.Settings
	disk     *store.Store
	cell     *cell.Cell
	now      cell.Instant
	jumped   engine.Time // by how much the wall clock has been stepped
	orders   [2]uint64
	commits  int
}

// newShop starts on a Monday at 06:00.
func newShop(t *testing.T, change func(*cell.Settings)) *shop {
	s := &shop{t: t, dir: t.TempDir(), settings: cell.DefaultSettings(), now: cell.InstantOf(time.Date(2027, 1, 11, 6, 0, 0, 0, berlin))}
	s.settings.Zone, s.settings.Settle, s.settings.History.Record = berlin, 0, true
	change(&s.settings)
	s.start()
	t.Cleanup(func() { _ = s.disk.Close() })
	return s
}

func (s *shop) must(err error) {
	if s.t.Helper(); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shop) start() {
	var err error
	s.disk, err = store.Open(s.dir, 0)
	s.must(err)
	records, err := s.disk.Load()
	s.must(err)
	s.cell, err = cell.Open(s.settings, records, 0)
	s.must(err)
	s.step(cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true})
}

func (s *shop) step(events ...cell.Event) {
	s.t.Helper()
	effects := s.cell.Step(cell.Clock{Wall: s.now, Uptime: s.now.Sub(0) - s.jumped}, events...)
	s.must(s.disk.Commit(effects.Changes, 0))
	s.commits += min(1, len(effects.Changes))
	for _, reply := range effects.Replies {
		if reply.Error != nil {
			s.t.Fatal(reply.Error)
		}
	}
	for _, order := range effects.Orders {
		s.orders[order.Machine-1] = order.Number
	}
}

func (s *shop) setClock(clock string) {
	at, err := time.ParseInLocation(time.DateOnly+" 15:04", s.now.Time().In(berlin).Format(time.DateOnly)+" "+clock, berlin)
	s.must(err)
	s.now = cell.InstantOf(at)
}

// play takes lines of a time of day, a request's path or a machine's number, and a payload. A report gets its order filled in.
func (s *shop) play(script string) {
	s.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		words := strings.SplitN(strings.TrimSpace(line), " ", 3)
		s.setClock(words[0])
		if machine := slices.Index([]string{"1", "2"}, words[1]); machine < 0 {
			s.step(s.decode(words[1], words[2]).Event)
		} else {
			report, _, refused := codec.Decoder{}.MachineReport(machine+1, fmt.Appendf(nil, `{"order": %d, "state": %s}`, s.orders[machine], words[2]))
			if refused != nil {
				s.t.Fatal(refused)
			}
			s.step(report)
		}
	}
}

func (s *shop) decode(path, payload string) codec.Request {
	s.t.Helper()
	request, refused := codec.Decoder{Zone: berlin}.Request(path, []byte(payload))
	if refused != nil {
		s.t.Fatal(refused)
	}
	return request
}

func (s *shop) source() *Source {
	s.step()
	source := &Source{Settings: s.settings, Keep: 400 * engine.Day, Stored: s.disk.History(), Last: s.disk.History().LastNumber()}
	source.Unfinished, source.Now = s.cell.UnfinishedHistory()
	return source
}

func (s *shop) report(payload string) *cell.ProductionReport {
	return s.source().Report(s.t.Context(), *s.decode("report/get", payload).Report).Report
}

func (s *shop) page(payload string) *cell.HistoryPage {
	return s.source().Page(s.t.Context(), *s.decode("history/get", payload).History).History
}

func (s *shop) expect(what string, got any, want string) {
	if s.t.Helper(); strings.TrimSpace(fmt.Sprint(got)) != want {
		s.t.Errorf("%s:\ngot  %v\nwant %s", what, got, want)
	}
}

func minutes(m cell.MachineProduction) (text string) {
	for _, state := range States {
		if m.Time[state] != 0 {
			text += fmt.Sprintf("%s %g ", state, m.Time[state]/60)
		}
	}
	return text
}

// aMorning has a changeover, a break, a breakdown, maintenance, scrap, a late job and a pause.
func aMorning(t *testing.T) *shop {
	s := newShop(t, func(settings *cell.Settings) {
		settings.Products = []cell.Product{{Product: engine.Product{ID: "=cap", Cycle1: new(engine.Minute), Cycle2: new(engine.Minute / 2), Setup1: new(10 * engine.Minute)}}}
		settings.Windows = []cell.Window{{ID: "tea", Kind: engine.Break, Cron: "0 7 * * *", Duration: 15 * engine.Minute},
			{ID: "oil", Machine: 2, Cron: "0 9 * * *", Duration: 30 * engine.Minute}}
	})
	s.play(`
		06:20 job/add {"id": "A", "product": "=cap", "quantity": 40, "due": "2027-01-11 08:00"}
		06:35 changeover/done {"machine": 1}
		06:40 1 "started"
		06:50 1 "down"
		06:52 1 "down", "reason": "@jam"
		07:20 1 "up"
		08:00 1 "finished", "pieces": 38
		08:25 2 "finished"
		10:00 job/add {"id": "B", "p1": "20m", "p2": "10m", "due": "2027-01-11 12:00"}
		10:20 1 "finished"
		10:30 2 "finished"
		11:00 job/add {"id": "C", "p1": "20m", "p2": "10m", "quantity": 5}
		11:10 1 "failed", "reason": "crack"
		11:30 cell/pause {}
		11:45 cell/resume {}`)
	s.setClock("12:00")
	return s
}

func TestTheReportOfAMorning(t *testing.T) {
	s := aMorning(t)
	r := s.report("")
	s.expect("span in hours", r.End.Sub(r.Start)/engine.Hour, "6")
	s.expect("jobs", fmt.Sprint(r.JobsDone, r.PiecesDone, r.JobsScrapped, r.PiecesScrapped, *r.OnTime, *r.FlowTime/60), "2 39 1 7 0.5 77.5")
	first, second := r.Machines[0], r.Machines[1]
	s.expect("machine 1", minutes(first), "running 80 changeover 15 starved 215 down 15 paused 15 waiting 5 break 15")
	s.expect("machine 2", minutes(second), "running 35 starved 265 maintenance 30 paused 15 break 15")
	// 80 of 130 minutes, 60 planned for 70 real ones, and 39 of 46 pieces.
	s.expect("OEE 1", fmt.Sprint(*first.Availability, *first.Performance, *first.Quality, *first.OEE), "0.6154 0.8571 0.8478 0.4472")
	s.expect("machine 2 is not blamed for machine 1's scrap", *second.Quality, "1")
	s.expect("products", r.Products, "[{ 1 operation 1 1 1200 1200 1200} { 2 operation 1 1 600 600 600} "+
		"{=cap 1 operation 1 38 2400 2400 3000} {=cap 2 operation 1 38 1200 1200 1500} {=cap 1 changeover 1 0 600 600 900}]")
	s.expect("the shift", fmt.Sprint(r.Shifts[0].JobsDone, r.Shifts[0].JobsPlanned), "2 3")
	s.expect("the breakdown", slices.DeleteFunc(r.Stops, func(stop cell.StopTotal) bool { return stop.State != "down" }), "[{1 down @jam 2 900}]")

	var table strings.Builder
	s.must(codec.WriteReportCSV(&table, s.report("")))
	for _, row := range []string{"+01:00,1,'=cap,,real_seconds,3000\n", "+01:00,1,,'@jam,down_seconds,900\n", "total,2027-01-11T06:00:00+01:00,2027-01-11T12:00:00+01:00,,,,on_time,0.5\n"} {
		if !strings.Contains(table.String(), row) {
			t.Errorf("no %q in\n%s", row, &table)
		}
	}
}

func TestPeriodsAddUpToTheWhole(t *testing.T) {
	s := aMorning(t)
	s.now = s.now.Add(2 * engine.Day)
	for by, count := range map[string]int{"hour": 24, "shift": 4, "day": 1} {
		r := s.report(`{"from": "2027-01-11", "to": "2027-01-11", "by": "` + by + `"}`)
		sum := cell.MachineProduction{Time: map[string]float64{}}
		for _, period := range r.Periods {
			for state, seconds := range period.Machines[0].Time {
				sum.Time[state] += seconds
			}
			sum.Operations += period.JobsDone
		}
		s.expect(by, fmt.Sprint(len(r.Periods), sum.Operations, minutes(sum)), strings.TrimSpace(fmt.Sprint(count, 2, minutes(r.Machines[0]))))
		s.expect("the time before the first start", r.Machines[0].Time["unrecorded"]/3600, "6")
	}
	s.expect("yesterday", minutes(s.report(`{"day": "yesterday"}`).Machines[1]), "starved 1395 maintenance 30 break 15")
	s.expect("too many periods", s.source().Report(t.Context(), *s.decode("report/get", `{"from": "2026-01-01", "by": "hour"}`).Report).Error.Code, "limit")
}

func TestTheNightOnWhichTheClocksChange(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.now = cell.InstantOf(time.Date(2027, 3, 28, 7, 0, 0, 0, berlin))
	s.expect("the last shift", minutes(s.report(`{"shift": "last"}`).Machines[0]), "starved 420")
	s.expect("its hours", len(s.report(`{"shift": "2027-03-27 23:00", "by": "hour"}`).Periods), "7")
}

func TestEntriesAreFilteredAndPaged(t *testing.T) {
	s := aMorning(t)
	brief := func(payload string) (text string) {
		for _, e := range s.page(payload).Entries {
			text += fmt.Sprintf("%s %d %s %g/%g %s; ", e.Kind, e.Machine, e.Outcome, e.Real/60, e.Planned/60, e.Reason)
		}
		return text
	}
	s.expect("job A", brief(`{"job": "A", "kind": "operation, changeover,breakdown,job"}`),
		"changeover 1 finished 15/10 ; breakdown 1  15/0 @jam; operation 1 finished 50/40 ; operation 2 finished 25/20 ; job 0 done 0/0 ;")
	s.expect("a time", brief(`{"kind": ["operation"], "machine": 1, "from": "2027-01-11 10:25"}`), "operation 1 failed 10/20 crack;")
	s.expect("an event", len(s.page(`{"event": "machine_down"}`).Entries), "2")

	all := s.page(`{"limit": 1000}`).Entries
	s.must(s.disk.History().Tidy(s.now.Add(8*engine.Day), 400*engine.Day, 1e6)) // these pages come from a segment
	s.play(`12:00 cell/pause {}`)
	all = append(all, s.page(fmt.Sprintf(`{"after": %d}`, len(all))).Entries...)
	for _, newest := range []bool{false, true} {
		var paged []cell.HistoryEntry
		for page := (&cell.HistoryPage{}); paged == nil || page.Next != 0; paged = append(paged, page.Entries...) {
			page = s.page(fmt.Sprintf(`{"limit": 7, "newest": %t, "after": %d}`, newest, page.Next))
		}
		if newest {
			slices.Reverse(paged)
		}
		if len(all) < 30 || !slices.Equal(paged, all) {
			t.Errorf("newest %t: the pages have %d entries, and the whole %d", newest, len(paged), len(all))
		}
	}
}

func TestAReopenedJobCountsOnce(t *testing.T) {
	s := aMorning(t)
	s.play(`
		12:00 job/reopen {"id": "C"}
		12:20 1 "finished"
		12:30 2 "finished"`)
	r := s.report("")
	s.expect("jobs", fmt.Sprint(r.JobsDone, r.PiecesDone, r.JobsScrapped, r.PiecesScrapped, r.Machines[0].Failed), "3 44 0 2 1")
}

func TestBlocking(t *testing.T) {
	s := newShop(t, func(settings *cell.Settings) { settings.Transfer = engine.Blocking })
	s.play(`
		06:00 job/add [{"id": "A", "p1": "10m", "p2": "30m"}, {"id": "B", "p1": "10m", "p2": "40m"}]
		06:10 1 "finished"
		06:10 2 "started"
		06:20 1 "finished"
		06:40 2 "finished"
		06:40 2 "started"
		06:50 2 "started"`)
	s.expect("machine 1", minutes(s.report("").Machines[0]), "running 20 blocked 20 starved 10")
}

func TestAnOutageOfTheDaemonIsNotCountedAsWork(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	restart := func(clock string) {
		s.must(s.disk.Close())
		s.setClock(clock)
		s.start()
	}
	restart("06:30")
	s.play(`06:30 job/add {"id": "A", "product": "cap", "p1": "20m", "p2": "10m"}`)
	restart("06:40")
	s.expect("after a short outage", minutes(s.report("").Machines[0]), "running 10 starved 30")
	restart("09:00")
	s.play(`09:00 1 "finished"`)
	s.expect("after a long one", minutes(s.report("").Machines[0]), "running 22 starved 30 unrecorded 128")
	s.expect("the late report is a fair reading", s.page(`{"kind": "operation"}`).Entries[0].Measured, "false")
}

func TestAStepOfTheClockIsNotCountedAsWork(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.play(`06:00 job/add {"id": "A", "p1": "20m", "p2": "10m"}`)
	s.jumped = 2 * engine.Hour
	s.play(`08:20 1 "finished"`)
	s.expect("machine 1", minutes(s.report("").Machines[0]), "running 20 unrecorded 120")
	s.expect("its real time", s.page(`{"kind": "operation"}`).Entries[0].Real/60, "20")
}

func TestCancellingAWindowLeavesThePastAsItWas(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.play(`
		06:00 window/add {"id": "oil", "machine": 1, "cron": "0 7 * * *", "duration": "1h"}
		07:30 window/cancel {"id": "oil"}`)
	s.setClock("09:00")
	s.expect("machine 1", minutes(s.report("").Machines[0]), "starved 150 maintenance 30")
}

func TestMaintenanceCountsForAsLongAsItReallyTakes(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.play(`06:00 window/add {"id": "oil", "machine": 1, "cron": "0 7,9 * * *", "duration": "30m", "confirm": true}`)
	for _, done := range []string{"08:10", "09:10"} {
		from := s.now
		s.setClock(done)
		for until := s.now; from < until; from = from.Add(5 * engine.Minute) {
			s.now = from
			s.step()
		}
		s.play(done + ` window/done {"id": "oil"}`)
	}
	s.setClock("10:00")
	s.expect("the stops of machine 1", slices.DeleteFunc(s.report("").Stops, func(stop cell.StopTotal) bool { return stop.Machine == 2 }),
		"[{1 starved no_jobs 3 9600} {1 maintenance oil 2 4800}]")
}

func TestIdlingAndSteadyProgressWriteNothing(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.step(cell.Link{Machine: 1})
	s.now = s.now.Add(engine.Minute)
	s.step(cell.Link{Machine: 1, Up: true})
	s.expect("the availability of a machine that never had a job", s.report("").Machines[0].Availability, "<nil>")
	before := s.commits
	for range 72 {
		s.now = s.now.Add(engine.Hour)
		s.step()
	}
	s.expect("commits in three idle days", s.commits-before, "0")
	s.play(`07:00 job/add {"id": "A", "p1": "100m", "p2": "10m", "quantity": 100}
		07:00 1 "started"`)
	before = s.commits
	for pieces := 1; pieces < 100; pieces++ {
		s.now = s.now.Add(engine.Minute)
		s.step(cell.Report{Machine: 1, State: cell.Started, Order: s.orders[0], Pieces: pieces})
	}
	s.expect("commits for progress as planned", s.commits-before, "0")
}

func TestACountThatCannotBeTheLotsHidesNoScrap(t *testing.T) {
	s := newShop(t, func(*cell.Settings) {})
	s.play(`
		06:00 job/add {"id": "A", "p1": "10m", "p2": "10m", "quantity": 10}
		06:10 1 "finished", "pieces": 12
		06:20 2 "finished", "pieces": 6
		06:20 job/add {"id": "B", "p1": "10m", "p2": "10m", "quantity": 10}
		06:30 1 "finished"
		06:40 2 "finished", "pieces": 48211`)
	r := s.report("")
	s.expect("pieces and quality", fmt.Sprint(r.PiecesDone, r.PiecesScrapped, *r.Machines[0].Quality, *r.Machines[1].Quality), "16 4 1 0.7273")
	s.expect("the reason", s.page(`{"kind": "operation", "job": "B", "machine": 2}`).Entries[0].Reason, "a count of 48211 pieces is ignored, since the job's quantity is 10")
}

func TestARangeMayBeginAndEndTodayOrYesterday(t *testing.T) {
	s := aMorning(t)
	s.now = s.now.Add(engine.Day)
	for payload, want := range map[string]string{
		`{"from": "yesterday"}`:                     `{"from": "2027-01-11"}`,
		`{"from": "Today", "to": "today"}`:          `{"from": "2027-01-12", "to": "2027-01-12"}`,
		`{"from": "2027-01-10", "to": "yesterday"}`: `{"from": "2027-01-10", "to": "2027-01-11"}`,
	} {
		got, wanted := s.report(payload), s.report(want)
		s.expect(payload, fmt.Sprint(got.Start, got.End, got.JobsDone, s.page(payload)), fmt.Sprint(wanted.Start, wanted.End, wanted.JobsDone, s.page(want)))
	}
	const backward = `{"from": "today", "to": "yesterday"}`
	s.expect("a report", s.source().Report(t.Context(), *s.decode("report/get", backward).Report).Error.Message, "to: is not after from")
	s.expect("a page", s.source().Page(t.Context(), *s.decode("history/get", backward).History).Error.Message, "to: is not after from")
}
