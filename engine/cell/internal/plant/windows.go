package plant

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// spareWindows keeps room in a problem for the stops that maintenance by use adds.
const spareWindows = 64

// Window is the window with an id, or nil if there is none or it is over.
func (s *State) Window(id string) *Window {
	if i, found := s.windowIndex(id); found {
		return s.Windows[i]
	}
	return nil
}

func (s *State) windowIndex(id string) (int, bool) {
	return slices.BinarySearchFunc(s.Windows, id, func(w *Window, id string) int { return cmp.Compare(w.ID, id) })
}

func (s *State) removeWindow(id string) {
	if i, found := s.windowIndex(id); found {
		s.Windows = slices.Delete(s.Windows, i, i+1)
	}
}

func (s *State) setWindow(added *Window) {
	s.removeWindow(added.ID)
	i, _ := s.windowIndex(added.ID)
	s.Windows = slices.Insert(s.Windows, i, added)
}

// fileWindow puts a window among the current or the past ones.
func (p *Plant) fileWindow(w *Window) {
	if w.Over != 0 {
		p.removeWindow(w.ID)
		p.PastWindows[w.ID] = w
	} else {
		delete(p.PastWindows, w.ID)
		p.setWindow(w)
	}
}

// PutWindow adds a window, or replaces the one with its id.
func (p *Plant) PutWindow(w *Window) *Window {
	p.fileWindow(w)
	p.Unsaved.Windows[w.ID] = w
	return w
}

// EditWindow replaces a window by a changed copy, and returns that.
func (p *Plant) EditWindow(old *Window, change func(*Window)) *Window {
	edited := *old
	change(&edited)
	return p.PutWindow(&edited)
}

func (p *Plant) deleteWindow(id string) {
	p.removeWindow(id)
	delete(p.PastWindows, id)
	p.Unsaved.Windows[id] = nil
}

func (p *Plant) dropWindow(w *Window) {
	p.EditWindow(w, func(w *Window) { w.Over, w.Cancelled, w.Overdue = p.Now, true, false })
}

func (s *State) roomForWindow() *refusal.Error {
	rules := 0
	for _, w := range s.Windows {
		if w.ByUse() {
			rules++
		}
	}
	if len(s.Windows)+min(1, rules)*(rules+spareWindows) >= model.MaxWindows {
		return refusal.New(refusal.CodeLimit, "windows", "windows: the limit of %d is reached", model.MaxWindows)
	}
	return nil
}

// AddWindow adds a window, unless it is a duplicate of a known one.
func (p *Plant) AddWindow(asked *Window) (duplicate bool, refused *refusal.Error) {
	if refused := asked.Check(p.Settings, p.Now); refused != nil {
		return false, refused
	}
	return p.addChecked(asked)
}

func (p *Plant) addChecked(asked *Window) (duplicate bool, refused *refusal.Error) {
	current := p.Window(asked.ID)
	if current != nil && current.Digest != asked.Digest && current.ahead(p.Now) {
		return false, refusal.New(refusal.CodeConflict, "id", "window %q is already known with other content; move or cancel it, or use a new id", asked.ID)
	}
	if known := cmp.Or(current, p.PastWindows[asked.ID]); known != nil && known.Digest == asked.Digest && !known.Cancelled {
		return true, nil
	}
	if refused := cmp.Or(asked.CheckAhead(p.Settings, p.Now), p.roomForWindow(), p.checkRoundIDs(asked)); refused != nil {
		return false, refused
	}
	if refused := p.Settings.checkCrew(asked, p.Windows, p.Now); refused != nil {
		return false, refused
	}
	if asked.Kind == Overtime {
		p.bookWork()
	}
	p.PutWindow(asked)
	p.MarkChanged()
	return false, nil
}

// CancelWindow drops a window with all its occurrences, the moved ones included.
func (p *Plant) CancelWindow(id string) (duplicate bool, refused *refusal.Error) {
	w := p.Window(id)
	switch {
	case w == nil && p.PastWindows[id] != nil:
		return true, nil
	case w == nil:
		return false, p.unknownWindow(id)
	case w.Configured && !w.Overdue:
		return false, refusal.New(refusal.CodeConflict, "id", "window %q comes from the settings file; remove it there, or skip or move an occurrence", id)
	}
	p.bookWork()
	p.cancelStop(w)
	p.cancelStopsOf(w)
	if rule := p.Window(w.Rule); rule != nil && rule.ByUse() && w.Ended == 0 {
		// The service is still due, but would otherwise begin again at once.
		p.EditWindow(rule, func(rule *Window) { rule.PutOff = rule.Jobs + 1 })
	}
	p.MarkChanged()
	return false, nil
}

func (p *Plant) cancelStop(w *Window) {
	if !w.hasEnded(p.Now) {
		p.recordService(w, p.Now, serviceCancelled, "")
	}
	p.dropWindow(w)
}

// cancelStopsOf drops the stops of a rule that have windows of their own. A stop by use that has begun goes on.
func (p *Plant) cancelStopsOf(rule *Window) {
	for _, w := range slices.Clone(p.Windows) {
		if w.Rule == rule.ID && rule.ByUse() && w.Began == 0 || rule.Recurring() && (w.Rule == rule.ID || strings.HasPrefix(w.ID, rule.ID+"@")) {
			p.cancelStop(w)
		}
	}
}

// AnnounceWindow raises the notice that a window has its final start.
func (p *Plant) AnnounceWindow(w *Window) {
	p.tell(notice.WindowFixed, w, "is fixed for %s, from %s to %s", MachineName(w.Machine), p.Settings.Local(w.Start), p.Settings.Local(w.End()))
}
