package web

import (
	"fmt"
	"net/http"
	"strings"

	"example.com/tandem/adapters/internal/ical"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// feedReach is how far ahead the calendar feed goes, unless its address says otherwise.
const feedReach = 92 * engine.Day

// maintenanceFeed serves the reply of window/list as a calendar.
func (s *site) maintenanceFeed(w http.ResponseWriter, r *http.Request) {
	request, refused := s.requestOf("window/list", r.URL.Query())
	reply := cell.Reply{Error: refused}
	if refused == nil {
		if request.Stops.Until == 0 {
			request.Stops.Until = max(request.Stops.From, s.Now()).Add(feedReach)
		}
		reply = s.replyTo(r, request)
	}
	if reply.Error != nil {
		answer(w, request, reply)
		return
	}
	var events []ical.Event
	for _, stop := range reply.Maintenance.Stops {
		if stop.Status != cell.StopSkipped && (stop.Kind == engine.Maintenance || request.Stops.Breaks) {
			events = append(events, s.calendarEvent(stop))
		}
	}
	w.Header().Set("Content-Type", "text/calendar; charset=utf-8")
	_, _ = w.Write(ical.Calendar("Maintenance of "+s.Cell, s.Now().Time(), events))
}

func (s *site) calendarEvent(stop cell.ListedStop) ical.Event {
	name, machine := stop.ID, "both machines"
	if stop.Occurrence != 0 {
		name = stop.Window
	}
	if stop.Machine != 0 {
		machine = fmt.Sprint("machine ", stop.Machine)
	}
	event := ical.Event{UID: stop.UID + "@" + s.Cell + ".tandem", Start: stop.Start.Time(), End: stop.End.Time(), Tentative: stop.Provisional,
		Summary:     fmt.Sprintf("%s (%s, %s)", name, s.Cell, machine),
		Description: "Id: " + stop.ID + "\nStatus: " + strings.ReplaceAll(string(stop.Status), "_", " ")}
	if stop.Status == cell.StopOverdue {
		event.Summary = "Overdue: " + event.Summary
	}
	if stop.Crew != "" {
		event.Description += "\nCrew: " + stop.Crew
	}
	return event
}
