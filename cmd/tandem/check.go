package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type checkCommand struct {
	File string `arg:"" optional:"" help:"The settings file, as with --config."`
	settingsFile
	JSON bool `xor:"form" help:"Print JSON."`
	CSV  bool `xor:"form" help:"Print only the register or tag map of the machines' PLCs, as CSV."`
}

func (*checkCommand) Help() string {
	return "It connects to nothing and changes nothing.\n\nExample:\n\n    tandem check --config /etc/tandem/tandem.toml"
}

type checkResult struct {
	OK          bool              `json:"ok"`
	File        string            `json:"file,omitempty"`
	Settings    map[string]string `json:"settings"` // what they mean, in words
	Upcoming    []cell.Stop       `json:"upcoming"`
	SerialPorts []string          `json:"serial_ports"`
	Warnings    []string          `json:"warnings"`
	Maps        []tagMap          `json:"maps,omitempty"`
}

func (k *checkCommand) Run(out *console) error {
	c, err := config.Load(cmp.Or(k.File, k.Config))
	if err != nil {
		return err
	}
	if k.CSV {
		return writeTagMaps(out.stdout, tagMaps(c))
	}
	upcoming, err := c.Settings.Upcoming(cell.InstantOf(time.Now()), 3)
	if err != nil {
		return err
	}
	result := checkResult{OK: true, File: c.File, Settings: map[string]string{}, Upcoming: append([]cell.Stop{}, upcoming...), Warnings: warnings(c), Maps: tagMaps(c)}
	ports, err := serial.Ports()
	if result.SerialPorts = append([]string{}, ports...); err != nil {
		result.Warnings = append(result.Warnings, "the serial ports cannot be listed: "+err.Error())
	}
	table := term.NewTable()
	for _, line := range meanings(c) {
		result.Settings[strings.ReplaceAll(strings.ToLower(line[0]), " ", "_")] = line[1]
		table.Row(line[:]...)
	}
	if k.JSON {
		return out.printJSON(result)
	}
	table.Row("Serial ports", cmp.Or(strings.Join(ports, ", "), "none found"))
	screen := term.Of(out.stdout)
	text := screen.Table(table)
	if len(upcoming) > 0 {
		text += "\n" + screen.Table(stopsTable(upcoming, c.Settings.Zone))
	}
	text += tagMapsText(screen, result.Maps) + "\n"
	for _, warning := range result.Warnings {
		text += screen.Paint(term.Yellow, "Warning: "+term.Safe(warning)) + "\n"
	}
	verdict := "No settings file is given, so these are the defaults. tandem init writes one."
	if c.File != "" {
		verdict = term.Safe(c.File) + " is valid."
	}
	return out.print(text + screen.Paint(term.Green, verdict) + "\n")
}

