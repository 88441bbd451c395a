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
	machines := t.sub("machine")
	for i := range c.Machines {
		machines.sub(fmt.Sprint(i+1)).readMachine(c, i)
	}
	set(t.sub("store"), "max_size", &c.Store.MaxSize, ParseSize)
	t.sub("log").readLog(&c.Log)
	t.readLine(&c.Settings)
	c.Settings.Windows = readItems(t, "window", engine.MaxWindows, codec.Decoder{Zone: c.Settings.Zone}.Window)
	t.refuseUnknown()
}

func (t *table) readRules(s *cell.Settings) {
	set(t, "timezone", &s.Zone, codec.LoadZone)
	choice(t, "transfer", &s.Transfer, "buffer", "no-wait", "blocking")
	s.Hours, s.Holidays = strings.Join(t.list("hours"), ", "), t.list("holidays")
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

// readItems reads a list of tables such as [[window]]. It hands each to the codec, so that it reads just as in a request or a problem file.
func readItems[T any](t *table, key string, most int, decode func([]byte) (T, *cell.Error)) (items []T) {
	value, ok := t.get(key)
	tables, isList := value.([]any)
	if ok && !isList {
		t.refuse(key, "needs double brackets: [[%s]]", key)
	}
	if len(tables) > most {
		t.refuse(key, "more than the limit of %d", most)
		return nil
	}
	for i, values := range tables {
		name := fmt.Sprintf("%s.%d", key, i+1)
		var text bytes.Buffer
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false) // a product's data goes to the machines as it is written
		if encoder.Encode(values) != nil {
			t.fail(name, "holds a number that is not finite")
			return nil
		}
		item, refusal := decode(text.Bytes())
		if refusal != nil {
			t.failWith(name, refusal, t.known)
			return nil
		}
		items = append(items, item)
	}
	return items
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
