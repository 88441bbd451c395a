// Package daemon is the loop that joins the cell to its store and its links.
package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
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
	maxBacklog   = 1000
)

// disk is what the core needs of a store.
type disk interface {
	Load() ([]cell.Record, error)
	// Commit may have stored the changes in spite of an error, unless that is a certainFailure.
	// When it succeeds, all that Load has read is on the disk too.
	Commit(changes []cell.Record, lastOrder uint64) error
	Room() error
	Recovered() (what string, usedOrders uint64)
}

// certainFailure is a commit's error that can tell whether anything was stored.
type certainFailure interface {
	error
	NothingStored() bool
}

func mayBeStored(err error) bool {
	certain, tells := errors.AsType[certainFailure](err)
	return err != nil && (!tells || !certain.NothingStored())
}

// core steps the cell and commits, with no goroutine and no clock of its own.
type core struct {
	settings cell.Settings // without the changeover rules, once the cell has been opened
	rules    packedRules
	disk     disk
	cell     *cell.Cell // nil after a failed commit, until it is opened again from the disk
	links    [2]*cell.Link
	backlog  []cell.Event // what machines said while nothing could be stored
	fault    string       // as last announced
	// inDoubt says that a commit failed but may have been stored. It stays set until new work
	// is accepted again, when a repeated request can get a sure answer.
	inDoubt  bool
	warnings map[string]standingWarning // by topic
	// beforeCommit, if set, sees each step's effects while they are not yet safe to carry out.
	beforeCommit func(cell.Effects)
}

type standingWarning struct {
	cell.Warning
	announced bool
}

func newCore(settings cell.Settings, disk disk) (*core, error) {
	c := &core{settings: settings, disk: disk, warnings: map[string]standingWarning{}}
	_, err := c.load()
	c.rules, c.settings.Changeovers = packRules(settings.Changeovers), nil
	return c, err
}

// load opens the cell from what is stored.
func (c *core) load() (*cell.Cell, error) {
	records, err := c.disk.Load()
	if err != nil {
		return nil, err
	}
	_, used := c.disk.Recovered()
	settings := c.settings
	if settings.Changeovers == nil {
		settings.Changeovers = c.rules.unpack()
	}
	return cell.Open(settings, records, used)
}

// handle steps the cell and commits. It returns effects that are safe to carry out, with a reply for each event. If the commit fails, the
// requests are refused. The machines' events are tried again: at once, or later if the commit may have been stored.
func (c *core) handle(clock cell.Clock, events []cell.Event) cell.Effects {
	noRoom := c.disk.Room()
	replies := make([]cell.Reply, len(events))
	var taken []int
	for i, event := range events {
		c.remember(event)
		if noRoom != nil && isNewWork(event) {
			replies[i] = c.refusal(noRoom)
		} else {
			taken = append(taken, i)
		}
	}
	effects, err := c.attempt(clock, events, taken, replies)
	if noRoom = cmp.Or(noRoom, err); err != nil {
		taken = slices.DeleteFunc(taken, func(i int) bool {
			replies[i] = c.refusal(err)
			return !fromMachine(events[i])
		})
		if !mayBeStored(err) {
			effects, err = c.attempt(clock, events, taken, replies)
		}
		if err != nil {
			effects = c.holdUntilStored(clock, err, events, taken)
			for _, i := range taken {
				replies[i] = storageError(true, "the report could not be stored yet: %v; it counts once that succeeds, unless Tandem restarts first, so send it again later", err)
			}
		}
	}
	effects.Replies, c.inDoubt = replies, c.inDoubt && noRoom != nil
	c.announce(&effects, clock.Wall, noRoom)
	return effects
}

// remember keeps the link states and warnings, which the cell does not store, to pass them in again when it is reopened.
func (c *core) remember(event cell.Event) {
	switch event := event.(type) {
	case cell.Link:
		c.links[event.Machine-1] = &event
	case cell.Warning:
		if event.Message == "" {
			delete(c.warnings, event.Topic)
		} else if c.warnings[event.Topic].Warning != event {
			c.warnings[event.Topic] = standingWarning{Warning: event}
		}
	}
}

func isNewWork(event cell.Event) bool {
	switch unattributed(event).(type) {
	case cell.AddJobs, cell.ImportJobs, cell.ReopenJob, cell.AddWindow, cell.AddOvertime:
		return true
	}
	return false
}

