package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// readLine reads the buffer, overtaking, the waits, the products and the changeover rules.
func (t *table) readLine(s *cell.Settings) {
	size, longest := -1, engine.Time(-1)
	if number(t, "buffer_size", &size, 0, engine.MaxBufferSize); size >= 0 {
		s.BufferSize = &size
	}
	set(t, "overtaking", &s.Overtaking, parseTruth)
	t.duration("min_wait", &s.MinWait, 0, engine.MaxOperation)
	if t.duration("max_wait", &longest, 0, engine.MaxOperation); longest >= 0 {
		s.MaxWait = &longest
	}
	set(t, "margin", &s.Margin, parseShare)
	t.readTables("products", 0)
	t.readTables("changeovers", 0)
	t.eachItem("product", engine.MaxProducts, t.addTo("products", 0))
	t.eachItem("changeover", engine.MaxChangeovers, t.addTo("changeovers", 0))
}

// readTables reads a key that names tables of products or of changeovers.
func (t *table) readTables(key string, machine int) {
	if value, ok := t.get(key); ok && t.err == nil {
		t.viaCodec(join(t.name, key), value, t.addTo(key, machine))
	}
}

func (t *table) addTo(list string, machine int) func(name string, text []byte) *cell.Error {
	return func(name string, text []byte) *cell.Error {
		if t.skipsCatalogue {
			return nil
		}
		return t.catalogue.Add(codec.CatalogueEntry{List: list, JSON: text, Line: t.lineOf(name), Dir: filepath.Dir(t.path), Machine: machine})
	}
}

// parseShare reads a share such as 0.1 or 10%.
func parseShare(text string) (float64, error) {
	digits, isPercent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if isPercent {
		share /= 100
	}
	if err != nil || !(share >= 0 && share <= 1) {
		return 0, fmt.Errorf(`%q is not a share from 0 to 1; write it as in 0.1 or "10%%"`, text)
	}
	return share, nil
}

// checkLine refuses a buffer, waits, products and rules that contradict each other.
func (s *source) checkLine(settings *cell.Settings) {
	line := engine.Problem{Transfer: settings.Transfer, BufferSize: settings.BufferSize, MinWait: settings.MinWait, MaxWait: settings.MaxWait}
	if wrong, ok := errors.AsType[*engine.InputError](line.Validate()); ok {
		s.fail(wrong.Field, "%s", wrong.Cause)
	}
	if settings.Overtaking && (settings.Transfer != engine.Buffer || settings.BufferSize != nil && *settings.BufferSize == 0) {
		s.fail("overtaking", `needs a buffer from which machine 2 can choose: transfer = "buffer", with at least one place`)
	}
	if refusal := cmp.Or(s.catalogue.Check(), s.catalogue.CheckWaits(settings.MinWait, settings.MaxWait)); refusal != nil {
		s.err = cmp.Or(s.err, &Error{File: s.path, Cause: refusal.Message}) // it names its table and its line
	}
}

// parseTruth reads true or false.
func parseTruth(text string) (bool, error) {
	truth, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("%q is not true or false", text)
	}
	return truth, nil
}
