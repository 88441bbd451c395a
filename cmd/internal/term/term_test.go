package term

import (
	"testing"

	"github.com/creack/pty"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestDurationsAsPeopleSayThem(t *testing.T) {
	for length, want := range map[engine.Time]string{
		0: "0 s", 250: "250 ms", 45_500: "45.5 s", 90_000: "1 min 30 s", -60_000: "-1 min",
		engine.Hour - 1: "1 h", 90*engine.Minute + 10_000: "1 h 30 min", 52 * engine.Hour: "2 d 4 h",
	} {
		if got := Duration(length); got != want {
			t.Errorf("%d: got %q, want %q", length, got, want)
		}
	}
}

func TestATableLinesUpAndKeepsTextInert(t *testing.T) {
	table := NewTable("job", ">n")
	table.Row("部品", "1")
	table.Row("\x1b\n\u202e", "100")
	want := "job             n\n部品            1\n\\x1b\\n\\u202e  100\n"
	if got := (Screen{}).Table(table); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestColourNeedsATerminalAndNoNoColor(t *testing.T) {
	controller, terminal, err := pty.Open()
	if err != nil {
		t.Skip(err)
	}
	defer controller.Close()
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	for noColor, want := range map[string]string{"": "\x1b[31mx\x1b[0m", "1": "x"} {
		t.Setenv("NO_COLOR", noColor)
		if got := Of(terminal).Paint(Red, "x"); got != want || Of(t.Output()).Colour {
			t.Errorf("NO_COLOR=%s: got %q", noColor, got)
		}
	}
}

func TestAJobUnderWaySaysWhatChangedAndWhatItKeeps(t *testing.T) {
	got := JobChange(cell.JobChange{Change: "under_way", Fields: []string{"p1"}, Changed: []string{"due"}})
	if got != "changed: due; under way, so it keeps its p1" {
		t.Error(got)
	}
}
