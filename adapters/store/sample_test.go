package store

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var writeSample = flag.String("write-sample", "", "write a new format's sample to this file; never replace an old one")

// storedCell is a real cell on a real store, with a clock that the test sets.
type storedCell struct {
	*cell.Cell
	store *Store
	now   cell.Instant
}

func openCell(s *Store, settings cell.Settings, now cell.Instant) *storedCell {
	return &storedCell{must(cell.Open(settings, must(s.Load()), 0)), s, now}
}

func (c *storedCell) step(wait engine.Time, events ...cell.Event) cell.Effects {
	c.now = c.now.Add(wait)
	effects := c.Step(cell.Clock{Wall: c.now, Uptime: c.now.Sub(0)}, events...)
	var lastOrder uint64
	for _, order := range effects.Orders {
		lastOrder = order.Number
	}
	check(c.store.Commit(effects.Changes, lastOrder))
	for _, reply := range effects.Replies {
		if reply.Error != nil {
			panic(reply.Error)
		}
	}
	return effects
}

// request goes through the codec, whose digest of a job's data is stored too.
func request(path, payload string) cell.Event {
	decoded, err := codec.Decoder{Zone: time.UTC}.Request(path, []byte(payload))
	if err != nil {
		panic(err)
	}
	return decoded.Event
}

var (
	linksUp     = []cell.Event{cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true}}
	sampleStart = cell.InstantOf(time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC))

	sampleJobs = []cell.Event{
		request("job/add", `{"id": "done", "p1": 60, "p2": 60, "data": {"b": [1, 2.5, null], "a": "é"}}`),
		request("job/add", `{"id": "on2", "p1": 60, "p2": 60}`),
		request("job/add", `{"id": "on1", "p1": 3600, "p2": 60}`),
		request("job/add", `{"id": "full", "p1": 90.5, "p2": 60, "release": "2027-03-01T08:01:00Z", "due": "2027-03-01T08:05:00Z", "weight": 2.5, "data": {"n": 1}}`),
		request("job/add", `{"id": "held", "p1": 60, "p2": 0}`),
		request("job/add", `{"id": "cancelled", "p1": 0, "p2": 60}`),
		request("job/add", `{"id": "unfit", "p1": "30h", "p2": 60}`),
		request("job/add", `{"id": "starved", "p1": 900, "p2": 60}`),
	}
	sampleWindows = []cell.Event{
		request("window/add", `{"id": "daily", "machine": 1, "cron": "0 22 * * *", "duration": "30m"}`),
		request("window/add", `{"kind": "break", "start": "2027-03-01T12:00:00Z", "duration": "30m"}`),
		request("window/add", `{"id": "movable", "earliest": "2027-03-02T08:00:00Z", "latest": "2027-03-02T16:00:00Z", "duration": "1h"}`),
		request("window/add", `{"id": "tool", "machine": 2, "every_jobs": 1, "every_running": "8h", "duration": "1m"}`),
		request("window/add", `{"id": "belt", "machine": 1, "every_jobs": 500, "duration": "1m"}`),
	}
)

func sampleSettings() cell.Settings {
	settings := cell.DefaultSettings()
	settings.Settle, settings.Redo, settings.LongestWait = 0, true, 30*engine.Minute
	settings.Windows = []cell.Window{{ID: "oil", Machine: 2, Cron: "0 6 * * MON", Duration: 45 * engine.Minute}}
	return settings
}

// makeSample takes a cell through a history that leaves every field of format 1 in use.
func makeSample(s *Store) {
	const minute = engine.Minute
	report := func(machine int, state cell.ReportState, order uint64) cell.Event {
		return cell.Report{Machine: machine, State: state, Order: order}
	}
	c := openCell(s, sampleSettings(), sampleStart)
	c.step(0, append(linksUp[:2:2], sampleJobs[0], sampleWindows[3], sampleWindows[4])...)
	c.step(minute, report(1, cell.Finished, 1), sampleJobs[1])
	c.step(minute, report(2, cell.Finished, 2), report(1, cell.Failed, 3))
	c.step(minute, report(1, cell.Finished, 4), sampleJobs[2])
	c.step(0, report(2, cell.Started, 5), report(1, cell.Started, 6))
	c.step(0, slices.Concat(sampleJobs[3:], sampleWindows[:3])...)
	c.step(minute, cell.CancelJob{ID: "cancelled"}, cell.UpdateJob{ID: "full", Hold: new(true)}, cell.UpdateJob{ID: "held", Hold: new(true)}, cell.Pause{},
		cell.AddWindow{Window: cell.Window{ID: "dropped", Start: sampleStart.Add(engine.Day), Duration: minute}})
	c.step(minute, cell.UpdateJob{ID: "full", Hold: new(false), Next: new(true)}, cell.Resume{}, cell.CancelWindow{ID: "dropped"},
		cell.MoveWindow{ID: "daily", Occurrence: sampleStart, Start: sampleStart.Add(15 * engine.Hour)},
		cell.MoveWindow{ID: "movable", Start: sampleStart.Add(26 * engine.Hour)},
		cell.SkipWindow{ID: "oil", Occurrence: sampleStart.Add(7*engine.Day - 3*engine.Hour)})
	c.step(minute, cell.Report{Machine: 1, State: cell.Down, Until: sampleStart.Add(2 * engine.Hour)}, cell.Holding{Machine: 2}, cell.Pause{})
}