func fromMachine(event cell.Event) bool {
	switch unattributed(event).(type) {
	case cell.Report, cell.Holding, cell.Delivered:
		return true
	}
	return false
}

// refusal is the reply to a request that could not be stored. While an earlier commit is in doubt the
// outcome is called unknown, since the request may repeat one that was stored.
func (c *core) refusal(cause error) cell.Reply {
	if c.inDoubt {
		return storageError(true, "the outcome is unknown, since the disk has not confirmed a write: %v; the change may still take effect, so send it again until it is answered", cause)
	}
	return storageError(false, "the change could not be stored: %v; send it again later", cause)
}

func storageError(unknown bool, format string, cause error) cell.Reply {
	return cell.Reply{Error: &cell.Error{Code: codeStorage, Unknown: unknown, Message: fmt.Sprintf(format, cause)}}
}

// commit stores a step's changes. After a failure that may have stored them it tries once more, and if that succeeds the step counts.
func (c *core) commit(changes []cell.Record, lastOrder uint64) error {
	err := c.disk.Commit(changes, lastOrder)
	if mayBeStored(err) && c.disk.Commit(changes, lastOrder) == nil {
		return nil
	}
	c.inDoubt = c.inDoubt || mayBeStored(err)
	return err
}

func (c *core) attempt(clock cell.Clock, events []cell.Event, taken []int, replies []cell.Reply) (effects cell.Effects, err error) {
	var batch []cell.Event
	recovered, _ := c.disk.Recovered()
	if c.cell == nil {
		if c.cell, err = c.load(); err != nil {
			return effects, err
		}
		batch = append(c.standingEvents(), c.backlog...)
		if recovered != "" {
			batch = append(batch, cell.Pause{})
		}
	}
	first := len(batch)
	for _, i := range taken {
		batch = append(batch, events[i])
	}
	effects = c.cell.Step(clock, batch...)
	if c.beforeCommit != nil {
		c.beforeCommit(effects)
	}
	var lastOrder uint64
	for _, order := range effects.Orders {
		lastOrder = max(lastOrder, order.Number)
	}
	if err := c.commit(effects.Changes, lastOrder); err != nil {
		c.cell = nil
		return cell.Effects{}, err
	}
	c.backlog = nil
	effects.Notices = c.withoutRepeatedWarnings(effects.Notices)
	for k, i := range taken {
		replies[i] = effects.Replies[first+k]
	}
	if recovered != "" {
		effects.Notices = append(effects.Notices, cell.Notice{Time: clock.Wall, Kind: noticeStateRecovered,
			Message: recovered + ". The cell is paused: look at the machines and the plan, then resume it"})
	}
	return effects, nil
}

// standingEvents are the current link states and warnings, as events.
func (c *core) standingEvents() (events []cell.Event) {
	for _, link := range c.links {
		if link != nil {
			events = append(events, *link)
		}
	}
	for _, topic := range slices.Sorted(maps.Keys(c.warnings)) {
		events = append(events, c.warnings[topic].Warning)
	}
	return events
}

// withoutRepeatedWarnings drops the notices that a reopened cell raises for warnings that are known already.
func (c *core) withoutRepeatedWarnings(notices []cell.Notice) []cell.Notice {
	for topic, w := range c.warnings {
		if w.announced {
			notices = slices.DeleteFunc(notices, func(n cell.Notice) bool { return n.Kind == cell.NoticeWarning && n.Message == w.Message })
		}
		c.warnings[topic] = standingWarning{w.Warning, true}
	}
	return notices
}

// holdUntilStored keeps the machines' events for a later commit, and returns a view of the stored state that says why no orders go out.
func (c *core) holdUntilStored(clock cell.Clock, cause error, events []cell.Event, taken []int) cell.Effects {
	for _, i := range taken {
		// Of two equal reports the later counts, since down and up depend on their order.
		c.backlog = append(slices.DeleteFunc(c.backlog, func(old cell.Event) bool { return unattributed(old) == unattributed(events[i]) }), events[i])
	}
	c.backlog = c.backlog[max(0, len(c.backlog)-maxBacklog):]
	effects := cell.Effects{Wake: retryStorage}
	if stored, err := c.load(); err == nil {
		effects.Snapshot = stored.Step(clock, append(c.standingEvents(), cell.StorageFault{Reason: "nothing can be stored: " + cause.Error()})...).Snapshot
	}
	return effects
}

// announce adds a notice when storage begins to fail and when it works again, and has the loop retry in between.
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
