package config

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Import is the standing choices for reading job lists, and the drop folder. Its Mode is the drop folder's alone.
type Import struct {
	codec.Import
	Folder string      // empty: none
	Settle engine.Time // how long a file there must stay unchanged
}

var defaultImport = Import{Import: codec.Import{Mode: cell.ImportUpdate}, Settle: 2 * engine.Second}

// LoadImport is Load for reading a job list as the cell would. It needs no access to passwords, certificates or tables.
func LoadImport(path string) (*Config, error) {
	if path == "" {
		return Default(), nil
	}
	return (&source{path: path, skipped: []string{"mqtt", "http", "sparkplug"}, skipsCatalogue: true}).load()
}

func (t *table) readImport(c *Config) {
	i := &c.Import
	for key, into := range map[string]*string{"unit": &i.Unit, "dates": &i.Dates, "decimal": &i.Decimal, "sheet": &i.Sheet,
		"encoding": &i.Encoding, "layout": &i.Layout, "due_time": &i.DueTime, "source": &i.Source} {
		t.text(key, into)
	}
	slices.Sort(t.known)
	i.Columns, i.Keep, i.Machines = t.pairs("columns"), t.pairs("keep"), t.list("machines")
	if refusal := i.Check(); refusal != nil {
		t.refuse(strings.Replace(refusal.Field, "column", "columns", 1), "%s", strings.TrimPrefix(refusal.Message, refusal.Field+": "))
	}
	if len(i.Source) > engine.MaxIDBytes {
		t.refuse("source", "is longer than the limit of %d bytes", engine.MaxIDBytes)
	}
	choice(t, "mode", &i.Mode, "add", "update", "sync")
	t.duration("settle", &i.Settle, 0, engine.Hour)
	i.Folder = t.file("folder")
}

// pairs reads a table such as {p1 = "Cutting"}, or a list such as ["p1=Cutting"], as the latter.
func (t *table) pairs(key string) (pairs []string) {
	named, isTable := t.values[key].(map[string]any)
	if !isTable {
		return t.list(key)
	}
	t.get(key)
	for _, name := range slices.Sorted(maps.Keys(named)) {
		pairs = append(pairs, fmt.Sprint(name, "=", named[name]))
	}
	return pairs
}

// checkDropFolder refuses a folder with files of Tandem's own, since every file in it is moved away.
func (s *source) checkDropFolder(c *Config) {
	dirs := []string{filepath.Dir(s.path), c.StateDir}
	for _, table := range c.Tables {
		dirs = append(dirs, filepath.Dir(table.Path))
	}
	folder, _ := filepath.Abs(c.Import.Folder)
	for _, dir := range dirs {
		if dir, _ = filepath.Abs(dir); c.Import.Folder != "" && dir == folder {
			s.fail("import.folder", "holds the settings, a table or the state, and every file in it would be moved away; name a folder of its own")
		}
	}
}

// readHolidays reads days in any form of date. It comes after [import], whose order of day and month counts here too.
func (t *table) readHolidays(c *Config) {
	plain, err := codec.PlainHolidays(c.Settings.Holidays, codec.DateOrder(c.Import.Dates))
	if c.Settings.Holidays = plain; err != nil {
		t.refuse("holidays", "%s", strings.Replace(err.Error(), "a file's date order with --dates dmy or --dates mdy", `the order as dates = "dmy" or "mdy" under [import]`, 1))
	}
}
