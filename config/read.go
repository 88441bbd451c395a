package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const year = 365 * engine.Day

// read reads all settings, beginning at the file's top table.
func (t *table) read(c *Config) {
	t.text("cell", &c.Cell)
	c.StateDir = t.file("state_dir")
	t.readRules(&c.Settings)
	t.sub("objective").readObjective(&c.Settings.Objective)
	t.sub("solver").readSolver(c)
	t.sub("mqtt").readMQTT(&c.MQTT)
	t.sub("http").readHTTP(&c.HTTP)
	t.sub("import").readImport(c)
	t.readHolidays(c)
	t.sub("sparkplug").readSparkplug(c)
	machines := t.sub("machine")
	for i := range c.Machines {
		machines.sub(fmt.Sprint(i+1)).readMachine(c, i)
	}
	set(t.sub("store"), "max_size", &c.Store.MaxSize, ParseSize)
	t.readHistory(c)
	t.sub("log").readLog(&c.Log)
	t.readLine(&c.Settings)
	t.readWindows(&c.Settings)
	c.Settings.Products, c.Settings.Changeovers, c.Tables = t.catalogue.Products, t.catalogue.Changeovers, t.catalogue.Tables
	t.refuseUnknown()
}

func (t *table) readRules(s *cell.Settings) {
	set(t, "timezone", &s.Zone, codec.LoadZone)
	choice(t, "transfer", &s.Transfer, "buffer", "no-wait", "blocking")
	s.Hours, s.Holidays = strings.Join(t.list("hours"), ", "), t.list("holidays")
	var holidayTakes string
	choice(t, "holiday_takes", &holidayTakes, "day", "shifts")
	s.HolidayShifts = holidayTakes == "shifts"
	var onFailure string
	choice(t, "on_failure", &onFailure, "scrap", "redo")
	s.Redo = onFailure == "redo"
	number(t, "failure_limit", &s.FailureLimit, 0, 1000)
	number(t, "reorder_gain", &s.ReorderGain, 0, 1)
	t.duration("longest_wait", &s.LongestWait, 0, year)
	t.duration("notice", &s.Notice, 0, year)
	t.duration("assumed_repair", &s.AssumedRepair, engine.Second, year)
}

func (t *table) readObjective(objective *engine.Objective) {
	var given engine.Objective
	number(t, "flow_time", &given.FlowTime, 0, 1e6)
	number(t, "makespan", &given.Makespan, 0, 1e6)
	number(t, "tardiness", &given.Tardiness, 0, 1e6)
	if len(t.values) > 0 && given == (engine.Objective{}) {
		t.fail(t.name, "every weight is 0; give flow_time, makespan or tardiness a weight")
	}
	*objective = cmp.Or(given, *objective)
}

func (t *table) readSolver(c *Config) {
	t.duration("time", &c.Settings.SearchTime, 0, engine.Hour)
	t.duration("settle", &c.Settings.Settle, 0, engine.Hour)
	number(t, "threads", &c.Solver.Threads, 0, 1024)
	set(t, "memory", &c.Solver.Memory, ParseSize)
}

func (t *table) readMQTT(m *MQTT) {
	set(t, "broker", &m.Broker, parseBroker)
	set(t, "listen", &m.Listen, parseListen)
	t.text("prefix", &m.Prefix)
	m.Prefix = strings.TrimSuffix(m.Prefix, "/")
	t.text("client_id", &m.ClientID)
	choice(t, "encoding", &m.Encoding, "json", "cbor")
	set(t, "max_payload", &m.MaxPayload, parsePayloadSize)
	version := "auto"
	choice(t, "version", &version, "auto", "3.1.1")
	m.OnlyVersion3 = version == "3.1.1"
	m.Login = t.readLogin()
	m.TLS = t.readTLS(m.Broker)
}

