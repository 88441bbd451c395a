package plant

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
)

// unknownWindow refuses an id that names nothing that a request can change. For an id that the list of stops shows, it says what to do.
func (p *Plant) unknownWindow(id string) *refusal.Error {
	refused := refusal.Unknown("window", id)
	w, rule := cmp.Or(p.Window(id), p.PastWindows[id]), p.RuleOfRound(id)
	switch {
	case w != nil && w.Kind == Overtime:
		refused.Message = fmt.Sprintf("%q is overtime; to change it, withdraw it and add it again", id)
	case rule != nil && rule.isComingRound(id):
		refused.Message = fmt.Sprintf("stop %q has no fixed start yet; the next stop, %q, can be moved or reported done", id, p.nextRoundID(rule))
	case w != nil:
		refused.Message = fmt.Sprintf("window %q is over or cancelled; add a new one", id)
	case id == "closed" || id == "holiday":
		refused.Message += "; off hours and holidays come from the settings, and overtime opens the cell in them"
	}
	return refused
}

// nextRoundID is the id of the first stop of a window by use that has not ended.
func (s *State) nextRoundID(rule *Window) string {
	if booked := s.Booked(rule); booked != nil {
		return booked.ID
	}
	return rule.RoundID(rule.Round)
}

// isComingRound reports whether a window by use will give an id to a stop that has no fixed start yet.
func (w *Window) isComingRound(id string) bool {
	number, err := strconv.Atoi(id[strings.LastIndex(id, "#")+1:])
	return err == nil && w.ByUse() && number > w.Round && w.RoundID(number-1) == id
}

// checkRoundIDs refuses a new window if a stop by use would later take the id of another window, and so replace it.
func (s *State) checkRoundIDs(asked *Window) *refusal.Error {
	for _, other := range s.Windows {
		if other.isComingRound(asked.ID) {
			return refusal.New(refusal.CodeConflict, "id", "window %q: id: a stop of %q will have that id; use another", asked.ID, other.ID)
		}
		if other.Rule == "" && asked.isComingRound(other.ID) {
			return refusal.New(refusal.CodeConflict, "id", "window %q: id: one of its stops would have the id of the window %q; use another", asked.ID, other.ID)
		}
	}
	return nil
}

// DoubtAboutCrew names a crew from which a window's differs only in case. It is empty if there is none.
func (s *State) DoubtAboutCrew(w *Window) string {
	for _, other := range s.Windows {
		if other.Crew != w.Crew && strings.EqualFold(other.Crew, w.Crew) {
			return fmt.Sprintf("the crew %q is not the crew %q of %q, so their stops may overlap", w.Crew, other.Crew, other.ID)
		}
	}
	return ""
}

// occurrence finds the start of the occurrence that is under way at a time, or else of the next one on that day.
// It goes by the starts that the rule gives, so skipped and moved occurrences count where they were.
func (s *State) occurrence(rule *Window, near clock.Instant) (clock.Instant, *refusal.Error) {
	switch {
	case rule.ByUse():
		return 0, refusal.OfWindow(rule.ID, "occurrence", fmt.Sprintf("the window does not recur by the calendar; its next stop has the id %q, and can be moved", s.nextRoundID(rule)))
	case !rule.Recurring():
		return 0, refusal.OfWindow(rule.ID, "occurrence", "the window does not recur; its id alone names the stop, and window/cancel drops it")
	case near == 0:
		return 0, refusal.OfWindow(rule.ID, "occurrence", "is missing; give its day or its start")
	}
	if stops := s.Settings.occurrencesFrom(rule, near); len(stops) > 0 {
		return stops[0].Start, nil
	}
	cause := "there is none from " + s.Settings.Dated(near) + " to the end of that day"
	for _, moved := range s.Windows {
		if moved.Rule == rule.ID && moved.Stop().Meets(s.Settings.restOfDay(near)) {
			cause = "a moved occurrence goes by its original start; for the one on that day, give " + s.Settings.Dated(s.Settings.AtWall(moved.Occurrence))
		}
	}
	return 0, refusal.OfWindow(rule.ID, "occurrence", cause)
}
