package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
)

// source is a settings file being read. It keeps its first error.
type source struct {
	path           string
	skipped        []string // tables that are not read
	skipsCatalogue bool     // the products and changeovers are not read
	catalogue      codec.Catalogue
	lines          map[string]int
	tables         []*table
	err            *Error
}

func (s *source) fail(key, format string, args ...any) {
	if s.err == nil {
		s.err = &Error{s.path, s.lineOf(key), key, fmt.Sprintf(format, args...)}
	}
}

// lineOf is the line of a key. For a key that is absent or in an inline table, it is the line of the enclosing table.
func (s *source) lineOf(key string) int {
	for s.lines[key] == 0 && strings.Contains(key, ".") {
		key = key[:strings.LastIndexByte(key, '.')]
	}
	return s.lines[key]
}

// table is a TOML table being read. It records the keys that are asked for, so that
// all others can be refused. An absent key keeps its default.
type table struct {
	*source
	name   string
	values map[string]any
	known  []string
	// linksWith is for a machine's table: the other kinds of link that have a key, in quotes.
	linksWith map[string][]string
}

func (s *source) table(name string, values map[string]any) *table {
	t := &table{source: s, name: name, values: values}
	s.tables = append(s.tables, t)
	return t
}

func (t *table) get(key string) (any, bool) {
	t.known = append(t.known, key)
	value, ok := t.values[key]
	return value, ok
}

func (t *table) refuse(key, format string, args ...any) { t.fail(join(t.name, key), format, args...) }

func (t *table) sub(key string) *table {
	value, ok := t.get(key)
	values, isTable := value.(map[string]any)
	if ok && !isTable {
		t.refuse(key, "must be a table, written [%s]", join(t.name, key))
	}
	return t.table(join(t.name, key), values)
}

// scalar returns a single value as text. Empty text counts as absent.
func (t *table) scalar(key string) (string, bool) {
	switch value, _ := t.get(key); value.(type) {
	case nil:
	case []any, map[string]any:
		t.refuse(key, "must be a single value")
	default:
		text := strings.TrimSpace(fmt.Sprint(value))
		return text, text != ""
	}
	return "", false
}

func set[T any](t *table, key string, into *T, parse func(string) (T, error)) {
	if text, ok := t.scalar(key); ok {
		if parsed, err := parse(text); err != nil {
			t.refuse(key, "%v", err)
		} else {
			*into = parsed
		}
	}
}

func (t *table) text(key string, into *string) {
	set(t, key, into, func(text string) (string, error) { return text, nil })
}

// file reads a path. A relative one starts at the settings file's directory, so that it does not matter where Tandem is started.
func (t *table) file(key string) string {
	path, ok := t.scalar(key)
	if home, found := strings.CutPrefix(path, "~/"); found {
		return filepath.Join(homeDir(), home)
	}
	if ok && !filepath.IsAbs(path) {
		return filepath.Join(filepath.Dir(t.path), path)
	}
	return path
}

// list reads a list of texts. A single value counts as a list of one.
func (t *table) list(key string) (texts []string) {
	value, ok := t.get(key)
	items, isList := value.([]any)
	if ok && !isList {
		items = []any{value}
	}
	for _, item := range items {
		texts = append(texts, strings.TrimSpace(fmt.Sprint(item)))
	}
	return texts
}

func (t *table) duration(key string, into *engine.Time, least, most engine.Time) {
	set(t, key, into, func(text string) (engine.Time, error) {
		length, err := codec.ParseDuration(text)
		if err == nil && (length < least || length > most) {
			err = fmt.Errorf("%s is not between %g s and %.0f s", text, least.Seconds(), most.Seconds())
			if meant, wrong := codec.ParseDuration(text + "ms"); wrong == nil && meant >= least && meant <= most && strings.Trim(text, "0123456789") == "" {
				err = fmt.Errorf(`%w; a bare number means seconds, so did you mean "%sms"?`, err, text)
			}
		}
		return length, err
	})
}

func number[T int | float64](t *table, key string, into *T, least, most T) {
	set(t, key, into, func(text string) (T, error) {
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(n) || n < float64(least) || n > float64(most) || float64(T(n)) != n {
			return 0, fmt.Errorf("%q is not a number from %.0f to %.0f", text, float64(least), float64(most))
		}
		return T(n), nil
	})
}

func choice[T ~string](t *table, key string, into *T, choices ...string) {
	set(t, key, into, func(text string) (T, error) {
		if name := strings.ReplaceAll(strings.ToLower(text), "_", "-"); slices.Contains(choices, name) {
			return T(name), nil
		}
		return "", fmt.Errorf("%q is not known; %s", text, codec.Hint(text, choices))
	})
}

// refuseUnknown refuses the first key that is no setting. That error replaces any other, since a misspelt key often causes more.
func (s *source) refuseUnknown() {
	var first *Error
	for _, t := range s.tables {
		for _, key := range slices.Sorted(maps.Keys(t.values)) {
			path := join(t.name, key)
			if !slices.Contains(t.known, key) && (first == nil || s.lineOf(path) < first.Line) {
				first = &Error{s.path, s.lineOf(path), path, "is not a setting; " + s.hint(t, key)}
			}
		}
	}
	s.err = cmp.Or(first, s.err)
}

func (s *source) hint(in *table, key string) string {
	if names := in.linksWith[key]; len(names) > 0 && !slices.ContainsFunc(s.tables, func(t *table) bool { return t.linksWith == nil && slices.Contains(t.known, key) }) {
		return "it needs link = " + strings.Join(names, " or ")
	}
	if slices.Contains(s.tables[0].known, key) {
		return "it belongs at the top, above the first [table]"
	}
	for _, t := range s.tables {
		if slices.Contains(t.known, key) {
			return fmt.Sprintf("it belongs under [%s]", t.name)
		}
	}
	return codec.Hint(key, in.known)
}

// ParseSize reads a size of at least 1 MB, such as 32MB, 2 GB or 512MiB, or a number of bytes.
func ParseSize(text string) (int64, error) {
	if size := bytesIn(text); size >= 1e6 && size <= 1e15 {
		return int64(size), nil
	}
	return 0, fmt.Errorf(`%q is not a size of 1 MB or more; write it as in "32MB" or "2GB"`, text)
}

// parsePayloadSize reads the size limit of a message. 0 means no limit.
func parsePayloadSize(text string) (int, error) {
	if size := bytesIn(text); size >= 1e3 && size <= 256<<20 || text == "0" {
		return int(size), nil
	}
	return 0, fmt.Errorf(`%q is not a size from 1 KB to 256 MiB; write it as in "128KB" or 131072, or 0 for no limit`, text)
}

// bytesIn reads a size with an optional unit, in bytes. It is zero if the text is no size.
func bytesIn(text string) float64 {
	digits := strings.TrimRight(strings.ToLower(strings.TrimSpace(text)), "kmgib")
	unit := map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30,
	}[strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text))[len(digits):], "b")]
	n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil {
		return 0
	}
	return n * unit
}
