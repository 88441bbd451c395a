// Package daemon is the loop that joins the cell to its store and its links.
package daemon

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The daemon's own error codes and notices.
const (
	codeStorage  cell.ErrorCode = "storage"
	codeRetained cell.ErrorCode = "retained"
	codeBusy     cell.ErrorCode = "busy"

	noticeStorageFault   cell.NoticeKind = "storage_fault"
	noticeStorageOK      cell.NoticeKind = "storage_ok"
	noticeStateRecovered cell.NoticeKind = "state_recovered"
	noticeReportRefused  cell.NoticeKind = "report_refused"
)

const (
	retryStorage = engine.Second
	mostBacklog  = 1000
)

// disk is what the core needs of a store.
type disk interface {
	Load() ([]cell.Record, error)
	Commit(changes []cell.Record, lastOrder uint64) error
	Room() error
	Recovered() (what string, usedOrders uint64)
}

// core steps the cell and commits, with no goroutine and no clock of its own.
type core struct {
	settings cell.Settings
	disk     disk
	cell     *cell.Cell // nil while the disk is behind it
	links    [2]*cell.Link
	backlog  []cell.Event // what machines said while nothing could be stored
	fault    string       // as last announced
}

func newCore(settings cell.Settings, disk disk) (*core, error) {
	c := &core{settings: settings, disk: disk}
	_, err := c.load()
	return c, err
}

// load opens the cell from what is stored.
func (c *core) load() (*cell.Cell, error) {
	records, err := c.disk.Load()
	if err != nil {
		return nil, err
	}
	_, used := c.disk.Recovered()
	return cell.Open(c.settings, records, used)
}

// handle returns effects that are safe to carry out, with a reply for each event.
// If a commit fails, the requests are refused, and what the machines said is tried again.
func (c *core) handle(clock cell.Clock, events []cell.Event) cell.Effects {
	noRoom := c.disk.Room()
	replies := make([]cell.Reply, len(events))
	var taken []int
	for i, event := range events {
		if link, is := event.(cell.Link); is {
			c.links[link.Machine-1] = &link
		}
		if noRoom != nil && isNewWork(event) {
			replies[i] = notStored(noRoom)
		} else {
			taken = append(taken, i)
		}
	}
	effects, err := c.attempt(clock, events, taken, replies)
	if noRoom = cmp.Or(noRoom, err); err != nil {
		taken = slices.DeleteFunc(taken, func(i int) bool {
			if !fromMachine(events[i]) {
				replies[i] = notStored(err)
			}
			return !fromMachine(events[i])
		})
		if effects, err = c.attempt(clock, events, taken, replies); err != nil {
			effects = c.standStill(clock, err, events, taken)
		}
	}
	effects.Replies = replies
	c.announce(&effects, clock.Wall, noRoom)
	return effects
}

func isNewWork(event cell.Event) bool {
	switch event.(type) {
	case cell.AddJobs, cell.AddWindow:
		return true
	}
	return false
}

func fromMachine(event cell.Event) bool {
	switch event.(type) {
	case cell.Report, cell.Holding, cell.Delivered:
		return true
	}
	return false
}

func notStored(cause error) cell.Reply {
	return cell.Reply{Error: &cell.Error{Code: codeStorage, Message: fmt.Sprintf("the change could not be stored: %v; send it again later", cause)}}
}

func (c *core) attempt(clock cell.Clock, events []cell.Event, taken []int, replies []cell.Reply) (effects cell.Effects, err error) {
	var batch []cell.Event
	recovered, _ := c.disk.Recovered()
	if c.cell == nil {
		if c.cell, err = c.load(); err != nil {
			return effects, err
		}
		batch = append(c.linkEvents(), c.backlog...)
		if recovered != "" {
			batch = append(batch, cell.Pause{})
		}
	}
	first := len(batch)
	for _, i := range taken {
		batch = append(batch, events[i])
	}
	effects = c.cell.Step(clock, batch...)
	var lastOrder uint64
	for _, order := range effects.Orders {
		lastOrder = max(lastOrder, order.Number)
	}
	if err := c.disk.Commit(effects.Changes, lastOrder); err != nil {
		c.cell = nil
		return cell.Effects{}, err
	}
	c.backlog = nil
	for k, i := range taken {
		replies[i] = effects.Replies[first+k]
	}
	if recovered != "" {
		effects.Notices = append(effects.Notices, cell.Notice{Time: clock.Wall, Kind: noticeStateRecovered,
			Message: recovered + ". The cell is paused: look at the machines and the plan, then resume it"})
	}
	return effects, nil
}

func (c *core) linkEvents() (events []cell.Event) {
	for _, link := range c.links {
		if link != nil {
			events = append(events, *link)
		}
	}
	return events
}

// standStill shows the stored state with the reason why nothing moves.
func (c *core) standStill(clock cell.Clock, cause error, events []cell.Event, taken []int) cell.Effects {
	for _, i := range taken {
		// Of two equal reports the later counts, since down and up depend on their order.
		c.backlog = append(slices.DeleteFunc(c.backlog, func(old cell.Event) bool { return old == events[i] }), events[i])
	}
	c.backlog = c.backlog[max(0, len(c.backlog)-mostBacklog):]
	effects := cell.Effects{Wake: retryStorage}
	if stored, err := c.load(); err == nil {
		effects.Snapshot = stored.Step(clock, append(c.linkEvents(), cell.StorageFault{Reason: "nothing can be stored: " + cause.Error()})...).Snapshot
	}
	return effects
}

// announce tells when storage begins and ceases to fail.
func (c *core) announce(effects *cell.Effects, now cell.Instant, fault error) {
	switch {
	case fault != nil && c.fault == "":
		c.fault = fault.Error()
		effects.Notices = append(effects.Notices, cell.Notice{Time: now, Kind: noticeStorageFault, Message: "new work is refused: " + c.fault})
	case fault == nil && c.fault != "":
		c.fault = ""
		effects.Notices = append(effects.Notices, cell.Notice{Time: now, Kind: noticeStorageOK, Message: "there is room to store new work again"})
	}
	if c.fault != "" && (effects.Wake == 0 || effects.Wake > 5*retryStorage) {
		effects.Wake = 5 * retryStorage
	}
}
