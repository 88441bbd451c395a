package config

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Links describes each machine's link to the daemon. An unknown Machine.Link gives the default kind.
func (c *Config) Links() [2]links.Machine { return [2]links.Machine{c.link(0), c.link(1)} }

func (c *Config) link(i int) links.Machine {
	m, kinds := c.Machines[i], links.Kinds()
	return links.Machine{
		Number: i + 1, Kind: kinds[max(0, slices.Index(linkNames(), string(m.Link)))], Timer: c.Settings.Timer[i], Settings: c.linkSettings[i],
		Cell: c.Cell, StateDir: c.StateDir,
		Port: serial.Port{Path: m.Port, Baud: m.Baud, DataBits: m.DataBits, Parity: m.Parity, StopBits: m.StopBits},
	}
}

func linkNames() (names []string) {
	for _, kind := range links.Kinds() {
		names = append(names, kind.Name)
	}
	return names
}

// readMachine reads the keys that any machine may have, and then lets its link read its own.
func (t *table) readMachine(c *Config, i int) {
	m := &c.Machines[i]
	earlier := t.err
	if choice(t, "link", &m.Link, linkNames()...); t.err != earlier {
		linkKeys{t}.SkipRest() // which keys are right depends on the link
	}
	var feedback string
	choice(t, "feedback", &feedback, "reports", "timer", "manual")
	c.Settings.Timer[i], c.Settings.Manual[i] = feedback == "timer", feedback == "manual"
	choice(t, "changeover_by", &c.Settings.ChangeoverBy[i], "operator", "order", "timer")
	if feedback == "manual" && m.Link != LinkMQTT {
		t.refuse("link", "would not be used, since a machine with feedback = \"manual\" gets no orders; remove it")
	} else if feedback == "manual" && c.Settings.ChangeoverBy[i] == cell.ChangeoverByOrder {
		t.refuse("changeover_by", "cannot be order, since a machine with feedback = \"manual\" gets none; use operator or timer")
	}
	t.readPanel(&c.Settings.Panels[i])
	t.readTables("changeovers", i+1)
	t.text("port", &m.Port)
	number(t, "baud", &m.Baud, 2400, 4_000_000)
	choice(t, "parity", &m.Parity, "none", "even", "odd")
	number(t, "data_bits", &m.DataBits, 5, 8)
	number(t, "stop_bits", &m.StopBits, 1, 2)
	if m.DataBits != 8 {
		t.refuse("data_bits", "must be 8, since frames are binary")
	}
	link := c.link(i)
	if m.Port != "" && !link.Kind.UsesPort {
		for _, other := range links.Kinds() {
			if other.UsesPort {
				t.refuse("port", "would not be used; set link = %q, or remove it", other.Name)
				break
			}
		}
	}
	if link.Kind.Read != nil {
		link.Kind.Read(linkKeys{t}, &link)
		c.linkSettings[i] = link.Settings
	}
	t.noteOtherLinksKeys(link)
	if first := c.link(0); i == 1 && first.Kind.Name == link.Kind.Name && link.Kind.CheckPair != nil {
		if key, cause := link.Kind.CheckPair(first, link); cause != "" {
			t.refuse(key, "%s", cause)
		}
	}
}

func (t *table) readPanel(panel *cell.Panel) {
	const longest, mostReasons = 64, 30 // a report keeps a reason of that length whole
	check := func(key, text string) {
		if text == "" || len(text) > longest || strings.ContainsFunc(text, unicode.IsControl) {
			t.refuse(key, "%.70q is not one line of 1 to %d bytes", text, longest)
		}
	}
	if t.text("name", &panel.Name); panel.Name != "" {
		check("name", panel.Name)
	}
	if panel.DownReasons = t.list("down_reasons"); len(panel.DownReasons) > mostReasons {
		t.refuse("down_reasons", "more than the limit of %d", mostReasons)
	}
	for i, reason := range panel.DownReasons {
		if check("down_reasons", reason); slices.Index(panel.DownReasons, reason) < i {
			t.refuse("down_reasons", "%q is listed twice", reason)
		}
	}
}

// noteOtherLinksKeys finds the keys that only another kind of link has, by letting each kind read an empty table.
func (t *table) noteOtherLinksKeys(own links.Machine) {
	t.linksWith = map[string][]string{}
	for _, kind := range links.Kinds() {
		if empty, m := new(source).table("", nil), own; kind.Read != nil && kind.Name != own.Kind.Name {
			kind.Read(linkKeys{empty}, &m)
			for _, key := range slices.Compact(slices.Sorted(slices.Values(empty.known))) {
				t.linksWith[key] = append(t.linksWith[key], strconv.Quote(kind.Name))
			}
		}
	}
}

// linkKeys lets a link read a machine's table.
type linkKeys struct{ t *table }

func (k linkKeys) Text(key string, into *string)                 { k.t.text(key, into) }
func (k linkKeys) Number(key string, into *int, least, most int) { number(k.t, key, into, least, most) }
func (k linkKeys) Choice(key string, into *string, choices ...string) {
	choice(k.t, key, into, choices...)
}
func (k linkKeys) Duration(key string, into *time.Duration, least, most time.Duration) {
	length := engine.Time(into.Milliseconds())
	k.t.duration(key, &length, engine.Time(least.Milliseconds()), engine.Time(most.Milliseconds()))
	*into = time.Duration(length) * time.Millisecond
}
func (k linkKeys) List(key string) []string    { return k.t.list(key) }
func (k linkKeys) SkipRest()                   { k.t.known = slices.AppendSeq(k.t.known, maps.Keys(k.t.values)) }
func (k linkKeys) Refuse(key, cause string)    { k.t.refuse(key, "%s", cause) }
func (k linkKeys) File(key string) string      { return k.t.file(key) }
func (k linkKeys) Table(key string) links.Keys { return linkKeys{k.t.sub(key)} }

func (k linkKeys) Login() (username string, password func() string) {
	if len(k.t.skipped) > 0 { // the caller connects to no machine, and may have no access to the password
		delete(k.t.values, "password_file")
		delete(k.t.values, "password_env")
	}
	login := k.t.readLogin()
	return login.Username, login.Password.Reveal
}
