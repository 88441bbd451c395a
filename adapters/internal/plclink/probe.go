package plclink

import (
	"context"
	"fmt"
	"maps"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
)

// beatSample is how long a probe watches PlcBeat.
const beatSample = time.Second

// Probe reads a machine's tags, and says what is wrong with them. It writes nothing, so it cannot start work. If the tags cannot
// be read or are not this machine's, it calls diagnose, which may be nil, for the mistakes that only the protocol knows.
func Probe(ctx context.Context, s Station, rows []link.TagRow, diagnose func(cause error) []string) link.Findings {
	found := link.Findings{Place: s.Place}
	first, err := s.Device.Read(ctx, plc.StatusTags())
	if err == nil {
		found.Tags = withValues(rows, s.Map, first)
		err = s.checkIdentity(first)
	}
	if err != nil {
		if found.Problems = []string{err.Error()}; diagnose != nil {
			found.Problems = append(found.Problems, diagnose(err)...)
		}
		return found
	}
	began := time.Now()
	select {
	case <-time.After(beatSample):
	case <-ctx.Done():
	}
	tags, err := s.Device.Read(ctx, plc.StatusTags())
	if err != nil {
		found.Problems = []string{err.Error()}
		return found
	}
	found.Problems = s.checkStatus(tags, uint16(tags.Whole(plc.PlcBeat)-first.Whole(plc.PlcBeat)), time.Since(began))
	if written, err := s.Device.Read(ctx, s.Map.Tags()[len(plc.StatusTags()):]); err != nil {
		found.Problems = append(found.Problems, fmt.Sprintf("the tags that Tandem writes cannot be read: %v; the PLC must have all that tandem check prints, which text_length and data add to", err))
	} else {
		maps.Copy(tags, written)
	}
	found.Tags = withValues(rows, s.Map, tags)
	return found
}

// withValues gives the rows of the tags that were read.
func withValues(rows []link.TagRow, m plc.Map, values plc.Values) (read []link.TagRow) {
	for i, tag := range m.Tags() {
		if value, known := values[tag.Name]; known {
			row := rows[i]
			row.Value = tag.Format(value)
			read = append(read, row)
		}
	}
	return read
}

// checkStatus finds the mistakes in a PLC's program that its status shows. PlcBeat has gone on by ticks in the given time.
func (s Station) checkStatus(tags plc.Values, ticks uint16, in time.Duration) (problems []string) {
	switch counted := time.Duration(ticks) * plc.Tick; {
	case ticks == 0:
		problems = append(problems, s.stopped().Error())
	case counted < in/2 || counted > 2*in:
		problems = append(problems, fmt.Sprintf("PlcBeat went on by %d in %.1f s; it must be a UINT that counts tenths of a second, or orders expire at the wrong time", ticks, in.Seconds()))
	}
	for _, name := range []string{plc.Started, plc.Finished, plc.Failed} {
		if tags.Whole(name) > tags.Whole(plc.Accepted) {
			problems = append(problems, fmt.Sprintf("%s is above Accepted; both must be of the type UDINT, hold order numbers, and be retentive", name))
		}
	}
	if percent := tags.Whole(plc.Percent); percent > 100 {
		problems = append(problems, fmt.Sprintf("Percent is %d; it must be a UINT from 0 to 100", percent))
	}
	return problems
}
