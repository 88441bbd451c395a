package engine

import (
	"cmp"
	"slices"
)

// Occurrences lists every stop that meets span, as fixed windows in order of their starts.
// Recurring windows keep their id, time outside Hours is a break with the id "closed", a
// holiday is one with the id "holiday", and a movable window lies at its Start.
func (c *Calendar) Occurrences(span Span) ([]Window, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	var found []Window
	for _, w := range c.Windows {
		if w.Start < span.End && w.End() > span.Start {
			found = append(found, Window{ID: w.ID, Machine: w.Machine, Kind: cmp.Or(w.Kind, Maintenance), Start: w.Start, Duration: w.Duration})
		}
	}
	slices.SortStableFunc(found, func(a, b Window) int { return cmp.Compare(a.Start, b.Start) })
	return found, nil
}

func (c *Calendar) check() *InputError {
	if len(c.Windows) > MaxWindows {
		return refuse("windows", "more than the limit of %d", MaxWindows)
	}
	for i, w := range c.Windows {
		if err := w.check(); err != nil {
			return err.in("windows", i, w.ID)
		}
	}
	return nil
}

func (w Window) check() *InputError {
	switch {
	case w.Machine < 0 || w.Machine > 2:
		return refuse("machine", "%d is not 1 or 2", w.Machine)
	case w.Kind != "" && w.Kind != Maintenance && w.Kind != Break:
		return refuse("kind", "%q is not maintenance or break", w.Kind)
	case w.Duration <= 0:
		return &InputError{Field: "duration", Cause: "the window must end after it starts"}
	}
	return cmp.Or(checkID(w.ID), checkInstant("start", w.Start), checkInstant("duration", w.Duration))
}
