package cell

import (
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/recorder"
)

// requestEvent is the event of an entry that records a request. It is never announced.
const requestEvent = "request"

// Attributed is an event together with who asked for it. Unless it is refused
// or a duplicate, the history gets an entry with the event "request" in the same commit.
type Attributed struct {
	Event   Event
	Login   string // empty if it is not known
	Summary string // the request in a few words
}

func (e Attributed) apply(c *Cell) Reply {
	entry := recorder.EventEntry(notice.Notice{Time: c.plant.Now, Kind: requestEvent, Message: e.Summary})
	entry.Login = e.Login
	c.addSubject(&entry, e.Event)
	reply := e.Event.apply(c)
	if reply.Error != nil || reply.Duplicate {
		return reply
	}
	if len(reply.Jobs) == 1 {
		entry.Job = reply.Jobs[0].ID
	}
	if reply.Window != nil {
		entry.Window = reply.Window.ID
	}
	c.plant.Record(entry)
	return reply
}

// addSubject names what an event is about where its reply does not, so that the history can be searched by it.
func (c *Cell) addSubject(entry *history.Entry, event Event) {
	switch event := event.(type) {
	case Report:
		entry.Machine = event.Machine
	case FinishChangeover:
		entry.Machine = event.Machine
	case Mount:
		entry.Machine = event.Machine
	case CancelWindow:
		entry.Window = event.ID
	}
	if entry.Machine == 1 || entry.Machine == 2 {
		op := c.plant.Machine(entry.Machine).Op
		entry.Job, entry.Order = op.Job, op.Number
	}
}
