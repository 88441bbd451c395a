package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"strings"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// plannerFlags each send one request to a running cell, in place of pricing slots.
type plannerFlags struct {
	List     bool              `xor:"request" help:"List the stops from --earliest to --latest, overdue ones first. Default: the coming month."`
	Breaks   bool              `help:"With --list: show the breaks and off hours too."`
	Add      map[string]string `xor:"request" placeholder:"FIELD=VALUE;..." help:"Add a window of any form, with the fields of window/add beside the flags."`
	Done     bool              `xor:"request" help:"Say that the stop --id is done: the one under way or overdue, or else the next."`
	Extend   string            `xor:"request" placeholder:"TIME" help:"Move the end of the stop --id to this time."`
	Skip     bool              `xor:"request" help:"Skip the --occurrence of the recurring window --id."`
	Cancel   bool              `xor:"request" help:"Cancel the window, or withdraw the overtime, with this --id."`
	Preset   map[string]string `xor:"request" placeholder:"COUNT=VALUE;..." help:"Set running, jobs, pieces or last_service of the window --id."`
	Overtime string            `xor:"request" placeholder:"TIME" help:"Say what overtime from this time would gain, for --duration or until --latest. With --book 1, add it."`
}

// path is the request that the flags ask for. It is empty if they ask for none.
func (f *plannerFlags) path() string {
	for path, asked := range map[string]bool{"window/list": f.List, "window/add": f.Add != nil, "window/done": f.Done, "window/extend": f.Extend != "",
		"window/skip": f.Skip, "window/cancel": f.Cancel, "window/preset": f.Preset != nil, "overtime/quote": f.Overtime != ""} {
		if asked {
			return path
		}
	}
	return ""
}

// checkRequest refuses flags that a request would pass over.
func (m *maintenanceCommand) checkRequest() error {
	switch {
	case m.File != "":
		return badInputf("that flag is for a running cell; leave the file out")
	case m.Overtime != "" && m.Book > 1:
		return badInputf("overtime has one option; to add it, give --book 1")
	case m.At != "" || m.Book != 0 && m.Overtime == "":
		return badInputf("--at and --book are for slots, and --book 1 for overtime; use them on their own")
	case m.ID == "" && !m.List && m.Add == nil && m.Overtime == "":
		return badInputf("--id is missing; --list shows the ids")
	case m.Skip && m.Occurrence == "":
		return badInputf("--occurrence is missing; give the day of the one to skip")
	case m.Overtime != "" && (m.Duration == "") == (m.Latest == ""):
		return badInputf("--overtime needs one of --duration and --latest")
	case m.Cancel && m.Occurrence != "":
		return badInputf("--cancel would drop every occurrence; for one of them, use --skip")
	}
	return nil
}

// fields is the request's payload. The cell refuses a field that the request does not take.
func (m *maintenanceCommand) fields(live liveCell) (fields map[string]string, err error) {
	fields = map[string]string{"id": m.ID, "duration": m.Duration, "machine": m.Machine, "kind": m.Kind, "hours": m.CrewHours, "crew": m.Crew,
		"confirm": pick(m.Confirm, "true", ""), "breaks": pick(m.Breaks, "true", "")}
	at := func(field, flag, text string) {
		if text == "" {
			return
		}
		t, refusal := live.clock.ParseTime(flag, text)
		if refusal != nil {
			err = refusal
		}
		written, _ := live.clock.At(t).MarshalText() // ParseTime has checked the range
		fields[field] = string(written)
	}
	at("occurrence", "--occurrence", m.Occurrence)
	at(pick(m.List, "from", "earliest"), "--earliest", m.Earliest)
	at(pick(m.List, "until", pick(m.Overtime != "", "end", "latest")), "--latest", m.Latest)
	at("end", "--extend", m.Extend)
	at("start", "--overtime", m.Overtime)
	maps.DeleteFunc(fields, func(_, value string) bool { return value == "" })
	for _, given := range []map[string]string{m.Add, m.Preset} {
		for name, value := range given {
			fields[strings.TrimSpace(name)] = value
		}
	}
	return fields, err
}

func (m *maintenanceCommand) sendRequest(ctx context.Context, out *console, live liveCell, path string) error {
	fields, err := m.fields(live)
	if err != nil {
		return err
	}
	if m.Book != 0 {
		path = "overtime/add"
	}
	body, _ := json.Marshal(fields) // text cannot fail
	reply, err := live.request(ctx, path, body)
	if m.JSON {
		return out.printAnswer(reply, err)
	}
	if err != nil {
		return err
	}
	var text string
	switch {
	case reply.Maintenance != nil:
		text = live.outlookText(term.Of(out.stdout), reply.Maintenance)
	case reply.Gain != nil:
		text = gainText(reply.Gain) + "Nothing is booked. To add the overtime, repeat this with --book 1\n"
	default:
		text = live.changeText(path, m.ID, reply.Reply)
	}
	return out.print(text + live.remarksText(reply.Reply))
}

func (l liveCell) dayText(at cell.Instant) string { return l.dateText(at, "15:04") }