func (t *table) readHTTP(h *HTTP) {
	set(t, "listen", &h.Listen, func(text string) (string, error) {
		if strings.EqualFold(text, "off") || text == "false" {
			return "", nil
		}
		return parseListen(text)
	})
	if t.values["listen"] == "" {
		h.Listen = ""
	}
	h.AllowedHosts = t.list("allowed_hosts")
	for _, host := range h.AllowedHosts {
		if host == "" || strings.ContainsAny(host, ":/* ") {
			t.refuse("allowed_hosts", "%q is not a plain host name, such as cell1.plant.example", host)
		}
	}
	h.Login = t.readLogin()
	t.readAccess(h)
}

func (t *table) readLogin() (login Login) {
	t.text("username", &login.Username)
	value, _ := t.get("password")
	password, isText := value.(string)
	file := t.file("password_file")
	variable, _ := t.scalar("password_env")
	switch {
	case value != nil && !isText:
		t.refuse("password", "must be in quotes")
	case password != "" && file+variable != "" || file != "" && variable != "":
		t.refuse("password", "give only one of password, password_file and password_env")
	case file != "":
		data, err := readSmall(file)
		if password = strings.TrimRight(strings.TrimPrefix(string(data), "\ufeff"), "\r\n"); err != nil {
			t.refuse("password_file", "%s: %v", file, err)
		} else if password == "" {
			t.refuse("password_file", "%s is empty", file)
		}
	case variable != "":
		if password = os.Getenv(variable); password == "" {
			t.refuse("password_env", "the environment variable that it names is not set")
		}
	}
	if password != "" {
		if login.Password = NewSecret(password); login.Username == "" {
			t.refuse("username", "is missing, and the password needs it")
		}
	}
	return login
}

func (t *table) readLog(log *Log) {
	level := "info"
	choice(t, "level", &level, "debug", "info", "warn", "error")
	log.Level = map[string]slog.Level{"debug": slog.LevelDebug, "warn": slog.LevelWarn, "error": slog.LevelError}[level]
	choice(t, "format", &log.Format, "text", "json")
}

// eachItem visits the tables of a list such as [[window]], each under a name such as "window.2".
func (t *table) eachItem(key string, most int, read func(name string, text []byte) *cell.Error) {
	value, ok := t.get(key)
	tables, isList := value.([]any)
	if ok && !isList {
		t.refuse(key, "needs double brackets: [[%s]]", key)
	}
	if len(tables) > most {
		t.refuse(key, "more than the limit of %d", most)
	}
	for i := 0; i < len(tables) && t.err == nil; i++ {
		t.viaCodec(fmt.Sprintf("%s.%d", key, i+1), tables[i], read)
	}
}

// viaCodec hands a value to the codec as JSON, so that it reads just as in a request or a problem file.
func (t *table) viaCodec(name string, value any, read func(name string, text []byte) *cell.Error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // a product's data goes to the machines as it is written
	if encoder.Encode(value) != nil {
		t.fail(name, "holds a number that is not finite")
	} else if refusal := read(name, text.Bytes()); refusal != nil {
		t.failWith(name, refusal, t.tables[0].known)
	}
}

func (t *table) readWindows(s *cell.Settings) {
	t.eachItem("window", engine.MaxWindows, func(_ string, text []byte) *cell.Error {
		window, refusal := codec.Decoder{Zone: s.Zone}.Window(text)
		s.Windows = append(s.Windows, window)
		return refusal
	})
}

// failWith records the cell's refusal of a setting. Its message names the window and the field already.
func (s *source) failWith(table string, refusal *cell.Error, topKeys []string) {
	cause := refusal.Message
	for _, key := range topKeys {
		if table != "" && key == refusal.Field && strings.Contains(cause, "is not a known field") {
			cause = key + ": belongs at the top, above the first [table]"
		}
	}
	s.err = cmp.Or(s.err, &Error{File: s.path, Line: s.lineOf(join(table, refusal.Field)), Cause: cause})
}

func homeDir() string {
	home, _ := os.UserHomeDir()
	return home
}
