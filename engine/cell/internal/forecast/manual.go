package forecast

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
)

// unstartedSpan is when a hand-run machine does its open order, if a person starts it as soon as it fits between the stops.
func (f *Forecast) unstartedSpan(s *plant.State, number int) clock.Span {
	from := s.BackAt(number, f.Now)
	if line, err := f.Line(s); err == nil {
		if span, _, err := s.Activity(line, number).EarliestOperation(number, from.Sub(f.Now), s.Machine(number).Op.Length()); err == nil {
			return f.span(span.Start, span.End)
		}
	}
	return clock.Span{Start: from, End: s.DueEnd(number, f.Now)}
}