// sampleFields is format 1. Once a format is released, a change to it needs a new format, a migration and a further sample.
const sampleFields = `cell: Format Ledger LastOrder LastSerial RevisionCeiling PausedFrom Machines Op Number Job Duration Done Since Named Started Overrun Forgotten DownFrom DownUntil Now Trusted
job: ID P1 P2 Release Due Weight Data Raw Digest Serial Arrived Stage HeldFrom Holds Start End Rush Starved AtRisk Unfit Failures Turn Start1 End1 Start2 End2
order:
outages: Machine Start End
window: ID Machine Kind Duration Start Cron Earliest Latest EveryRunning EveryJobs Digest Configured Skip Fixed Over Cancelled Running Jobs Round Announced`

// format2Fields are those that format 2 adds. Each is left out while it is zero, so records of format 1 read as they are.
const format2Fields = `cell: Finishing Ahead Disputed Answered DownExpected DownReason DownByWord QuickFailures ReportsItself Expiring DownLocked DownReported LeftPart Mounted SetUpFor FailedChangeovers By From To Began Expected Reported
job: Before Job Pieces NoWaitBroken ByHand Reason Source DataLost ProductData Changeovers Lot Defaults Product Quantity Times Cycle1 Cycle2 Setup1 Setup2 MinWait MaxWait
learned: Runs Changeovers Last Lots Basis From
experience: Done Machines Runs Changeovers Repairs Breakdowns Worked Jobs BySlot ByWeekday Until Errors
window: SkipWall Terms From EveryWeeks Hours Crew Confirm EveryPieces EveryElapsed Early Overlap Service Rule Occurrence PlannedStart PlannedDuration Began Ended Reported Overdue Waited Covered Overrun Offered Checked LastService
window: Counts Pieces Since Expected PutOff Preset PresetAt RecentRunning RecentJobs RecentPieces RecentFrom
settled: Order Machine Job Outcome Unanswered Running Changeover`

// checkFields requires all of sampleFields, and allows the optional ones.
func checkFields(t *testing.T, records []cell.Record, optional string) {
	t.Helper()
	found := map[string]bool{}
	for _, record := range records {
		var value any
		check(cbor.Unmarshal(record.Value, &value))
		kind, _, _ := strings.Cut(record.Key, "/")
		found[kind+":"] = true
		collectFields(kind+":", value, found)
	}
	for line := range strings.Lines(sampleFields) {
		names := strings.Fields(line)
		for _, name := range append(names[1:], "") {
			if !found[names[0]+name] {
				t.Errorf("%s%s is not stored", names[0], name)
			}
			delete(found, names[0]+name)
		}
	}
	for line := range strings.Lines(optional) {
		names := strings.Fields(line)
		for _, name := range append(names[1:], "") {
			delete(found, names[0]+name)
		}
	}
	if len(found) > 0 {
		t.Errorf("the format has grown by %v", slices.Sorted(maps.Keys(found)))
	}
}

func collectFields(kind string, value any, found map[string]bool) {
	switch value := value.(type) {
	case map[any]any:
		for name, inner := range value {
			found[kind+fmt.Sprint(name)] = true
			collectFields(kind, inner, found)
		}
	case []any:
		for _, inner := range value {
			collectFields(kind, inner, found)
		}
	}
}

func TestTheCellWritesTheKnownFormat(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	makeSample(s)
	addLineSample(s)
	checkFields(t, must(s.Load()), format2Fields)
	if *writeSample != "" && !t.Failed() {
		var packed bytes.Buffer
		packer, backup := gzip.NewWriter(&packed), filepath.Join(t.TempDir(), "backup")
		check(Backup(s.dir, backup))
		must(packer.Write(must(os.ReadFile(backup))))
		check(errors.Join(packer.Close(), os.WriteFile(*writeSample, packed.Bytes(), 0o600)))
	}
}

func openSample(t *testing.T, name string) *Store {
	dir := t.TempDir()
	unpacker := must(gzip.NewReader(bytes.NewReader(must(os.ReadFile("testdata/" + name)))))
	check(os.WriteFile(statePath(dir), must(io.ReadAll(unpacker)), 0o600))
	s := open(t, dir, 0)
	if what, _ := s.Recovered(); what != "" {
		t.Fatal(what)
	}
	return s
}

func TestFormat1OpensWhole(t *testing.T) {
	s := openSample(t, "format1.db.gz")
	checkFields(t, must(s.Load()), "")

	c := openCell(s, sampleSettings(), sampleStart.Add(7*engine.Minute))
	effects := c.step(0, slices.Concat(sampleJobs, sampleWindows)...)
	var jobs []cell.JobState
	for i, reply := range effects.Replies {
		if !reply.Duplicate {
			t.Errorf("request %d is no longer a duplicate", i)
		}
		if i < len(sampleJobs) {
			jobs = append(jobs, reply.Jobs[0].State)
		}
	}
	state := effects.Snapshot.State()
	first, second := state.Machines[0], state.Machines[1]
	got := fmt.Sprintln(jobs, state.Paused, first.Status, first.Current.Order, first.Current.Remaining, first.Next.Job, second.Idle.Code, second.Current.Order, state.Usage)
	if want := "[done machine2 machine1 waiting held cancelled unplanned waiting] true down 6 3420 full operator 5 [{belt 1 180 0 3 500 0 0 0 0 0 0} {tool 2 0 28800 0 1 0 0 0 0 0 0}]\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}

	effects = c.step(0, append(linksUp[:2:2], cell.Resume{}, cell.Report{Machine: 1, State: cell.Up}, cell.Report{Machine: 1, State: cell.Finished, Order: 6})...)
	if got := fmt.Sprintf("%+v", effects.Orders); len(effects.Orders) != 1 || effects.Orders[0].Number != 7 || string(effects.Orders[0].Data) != `{"n": 1}` {
		t.Errorf("it goes on with %s", got)
	}
}
