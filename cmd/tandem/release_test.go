//go:build linux && !nobroker

package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"example.com/tandem/cmd/internal/rig"
)

var recordRelease = flag.String("record-release", "", "play the script to TANDEM_BINARY, and record its answers under this name")

const releasesDir = "testdata/releases"

// exchange is one line of the script, and what a release answered. A recording has one on each line.
type exchange struct {
	At     time.Time `json:"at"`
	Do     string    `json:"do"`
	Answer any       `json:"answer,omitempty"`
}

// TestReleases plays each recorded release's session to today's code, on a clock set to the time of the recording.
func TestReleases(t *testing.T) {
	if *recordRelease != "" {
		record(t, filepath.Join(releasesDir, *recordRelease))
		return
	}
	recordings, _ := filepath.Glob(filepath.Join(releasesDir, "*", "session.jsonl"))
	if len(recordings) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range recordings {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) { replay(t, path) })
	}
}

func replay(t *testing.T, path string) {
	p := newPlayer(t, filepath.Dir(path), false)
	for line := range bytes.Lines(p.read(path)) {
		var recorded exchange
		rig.Must(t, json.Unmarshal(line, &recorded))
		// A line that only reads is repeated until the daemon has caught up.
		for deadline := time.Now().Add(rig.Patience); ; time.Sleep(10 * time.Millisecond) {
			answer := p.play(recorded.Do, recorded.At)
			missing := lost(recorded.Answer, answer, "")
			if missing == "" {
				break
			}
			if !onlyLooks(recorded.Do) || time.Now().After(deadline) {
				t.Fatalf("%s\n%s\nthe release gave %.3000s\ntoday's code gives %.3000s", recorded.Do, missing, p.marshal(recorded.Answer), p.marshal(answer))
			}
		}
	}
}

var relativeTime = regexp.MustCompile(`\{[+-]\w+\}`)

func record(t *testing.T, dir string) {
	script, err := txtar.ParseFile(filepath.Join(releasesDir, "script.txtar"))
	rig.Must(t, err)
	rig.Must(t, os.Mkdir(dir, 0o755)) // a recording is never replaced
	rig.Must(t, os.WriteFile(filepath.Join(dir, "files.txtar"), txtar.Format(&txtar.Archive{Files: script.Files}), 0o644))
	p, began := newPlayer(t, dir, true), time.Now().UTC().Truncate(time.Hour)
	var session []byte
	for line := range strings.Lines(string(script.Comment)) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		line = relativeTime.ReplaceAllStringFunc(line, func(text string) string {
			offset, err := time.ParseDuration(strings.Trim(text, "{}"))
			rig.Must(t, err)
			return began.Add(offset).Format(time.RFC3339)
		})
		time.Sleep(200 * time.Millisecond) // for the search to end, and the plan to be published
		answer := p.play(line, time.Time{})
		session = append(append(session, p.marshal(exchange{time.Now().UTC(), line, answer})...), '\n')
	}
	rig.Must(t, os.WriteFile(filepath.Join(dir, "session.jsonl"), session, 0o644))
}
