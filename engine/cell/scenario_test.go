package cell_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected output of the scenarios")

// A scenario is a text file. A line that starts with "> " is a command, one that
// starts with "#" is a comment, and the others are what the commands must print.
func TestScenarios(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			want, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			got := play(t, string(want))
			if *update {
				if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if got != string(want) {
				t.Errorf("%s", firstDifference(got, string(want)))
			}
		})
	}
}

func play(t *testing.T, script string) string {
	b := newBench(t)
	for line := range strings.Lines(script) {
		if command, is := strings.CutPrefix(line, "> "); is {
			b.out.WriteString(line)
			b.run(parseCommand(b, command))
		} else if line == "\n" || line[0] == '#' {
			b.out.WriteString(line)
		}
	}
	return b.out.String()
}

func firstDifference(got, want string) string {
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	i := 0
	for i < min(len(gotLines), len(wantLines))-1 && gotLines[i] == wantLines[i] {
		i++
	}
	return "after\n" + strings.Join(gotLines[max(0, i-5):i], "\n") + "\ngot  " + gotLines[i] + "\nwant " + wantLines[i]
}
