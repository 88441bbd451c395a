package main

import (
	"cmp"
	"context"
	"slices"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

type maintenanceCommand struct {
	File       string `arg:"" optional:"" help:"A problem or a job list. Without one, a running cell is asked."`
	Duration   string `short:"d" placeholder:"LENGTH" help:"How long the stop takes, as in 45m."`
	Machine    string `short:"m" enum:"1,2,both," default:"" placeholder:"1|2|both" help:"The machine that stops. Default: both."`
	Earliest   string `placeholder:"TIME" help:"Its earliest start: a date and time, or a duration from now (in a file, from time zero). Default: now."`
	Latest     string `placeholder:"TIME" help:"Its latest end. Default: a day after the earliest start, or a week with a crew; in a file, just after the work."`
	Kind       string `enum:"maintenance,break," default:"" placeholder:"KIND" help:"maintenance (default) or break."`
	ID         string `help:"The window's id. That of a known window prices moving it."`
	Occurrence string `placeholder:"TIME" help:"With the id of a recurring window: the day or time of the one to move."`
	Book       uint8  `xor:"book" placeholder:"N" help:"Price the slots afresh on the running cell, and book option N."`
	At         string `xor:"book" placeholder:"TIME" help:"Book this start on the running cell, with no pricing."`
	CrewHours  string `placeholder:"HOURS" help:"When the crew is there, as in 'Mon-Fri 08:00-16:00'. Every slot lies within them."`
	Crew       string `placeholder:"NAME" help:"The stop's crew. It overlaps no other stop of that crew."`
	Confirm    bool   `help:"The stop that is booked keeps its machine until it is reported done."`
	JSON       bool   `help:"Print JSON."`
	plannerFlags
	searchFlags
	remoteCell
	problemFlags
}

func (*maintenanceCommand) Help() string {
	return `It shows the best few slots, and the added cost of every start. Nothing is booked without --book or --at.
On a running cell it also lists the coming stops, and reports, changes or cancels one.
A running cell searches within its own limits; --time and the like are for a file.

Examples:

    tandem maintenance shift.json --machine 2 --duration 45m
    tandem maintenance --machine 1 --duration 2h --latest "2027-01-15 16:00"
    tandem maintenance --machine 1 --duration 2h --id belt --at "2027-01-14 13:30"
    tandem maintenance --id oil --occurrence 2027-01-11 --latest 3d --book 1
    tandem maintenance --list
    tandem maintenance --id belt --done
    tandem maintenance --id blade --machine 1 --duration 30m --add "every_running=40h;early=20%"
    tandem maintenance --overtime "2027-01-16 06:00" --duration 8h`
}

func (m *maintenanceCommand) Run(ctx context.Context, out *console) error {
	if m.path() != "" {
		if err := m.checkRequest(); err != nil {
			return err
		}
		return m.onCell(ctx, out)
	}
	switch {
	case m.Breaks:
		return badInputf("--breaks needs --list")
	case m.Duration == "" && m.ID == "":
		return badInputf("--duration is missing; say how long the stop takes, as in --duration 45m, or see the coming stops with --list")
	case m.Occurrence != "" && m.ID == "":
		return badInputf("--occurrence needs --id, to name the recurring window")
	case m.File == "":
		return m.onCell(ctx, out)
	case m.Book != 0 || m.At != "":
		return badInputf("--book and --at are for a running cell; add the window to the file, or give it to solve with --window")
	}
	return m.onFile(ctx, out)
}

// crewWeek is the default range of a stop whose crew has hours, which may leave no start within a day.
const crewWeek = 7 * engine.Day

// windowRequest is the window that the flags ask for, in the file's times.
type windowRequest struct {
	engine.Window
	earliest, latest, occurrence, at engine.Time
}

func (m *maintenanceCommand) windowRequest(file *codec.File) (w windowRequest, err error) {
	w.ID, w.Kind, w.Machine = m.ID, engine.WindowKind(m.Kind), map[string]int{"1": 1, "2": 2}[m.Machine]
	w.Hours, w.Crew = m.CrewHours, m.Crew
	if m.Duration != "" {
		if w.Duration, err = codec.ParseDuration(m.Duration); err != nil {
			return w, badInputf("--duration: %w", err)
		}
	}
	read := func(flag, text string) engine.Time {
		t, refusal := file.ParseTime(flag, text)
		if refusal != nil {
			err = refusal
		}
		return t
	}
	w.earliest, w.latest = read("--earliest", m.Earliest), read("--latest", m.Latest)
	w.occurrence, w.at = read("--occurrence", m.Occurrence), read("--at", m.At)
	return w, err
}

func (m *maintenanceCommand) onFile(ctx context.Context, out *console) error {
	options, err := m.options()
	if err != nil {
		return err
	}
	file, err := m.readFile(out, m.File, m.Config)
	if err != nil {
		return err
	}
	w, err := m.windowRequest(file)
	if err == nil {
		err = m.takeWindow(&file.Problem, &w)
	}
	if err != nil {
		return err
	}
	first, err := engine.Repair(file.Problem, nil)
	if err != nil {
		return err
	}
	if m.Latest == "" && w.latest == 0 {
		w.latest = max(w.earliest, engine.Time(first.Makespan*1000+0.5)) + w.Duration
		if w.Hours != "" {
			w.latest = max(w.latest, w.earliest+crewWeek)
		}
	}
	w.Within = &engine.Span{Start: w.earliest, End: w.latest}
	suggestion, err := engine.Suggest(ctx, file.Problem, w.Window, options)
	if err != nil {
		return err
	}
	if m.JSON {
		return out.printJSON(suggestionView(file, suggestion))
	}
	return out.print(suggestionText(term.Of(out.stdout), suggestion, timeWriter(file, first.Jobs)))
}

// takeWindow removes the window that is to be moved from p, and fills in from it what the flags leave out.
func (m *maintenanceCommand) takeWindow(p *engine.Problem, w *windowRequest) error {
	i := slices.IndexFunc(p.Windows, func(known engine.Window) bool { return m.ID != "" && known.ID == m.ID })
	if i < 0 {
		if m.Duration == "" || m.Occurrence != "" {
			return badInputf("--id: the file has no window %q; for a new one, give --duration", m.ID)
		}
		return nil
	}
	known := p.Windows[i]
	w.Kind, w.Duration = cmp.Or(w.Kind, known.Kind), cmp.Or(w.Duration, known.Duration)
	w.Hours, w.Crew = cmp.Or(w.Hours, known.Hours), cmp.Or(w.Crew, known.Crew)
	if m.Machine == "" {
		w.Machine = known.Machine
	}
	if known.Within != nil {
		w.earliest, w.latest = cmp.Or(w.earliest, known.Within.Start), cmp.Or(w.latest, known.Within.End)
	}
	if known.Cron == "" {
		p.Windows = slices.Delete(p.Windows, i, i+1)
		return nil
	}
	alone := engine.Calendar{Start: p.Start, Windows: []engine.Window{known}}
	found, err := alone.Occurrences(engine.Span{Start: w.occurrence, End: w.occurrence + engine.Day})
	switch {
	case err != nil:
		return err
	case m.Occurrence == "" || len(found) == 0:
		return badInputf("--occurrence: window %q recurs; give the day or time of the one to move", m.ID)
	}
	p.Windows[i].Skip = append(p.Windows[i].Skip, found[0].Start)
	return nil
}