func stopsTable(stops []cell.Stop, zone *time.Location) *term.Table {
	table := term.NewTable("next windows", "kind", "machine", "start", "length", "")
	for _, stop := range stops {
		table.Row(stop.ID, string(stop.Kind), machineName(stop.Machine), stop.Start.Time().In(zone).Format("Mon 2006-01-02 15:04 MST"),
			term.Duration(stop.End.Sub(stop.Start)), pick(stop.Provisional, "may move", ""))
	}
	return table
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

var transferMeanings = map[engine.Transfer]string{
	engine.Buffer:   "a job may wait between the machines",
	engine.NoWait:   "machine 2 starts a job the moment machine 1 ends it",
	engine.Blocking: "a job stays on machine 1 until machine 2 takes it",
}

func meanings(c *config.Config) [][2]string {
	s, machines := c.Settings, c.Links()
	return append([][2]string{
		{"Cell", fmt.Sprintf("%s, with topics under %s/", c.Cell, c.Topic())},
		{"State", fmt.Sprintf("%s, up to %d MB", c.StateDir, c.Store.MaxSize/1e6)},
		{"Time zone", fmt.Sprintf("%s, where it is now %s", s.Zone, time.Now().In(s.Zone).Format("Mon 2006-01-02 15:04"))},
		{"Transfer", fmt.Sprintf("%s: %s", s.Transfer, transferMeanings[s.Transfer])},
		{"Cost", fmt.Sprintf("%g × flow time + %g × makespan + %g × tardiness", s.Objective.FlowTime, s.Objective.Makespan, s.Objective.Tardiness)},
		{"Hours", cmp.Or(s.Hours, "around the clock") + pick(len(s.Holidays) > 0, "; shut on "+strings.Join(s.Holidays, ", ")+pick(s.HolidayShifts, ", for the shifts that begin then", ""), "")},
		{"Windows", windowsMeaning(s)},
		{"Search", fmt.Sprintf("%s after each change, on %s, within %d MB; an idle machine waits %s for it", term.Duration(s.SearchTime),
			pick(c.Solver.Threads == 0, "all cores but one", term.Count(c.Solver.Threads, "thread")), c.Solver.Memory/1e6, term.Duration(s.Settle))},
		{"Queue", fmt.Sprintf("reordered for a gain of %s%%; %s", term.Number(s.ReorderGain*100),
			pick(s.LongestWait == 0, "no longest wait", "a job goes next after waiting "+term.Duration(s.LongestWait)))},
		{"Faults", fmt.Sprintf("a failed job is %s; a repair is assumed to take %s", pick(s.Redo, "redone", "scrapped"), term.Duration(s.AssumedRepair))},
		{"MQTT", fmt.Sprintf("%s, as client %s, in %s%s%s", cmp.Or(c.MQTT.Broker, "the embedded broker on "+c.MQTT.Listen), c.MQTT.ClientID,
			strings.ToUpper(string(c.MQTT.Encoding)), loginMeaning(c.MQTT.Login), pick(c.MQTT.TLS != nil, ", with certificates", ""))},
		{"HTTP", pick(c.HTTP.Listen == "", "off", c.HTTP.Scheme()+"://"+c.HTTP.Listen+"/"+loginMeaning(c.HTTP.Login)+accessMeaning(c.HTTP))},
		{"Machine 1", machineMeaning(machines[0], s)},
		{"Machine 2", machineMeaning(machines[1], s)},
	}, slices.Concat(sparkplugMeanings(c.Sparkplug), importMeanings(c.Import), lineMeanings(c))...)
}

func loginMeaning(login config.Login) string {
	return pick(login.Username == "", ", with no login", ", as user "+login.Username)
}

func windowsMeaning(s cell.Settings) string {
	parts := []string{fmt.Sprintf("%d in the settings; a movable one is fixed %s ahead", len(s.Windows), term.Duration(s.Notice))}
	for _, w := range s.Windows {
		if w.Latest != 0 {
			parts = append(parts, fmt.Sprintf("%s is to be placed between %s and %s", cmp.Or(w.ID, term.Duration(w.Duration)),
				clockText(w.Earliest, 0, s.Zone), clockText(w.Latest, 0, s.Zone)))
		}
		limits := slices.DeleteFunc([]string{
			pick(w.EveryRunning > 0, term.Number(w.EveryRunning.Seconds()/3600)+" running hours", ""),
			pick(w.EveryJobs > 0, term.Count(w.EveryJobs, "job"), ""),
			pick(w.EveryPieces > 0, term.Count(w.EveryPieces, "piece"), ""),
			pick(w.EveryElapsed > 0, term.Number(w.EveryElapsed.Seconds()/86400)+" days", ""),
		}, func(limit string) bool { return limit == "" })
		if len(limits) > 0 {
			parts = append(parts, fmt.Sprintf("machine %d stops for %s every %s", w.Machine, term.Duration(w.Duration), strings.Join(limits, " or ")))
		}
	}
	return strings.Join(parts, "; ")
}

func accessMeaning(settings config.HTTP) (meaning string) {
	for _, login := range settings.Logins {
		meaning += " or " + login.Username + pick(login.ViewOnly, " (view only)", "")
	}
	return meaning + pick(settings.OpenViewing, "; anybody may look", "")
}

func machineMeaning(m links.Machine, s cell.Settings) string {
	name := s.Panels[m.Number-1].Name
	if name != "" {
		name += ", "
	}
	if s.Manual[m.Number-1] {
		return name + "run by hand; a person reports each start and end"
	}
	return name + m.Kind.Describe(m) + pick(m.Timer, "; an operation counts as finished when its time is up", "; it reports")
}

// warnings lists the settings that are valid, but probably not meant or not ready.
func warnings(c *config.Config) []string {
	found := []string{}
	for _, m := range c.Links() {
		if m.Kind.Warnings != nil {
			found = append(found, m.Kind.Warnings(m)...)
		}
	}
	now := cell.InstantOf(time.Now())
	for i, w := range c.Settings.Windows {
		if w.Start != 0 && w.Start.Add(w.Duration) < now || w.Latest != 0 && w.Latest < now {
			found = append(found, fmt.Sprintf("window %s is in the past", cmp.Or(w.ID, fmt.Sprint(i+1))))
		}
	}
	return append(found, lineWarnings(c)...)
}
