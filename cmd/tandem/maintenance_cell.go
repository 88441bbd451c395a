package main

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// liveCell is a running cell, with its present as time zero.
type liveCell struct {
	*client
	clock      *codec.File
	window     cell.Window // with no place yet
	occurrence cell.Instant
}

func (m *maintenanceCommand) onCell(ctx context.Context, out *console) error {
	if !reflect.ValueOf(m.problemFlags).IsZero() {
		return badInputf("a running cell has its own rules; the flags that describe a cell or a CSV file need a FILE")
	}
	c, err := m.connect(out)
	if err != nil {
		return err
	}
	state, err := view[cell.State](ctx, c, "state")
	if err != nil {
		return err
	}
	live := liveCell{client: c, clock: &codec.File{Dated: true}}
	live.clock.Problem.Start = state.Time.Time().Truncate(time.Second).In(zoneOf(state))
	if path := m.path(); path != "" {
		return m.sendRequest(ctx, out, live, path)
	}
	w, err := m.windowRequest(live.clock)
	if err != nil {
		return err
	}
	live.window = cell.Window{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Duration: w.Duration, Crew: w.Crew, Confirm: m.Confirm}
	if m.Occurrence != "" {
		live.occurrence = live.clock.At(w.occurrence)
	}
	if m.At != "" {
		return m.book(ctx, out, live, live.clock.At(w.at))
	}
	return m.price(ctx, out, live, w)
}

// suggest asks the cell for the best starts. It first tries without a range, since a known movable window has its own.
func (m *maintenanceCommand) suggest(ctx context.Context, live liveCell, w windowRequest) (answer, error) {
	asked := live.window
	asked.Hours, asked.Confirm = w.Hours, false
	if m.Earliest != "" {
		asked.Earliest = live.clock.At(w.earliest)
	}
	if m.Latest == "" {
		reply, err := live.send(ctx, "window/suggest", asked, live.occurrence)
		if reply.Error == nil || reply.Error.Field != "latest" {
			return reply, err
		}
		reach := engine.Day
		if w.Hours != "" || w.Crew != "" {
			reach = crewWeek
		}
		w.latest = max(w.earliest, w.occurrence) + reach + w.Duration
	}
	asked.Latest = live.clock.At(w.latest)
	return live.send(ctx, "window/suggest", asked, live.occurrence)
}

func (m *maintenanceCommand) price(ctx context.Context, out *console, live liveCell, w windowRequest) error {
	reply, err := m.suggest(ctx, live, w)
	if m.JSON && (m.Book == 0 || err != nil) {
		return out.printAnswer(reply, err)
	}
	if err != nil {
		return err
	}
	if reply.Suggestion == nil || max(1, int(m.Book)) > len(reply.Options) {
		return badInputf("there is no option %d in that range", max(1, m.Book))
	}
	if !m.JSON {
		err = out.print(suggestionText(term.Of(out.stdout), live.suggestion(reply.Suggestion), live.timeText) + "\n")
	}
	switch {
	case err != nil:
		return err
	case m.Book != 0:
		return m.book(ctx, out, live, reply.Options[m.Book-1].Start)
	}
	best := reply.Options[0].Start.Time().In(live.clock.Problem.Start.Location())
	return out.print("Nothing is booked. To book the first, repeat this with --at " + best.Format(time.RFC3339Nano) + "\n")
}

func (l liveCell) send(ctx context.Context, path string, w cell.Window, occurrence cell.Instant) (answer, error) {
	body, err := codec.EncodeWindow(w, occurrence)
	if err != nil {
		return answer{}, err
	}
	return l.request(ctx, path, body)
}

// place moves a known window, or adds a new one.
func (l liveCell) place(ctx context.Context, start cell.Instant) (reply answer, known bool, err error) {
	if l.window.ID != "" {
		reply, err = l.send(ctx, "window/move", cell.Window{ID: l.window.ID, Start: start}, l.occurrence)
		if reply.Error == nil || reply.Error.Code != cell.CodeNotFound || l.occurrence != 0 || l.window.Duration == 0 {
			return reply, true, err
		}
	}
	l.window.Start = start
	reply, err = l.send(ctx, "window/add", l.window, 0)
	return reply, false, err
}

func (m *maintenanceCommand) book(ctx context.Context, out *console, live liveCell, start cell.Instant) error {
	reply, known, err := live.place(ctx, start)
	if m.JSON {
		return out.printAnswer(reply, err)
	}
	if err != nil || reply.Window == nil {
		return err
	}
	w, now := reply.Window, live.clock.At(0)
	text := fmt.Sprintf("Booked %s (machine: %s) from %s to %s.\n", term.Safe(w.ID), machineName(w.Machine), live.timeText(w.Start.Sub(now)), live.timeText(w.End.Sub(now)))
	differs := m.Duration != "" && w.End.Sub(w.Start) != live.window.Duration || m.Machine != "" && w.Machine != live.window.Machine
	if known && (differs || m.Confirm || m.Crew != "") {
		text += "It was known already, and has kept its length, machine, crew and confirm; to change those, cancel it and add another.\n"
	}
	return out.print(text + live.remarksText(reply.Reply))
}

// remarksText is a reply's notes, and a warning for each of its conflicts.
func (l liveCell) remarksText(reply cell.Reply) (text string) {
	for _, note := range reply.Notes {
		text += "Note: " + term.Safe(note) + ".\n"
	}
	for _, c := range reply.Conflicts {
		text += fmt.Sprintf("Warning: %s is forecast to be on machine %d until %s.\n", term.Safe(c.Job), c.Machine, l.timeText(c.End.Sub(l.clock.At(0))))
	}
	return text
}

func (l liveCell) timeText(t engine.Time) string {
	return l.dateText(l.clock.At(t), "15:04:05")
}

func (l liveCell) suggestion(sent *cell.Suggestion) *engine.Suggestion {
	suggestion, now := &engine.Suggestion{}, l.clock.At(0)
	for _, o := range sent.Options {
		suggestion.Choices = append(suggestion.Choices, engine.Choice{
			Span: engine.Span{Start: o.Start.Sub(now), End: o.End.Sub(now)}, AddedCost: o.AddedCost, FinishDelay: engine.Time(o.FinishDelay * 1000), MadeLate: o.MadeLate,
			Delay: engine.Time(o.DelayMinutes * 60_000), OffHours: o.OffHours, Cause: o.Cause})
	}
	for _, point := range sent.Curve {
		suggestion.Curve = append(suggestion.Curve, engine.Choice{Span: engine.Span{Start: point.Start.Sub(now)}, AddedCost: point.AddedCost})
	}
	return suggestion
}
