package config

import (
	_ "embed" // for the example
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// Example is a settings file that explains every setting, and changes none.
//
//go:embed tandem.toml
var Example string

const (
	maxFile    = 1 << 20
	maxNesting = 100
	maxDots    = 1000
)

// Error says what is wrong with a settings file.
type Error struct {
	File  string
	Line  int    // 0 if no one line is at fault
	Key   string // such as "mqtt.broker"
	Cause string
}

func (e *Error) Error() string {
	text := e.File + ": "
	if e.Line > 0 {
		text += fmt.Sprintf("line %d: ", e.Line)
	}
	if e.Key != "" {
		text += e.Key + ": "
	}
	return text + e.Cause
}

// Load reads and checks a settings file; an empty path gives the defaults. Relative
// paths in the file start at its directory. Every error is an *Error.
func Load(path string) (*Config, error) {
	if path == "" {
		return Default(), nil
	}
	return (&source{path: path}).load()
}

// LoadPlanning is Load for planning alone. It needs no access to the passwords and certificates that the file names,
// and leaves MQTT and HTTP at their defaults.
func LoadPlanning(path string) (*Config, error) {
	return (&source{path: path, skipped: []string{"mqtt", "http", "sparkplug"}}).load()
}

// LoadRules is LoadPlanning for the cell's rules alone.
func LoadRules(path string) (*cell.Settings, error) {
	c, err := LoadPlanning(path)
	if err != nil {
		return nil, err
	}
	return &c.Settings, nil
}

// LoadHTTP is Load for a client of the cell's HTTP API. It needs no access to the broker's password and certificates, or to the tables.
func LoadHTTP(path string) (*HTTP, error) {
	if path == "" {
		return &Default().HTTP, nil
	}
	c, err := (&source{path: path, skipped: []string{"mqtt", "sparkplug"}, skipsCatalogue: true}).load()
	if err != nil {
		return nil, err
	}
	return &c.HTTP, nil
}

func (s *source) load() (*Config, error) {
	data, err := readSmall(s.path)
	if err != nil {
		return nil, &Error{File: s.path, Cause: err.Error() + "; tandem init writes a settings file"}
	}
	return s.parse(data)
}

func readSmall(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if err == nil && len(data) > maxFile {
		err = errors.New("is larger than the limit of 1 MiB")
	}
	return data, err
}

func (s *source) parse(data []byte) (*Config, error) {
	path := s.path
	text, err := codec.Text(data)
	if err != nil {
		return nil, &Error{File: path, Cause: err.Error()}
	}
	if line := overnested(text); line > 0 {
		return nil, &Error{File: path, Line: line, Cause: fmt.Sprintf("is nested deeper than the limit of %d levels", maxNesting)}
	}
	var values map[string]any
	if err := toml.Unmarshal(text, &values); err != nil {
		return nil, syntaxError(path, text, err)
	}
	for _, table := range s.skipped {
		delete(values, table)
	}
	s.lines = keyLines(text)
	c := defaults()
	c.File = path
	s.table("", values).read(c)
	if c.derive(); s.err == nil {
		s.check(c)
		s.checkDropFolder(c)
	}
	if s.err != nil {
		return nil, s.err
	}
	return c, nil
}

// overnested returns the first line with more brackets or dots than any settings need,
// or 0. The parser recurses on them, and could overflow the stack.
func overnested(text []byte) int {
	depth, dots, line := 0, 0, 1
	for _, b := range text {
		switch b {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(0, depth-1)
		case '.':
			dots++
		case '\n':
			line, dots = line+1, 0
		}
		if depth > maxNesting || dots > maxDots {
			return line
		}
	}
	return 0
}

// syntaxError explains a TOML error. It never quotes the line, which may hold a password.
func syntaxError(path string, text []byte, err error) *Error {
	found := &Error{File: path, Cause: strings.TrimPrefix(err.Error(), "toml: ")}
	decoding, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return found
	}
	found.Line, _ = decoding.Position()
	lines := strings.Split(string(text), "\n")
	key, value, assigns := strings.Cut(lines[min(found.Line, len(lines))-1], "=")
	switch value = strings.TrimSpace(value); {
	case strings.Contains(found.Cause, "already"):
	case strings.Contains(key, "password"):
		found.Cause = "the password is not valid TOML; put it in single quotes"
	case strings.Contains(lines[min(found.Line, len(lines))-1], "\u00a0"):
		found.Cause = "holds a no-break space, as text copied from a web page does; type it again as a plain space"
	case strings.ContainsAny(value, "“”„‘’"):
		found.Cause += `; use straight quotes (")`
	case strings.Contains(value, `\`):
		found.Cause += `; put text with backslashes in single quotes`
	case assigns && !strings.ContainsAny(value, `"'[{`):
		found.Cause += `; text needs quotes, as in time = "1s", and a number a decimal point`
	}
	return found
}

// keyLines finds the line of every key in valid TOML. The tables of a list count from 1: "window.2.cron".
func keyLines(text []byte) map[string]int {
	lines, counts, table := map[string]int{}, map[string]int{}, ""
	line, counted := 1, uint32(0)
	var parser unstable.Parser
	for parser.Reset(text); parser.NextExpression(); {
		expression, path := parser.Expression(), ""
		if expression.Kind == unstable.KeyValue {
			path = table
		}
		for key := expression.Key(); key.Next(); {
			at := max(counted, key.Node().Raw.Offset)
			line, counted = line+strings.Count(string(text[counted:at]), "\n"), at
			if path = join(path, string(key.Node().Data)); lines[path] == 0 {
				lines[path] = line
			}
		}
		if expression.Kind == unstable.ArrayTable {
			counts[path]++
			path = join(path, fmt.Sprint(counts[path]))
			lines[path] = line
		}
		if expression.Kind != unstable.KeyValue {
			table = path
		}
	}
	return lines
}

func join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}
