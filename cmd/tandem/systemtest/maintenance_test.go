//go:build system

package systemtest

import (
	"encoding/json"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

type calendarEvent struct {
	UID, Summary, Description, Status string
	DTStart, DTEnd                    time.Time
}

// readFeed has the feed parsed by Debian's python3-icalendar.
func readFeed(t *testing.T, d *rig.Daemon) (events []calendarEvent) {
	t.Helper()
	_, feed := d.Get("/api/maintenance.ics")
	for line := range strings.Lines(feed) {
		if len(line) > 77 || !strings.HasSuffix(line, "\r\n") || !utf8.ValidString(line) {
			t.Errorf("the feed has the line %q", line)
		}
	}
	parser := exec.Command("/usr/bin/python3", "testdata/read_calendar.py")
	parser.Stdin = strings.NewReader(feed)
	out, err := parser.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	rig.Must(t, json.Unmarshal(out, &events))
	return events
}

func TestTheCalendarFeedKeepsIdsAndText(t *testing.T) {
	d := rig.NewDaemon(t, rig.Settings{Top: `timezone = "UTC"`})
	client := d.Start().Client()
	id, crew := `Öl; Filter, "groß" C:\tmp `+strings.Repeat("軸", 25), "A\nEND:VEVENT\nBEGIN:VEVENT\nUID:x"
	first := time.Now().UTC().Truncate(24 * time.Hour).Add(54 * time.Hour)
	client.Do("window/add", rig.Fields{"id": id, "machine": 1, "crew": crew, "cron": "0 6 * * " + first.Format("Mon"), "every_weeks": 6, "from": first.Format(time.DateOnly), "duration": "45m"})
	client.Do("window/add", rig.Fields{"id": "blade", "machine": 2, "every_elapsed": "60d", "duration": "1h"})
	before := readFeed(t, d)
	if len(before) != 4 || before[2].Status != "TENTATIVE" || !strings.HasPrefix(before[2].Summary, "blade#1") {
		t.Fatalf("the feed has %+v", before)
	}
	if e := before[0]; e.Summary != id+" (cell1, machine 1)" || !strings.HasSuffix(e.Description, "Crew: "+crew) || !e.DTStart.Equal(first) || e.DTEnd.Sub(e.DTStart) != 45*time.Minute {
		t.Errorf("the first event is %+v", e)
	}
	client.Do("window/move", rig.Fields{"id": id, "occurrence": first, "start": first.Add(time.Hour)})
	client.Do("window/skip", rig.Fields{"id": id, "occurrence": before[1].DTStart})
	d.Kill()
	after := readFeed(t, d.Start())
	if !slices.EqualFunc(after, slices.Delete(before, 1, 2), func(a, b calendarEvent) bool { return a.UID == b.UID }) || !after[0].DTStart.Equal(first.Add(time.Hour)) {
		t.Errorf("after a move and a skip, the feed has %+v", after)
	}
	if status, body := d.Get("/api/maintenance.ics?until=soon"); status != 400 || !strings.Contains(body, `"field":"until"`) {
		t.Errorf("a wrong range gives %d %s", status, body)
	}
}

func TestAPlannerFollowsMaintenanceWithTheCommand(t *testing.T) {
	day := func(days int) string { return time.Now().UTC().AddDate(0, 0, days).Format(time.DateOnly) }
	d := rig.NewDaemon(t, rig.Settings{Top: "timezone = \"UTC\"\nholidays = [\"" + day(3) + "\"]"})
	client := d.Start().Client()
	expect := func(pattern string, arguments ...string) {
		t.Helper()
		out, _ := exec.Command(rig.Binary(t), slices.Concat([]string{"maintenance", "--config", d.Config}, arguments)...).CombinedOutput()
		if !regexp.MustCompile(pattern).Match(out) {
			t.Errorf("%q prints\n%s", arguments, out)
		}
	}
	expect("Booked belt", "--id", "belt", "--machine", "1", "--duration", "3s", "--at", "1s", "--confirm", "--crew", "fitters")
	client.AwaitEvent(cell.NoticeWindowOverrun, "")
	client.Do("job/add", rig.Fields{"id": "A", "p1": "1h", "p2": "1h"})
	d.Kill()
	d.Start()
	expect(`belt +maintenance +1 .* overrun +fitters`, "--list")
	expect("belt lasts from", "--id", "belt", "--extend", "2h")
	expect("belt is done, after", "--id", "belt", "--done")
	expect("Nothing has changed", "--id", "belt", "--done")
	if entries := client.Do("history/get", rig.Fields{"kind": "maintenance"}).History.Entries; len(entries) != 1 || entries[0].Planned != 3 || entries[0].Real < 2 || entries[0].Outcome != "done" {
		t.Errorf("the history has %+v", entries)
	}

	expect("Added blade", "--id", "blade", "--machine", "1", "--duration", "30m", "--add", "every_running=40h;every_pieces=900;early=20%")
	expect("Set the counts of blade", "--id", "blade", "--preset", "running=30h;pieces=90")
	expect(`(?s)blade#1 .* estimated.*blade +1 +75% +30.0 of 40 running hours, 90 of 900 pieces`, "--list")
	expect("early: .* not a share", "--id", "x", "--machine", "1", "--duration", "30m", "--add", "every_jobs=5;early=20")
	expect("Added oil", "--id", "oil", "--duration", "10m", "--add", "cron=0 6 * * *")
	expect("Skipped oil from .* 06:00", "--id", "oil", "--occurrence", day(5), "--skip")
	expect(`to \w+ \d+ \w+ `+day(300)[:4]+` 07:00`, "--id", "oil", "--occurrence", day(20), "--extend", day(300)+" 07:00")
	expect(`to \w+ \d+ \w+ 07:00`, "--id", "oil", "--occurrence", day(20), "--extend", day(20)+" 07:00")
	expect("Booked pump", "--id", "pump", "--duration", "1h", "--at", day(9), "--crew", "fitters")
	expect("has kept its .*confirm", "--id", "pump", "--at", day(10), "--confirm")
	expect(`Note: the crew "Fitters" is not`, "--id", "fan", "--duration", "1h", "--at", day(10), "--crew", "Fitters")
	expect("overtime has one option", "--overtime", day(3), "--duration", "8h", "--book", "2")

	client.Do("job/add", rig.Fields{"id": "B", "p1": "1h", "p2": "1h", "release": day(3) + " 08:00", "due": day(3) + " 12:00"})
	expect("(?s)adds 8 h.*On time with it: B", "--overtime", day(3)+" 08:00", "--duration", "8h")
	expect("Added the overtime extra", "--overtime", day(3)+" 08:00", "--duration", "8h", "--id", "extra", "--book", "1")
	expect(`extra +overtime`, "--list")
	if reply := client.Do("overtime/cancel", rig.Fields{"id": "extra"}); reply.Duplicate {
		t.Error("the overtime was gone already")
	}
	if status, body := d.Get("/api/maintenance?until=" + day(4)); status != 200 || strings.Contains(body, "extra") || !strings.Contains(body, `"id":"holiday"`) {
		t.Errorf("the list over HTTP is %d %s", status, body)
	}
}