// dateText is a day and a time in the given layout. It has the year if that is in doubt, so that a wrong one shows.
func (l liveCell) dateText(at cell.Instant, timeLayout string) string {
	const halfAYear = 182 * engine.Day
	away := at.Sub(l.clock.At(0))
	return at.Time().In(l.clock.Problem.Start.Location()).Format("Mon 02 Jan " + pick(max(away, -away) > halfAYear, "2006 ", "") + timeLayout)
}

func (l liveCell) spanText(stop *cell.Stop) string {
	return fmt.Sprintf("%s to %s", l.dayText(stop.Start), l.dayText(stop.End))
}

// changeText says what a request has changed.
func (l liveCell) changeText(path, id string, reply cell.Reply) string {
	stop := cmp.Or(reply.Skipped, reply.Window, &cell.Stop{ID: id})
	name := term.Safe(stop.ID)
	switch {
	case reply.Duplicate:
		return "Nothing has changed; the cell had this already.\n"
	case path == "window/cancel":
		return fmt.Sprintf("Cancelled %s.\n", name)
	case path == "window/skip":
		return fmt.Sprintf("Skipped %s from %s.\n", name, l.spanText(stop))
	case path == "window/extend":
		return fmt.Sprintf("%s lasts from %s.\n", name, l.spanText(stop))
	case path == "window/done":
		return fmt.Sprintf("%s is done%s.\n", name, pick(stop.End > stop.Start, ", after "+term.Duration(stop.End.Sub(stop.Start)), ""))
	case path == "overtime/add":
		return fmt.Sprintf("Added the overtime %s from %s.\n", name, l.spanText(stop))
	}
	done := fmt.Sprintf(pick(path == "window/add", "Added %s.", "Set the counts of %s."), name)
	if stop.Start == 0 {
		return done + " The planned jobs do not reach its next stop.\n"
	}
	return fmt.Sprintf("%s Its next stop is from %s%s.\n", done, l.spanText(stop), pick(stop.Provisional, ", and may move", ""))
}

func (l liveCell) outlookText(screen term.Screen, outlook *cell.Outlook) string {
	stops := term.NewTable("stop", "kind", "machine", "start", ">length", "status", "crew")
	for _, s := range outlook.Stops {
		status := strings.ReplaceAll(string(s.Status), "_", " ")
		stops.Row(s.ID, string(s.Kind), machineName(s.Machine), l.dayText(s.Start), term.Duration(s.End.Sub(s.Start)), status, s.Crew)
	}
	text := screen.Table(stops)
	if len(outlook.Stops) == 0 {
		text = fmt.Sprintf("There is no stop from %s to %s.\n", l.dayText(outlook.From), l.dayText(outlook.Until))
	} else if outlook.Omitted > 0 {
		text += fmt.Sprintf("%d more are left out; ask for a shorter range.\n", outlook.Omitted)
	}
	if len(outlook.Usage) == 0 {
		return text
	}
	wear := term.NewTable("by use", "machine", ">wear", "since the last service")
	for _, u := range outlook.Usage {
		wear.Row(u.Window, machineName(u.Machine), fmt.Sprintf("%.0f%%", 100*u.Wear), l.usageText(u))
	}
	return text + "\n" + screen.Table(wear)
}

func secondsText(seconds float64) string { return term.Duration(engine.Time(seconds) * engine.Second) }

func (l liveCell) usageText(u cell.Usage) string {
	var counts []string
	if u.EveryRunning > 0 {
		counts = append(counts, fmt.Sprintf("%.1f of %s running hours", u.Running/3600, term.Number(u.EveryRunning/3600)))
	}
	if u.EveryJobs > 0 {
		counts = append(counts, fmt.Sprintf("%d of %d jobs", u.Jobs, u.EveryJobs))
	}
	if u.EveryPieces > 0 {
		counts = append(counts, fmt.Sprintf("%d of %d pieces", u.Pieces, u.EveryPieces))
	}
	if u.EveryElapsed > 0 {
		counts = append(counts, "due by "+l.dayText(u.Since.Add(engine.Time(u.EveryElapsed)*engine.Second)))
	}
	return strings.Join(counts, ", ")
}

func gainText(gain *cell.Gain) string {
	text := fmt.Sprintf("It adds %s of working time. ", secondsText(gain.Added))
	if gain.Sooner == 0 && len(gain.MadePlanned) == 0 {
		return text + "No job would end sooner.\n"
	}
	text += fmt.Sprintf("Jobs that end sooner: %d. All work ends %s.\nLate jobs: %d, and %d without it. Cost saved: %s.\n",
		gain.Sooner, shiftText(-engine.Time(gain.FinishSooner)*engine.Second), gain.LateAfter, gain.LateBefore, term.Number(gain.SavedCost))
	if len(gain.MadeOnTime) > 0 {
		text += "On time with it: " + term.Safe(someOf(gain.MadeOnTime)) + ".\n"
	}
	if len(gain.MadePlanned) > 0 {
		text += "Planned only with it: " + term.Safe(someOf(gain.MadePlanned)) + ".\n"
	}
	return text
}
