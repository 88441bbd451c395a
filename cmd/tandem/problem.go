package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
)

// problemFlags add to what a problem file says, or overrule it.
type problemFlags struct {
	Transfer  string   `group:"The cell" placeholder:"RULE" help:"buffer, no-wait or blocking."`
	Objective string   `group:"The cell" placeholder:"WEIGHTS" help:"As in flow_time=1,tardiness=10, or just makespan."`
	Window    []string `group:"The cell" sep:"none" placeholder:"KEY=VALUE,..." help:"Add a window, as in machine=2,start=4h,duration=45m. Repeatable."`
	Hours     string   `group:"The cell" help:"Working hours, as in 'Mon-Fri 06:00-22:00'."`
	Holiday   []string `group:"The cell" placeholder:"DATE" help:"Add a day, or FROM..TO, that is shut. Repeatable."`
	Start     string   `group:"The cell" placeholder:"TIME" help:"Time zero, as a date and time. Default: now."`
	Timezone  string   `group:"The cell" placeholder:"ZONE" help:"The zone of local times. Default: the system's."`

	Products    []string `group:"The line" sep:"none" placeholder:"FILE" help:"Add a table of products. Repeatable."`
	Changeovers []string `group:"The line" sep:"none" placeholder:"FILE" help:"Add a changeover matrix, or a table of rules. Repeatable."`
	Mounted     string   `group:"The line" placeholder:"PRODUCT[,PRODUCT]" help:"What the machines are set up for at the start."`
	BufferSize  string   `group:"The line" placeholder:"N" help:"The places between the machines."`
	MinWait     string   `group:"The line" placeholder:"LENGTH" help:"The least time between the machines."`
	MaxWait     string   `group:"The line" placeholder:"LENGTH" help:"The most time between the machines."`
	csvFlags
}

// problemFile is a command's FILE, with the flags for reading it.
type problemFile struct {
	File   string `arg:"" help:"A problem in JSON or CBOR, or a job list in CSV or an .xlsx workbook; - is standard input."`
	Config string `group:"The cell" short:"c" placeholder:"FILE" help:"Take the cell's rules, products and windows from its settings file."`
	problemFlags
}

func (p *problemFile) read(out *console) (*codec.File, error) {
	return p.readFile(out, p.File, p.Config)
}

func (p *problemFlags) readFile(out *console, path, settingsPath string) (*codec.File, error) {
	options := codec.FileOptions{
		CSV: p.csv(), Zone: config.SystemZone(), Start: p.Start, Timezone: p.Timezone,
		Transfer: p.Transfer, Hours: p.Hours, Objective: p.Objective, Windows: p.Window, Holidays: withYears(p.Holiday),
		Products: p.Products, Changeovers: p.Changeovers, Mounted: p.Mounted, BufferSize: p.BufferSize, MinWait: p.MinWait, MaxWait: p.MaxWait,
		Dir: filepath.Dir(path),
	}
	if settingsPath != "" {
		settings, err := config.LoadPlanning(settingsPath)
		if err != nil {
			return nil, err
		}
		options.Settings, options.Usual = &settings.Settings, &settings.Import.CSV
		for _, table := range settings.Tables {
			out.note(table.Path, table.Notes)
		}
	}
	data, err := out.readInput(path)
	if err != nil {
		return nil, err
	}
	file, refusal := codec.ReadProblem(data, options)
	if refusal != nil {
		return nil, fmt.Errorf("%s: %w", inputName(path), refusal)
	}
	for _, table := range file.Tables {
		out.note(table.Path, table.Notes)
	}
	out.note(path, file.Notes)
	return file, nil
}

// withYears mends a date such as "May 1, 2027", which the flag's parser has split at its comma.
func withYears(days []string) (whole []string) {
	for _, day := range days {
		if strings.HasPrefix(day, " ") && len(whole) > 0 && !yearInDay.MatchString(whole[len(whole)-1]) {
			whole[len(whole)-1] += "," + day
		} else {
			whole = append(whole, day)
		}
	}
	return whole
}

// yearInDay matches a day that is complete: it has a year of four digits, or three numbers.
var yearInDay = regexp.MustCompile(`\d{4}\S*$|^\s*\d{4}|\d[./-]\w+[./-]\d+$`)

func inputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readInput reads a file or standard input. It stops one byte past the codec's limit, which is enough for the codec to refuse it.
func (c *console) readInput(path string) ([]byte, error) {
	input := c.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, badInputf("%s: %w", path, errors.Unwrap(err))
		}
		defer file.Close()
		input = file
	}
	data, err := io.ReadAll(io.LimitReader(input, codec.MaxFile+1))
	if err != nil {
		return nil, badInput{err}
	}
	return data, nil
}

func (c *console) note(path string, notes codec.Notes) {
	for _, guess := range notes.Guessed {
		fmt.Fprintln(c.stderr, term.Safe("tandem: "+inputName(path)+": "+guess))
	}
	if ignored := notes.Ignored; len(ignored) > 0 {
		fmt.Fprintln(c.stderr, term.Safe("tandem: "+inputName(path)+": ignored: "+strings.Join(ignored, ", ")))
	}
}

// searchFlags limit the engine's search.
type searchFlags struct {
	Time    string `default:"1s" help:"The time box, as in 200ms or 1m."`
	Seed    uint64 `placeholder:"N" help:"The seed of the search."`
	Threads uint16 `placeholder:"N" help:"How many threads may search. Default: every core."`
	Memory  string `default:"2GB" help:"The most memory for search tables."`
}

func (s *searchFlags) options() (engine.Options, error) {
	box, err := codec.ParseDuration(s.Time)
	if err != nil {
		return engine.Options{}, badInputf("--time: %w", err)
	}
	memory, err := config.ParseSize(s.Memory)
	if err != nil {
		return engine.Options{}, badInputf("--memory: %w", err)
	}
	// To the engine 0 is the default; to a user it is "the first plan".
	limit := max(time.Nanosecond, time.Duration(min(box, 365*engine.Day))*time.Millisecond)
	return engine.Options{Time: limit, Seed: s.Seed, Threads: min(int(s.Threads), 1024), Memory: memory}, nil
}
