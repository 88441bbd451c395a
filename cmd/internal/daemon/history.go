package daemon

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/cmd/internal/production"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	// maxScans is how many queries read the history at once. A second one lets the present shift be read during a report on a year.
	maxScans = 2
	// maxQueries is how many may read or wait. It leaves slots for quotes, however often a sender repeats a slow query.
	maxQueries = 8
	// maxUnrecorded is how many of the daemon's own notices may wait for the disk.
	maxUnrecorded = 100
)

// history is the daemon's part in keeping the cell's history. All reading and tidying runs beside the loop.
type history struct {
	stored     *store.History
	scans      chan struct{} // a semaphore
	queries    atomic.Int32
	unrecorded []cell.Event // only the loop uses it
}

// openHistory has the cell record into a store.
func (d *Daemon) openHistory(disk *store.Store, settings *cell.Settings) {
	d.history.stored, d.history.scans = disk.History(), make(chan struct{}, maxScans)
	settings.History.Record, settings.History.UsedNumbers = d.config.History.Keep > 0, disk.History().LastNumber()
	// A system that copies the history may hold entries that the store has lost. It would skip new ones with their numbers.
	if recovered, _ := disk.Recovered(); recovered != "" {
		settings.History.UsedNumbers = max(settings.History.UsedNumbers, uint64(max(0, d.clock.Now())))
	}
}

// tidyHistory moves new entries out of the state file and deletes old ones, until ctx ends. A failure stands as a warning.
func (d *Daemon) tidyHistory(ctx context.Context) {
	limits, warned := d.config.History, ""
	for limits.Keep > 0 {
		warning, due, again := "", d.history.stored.Due(), d.clock.Real(engine.Hour)
		if err := d.history.stored.Tidy(d.clock.Now(), limits.Keep, limits.MaxSize); err != nil {
			warning, due, again = "the history's folder cannot be written, so older entries may be lost: "+err.Error(), nil, time.Minute
		}
		if (warning == "") != (warned == "") {
			warned = warning
			d.enqueue(input{event: cell.Warning{Topic: "history", Message: warning}})
		}
		select {
		case <-ctx.Done():
			return
		case <-due:
		case <-time.After(again):
		}
	}
}

// recordOwn has a notice recorded if it is the daemon's own, which the cell knows nothing of.
func (d *Daemon) recordOwn(notice cell.Notice) {
	aboutStorage := notice.Kind == noticeStorageFault || notice.Kind == noticeStorageOK
	own := aboutStorage || notice.Kind == noticeStateRecovered || notice.Kind == noticeReportRefused
	if !own || d.config.History.Keep == 0 || len(d.history.unrecorded) == maxUnrecorded {
		return
	}
	// One about storage waits for the next input, or a failing disk would raise one notice after another.
	if d.history.unrecorded = append(d.history.unrecorded, cell.RecordNotice{Notice: notice}); !aboutStorage {
		select {
		case d.inbox <- input{}:
		default:
		}
	}
}

// takeUnrecorded gives the events that record the daemon's own notices, if this step is fit to store them.
func (d *Daemon) takeUnrecorded(batch []input) (events []cell.Event) {
	if len(batch) > 0 && d.core.fault == "" {
		events, d.history.unrecorded = d.history.unrecorded, nil
	}
	return events
}

// readHistory returns the function that answers a query about the history as it stands now. Only the loop may call readHistory, and anyone its result.
func (d *Daemon) readHistory(request codec.Request) func() cell.Reply {
	if d.config.History.Keep == 0 {
		return func() cell.Reply {
			return cell.Reply{Error: &cell.Error{Code: cell.CodeNotFound, Message: "this cell keeps no history, since history.keep is 0"}}
		}
	}
	source := production.Source{Settings: d.core.settings, Keep: d.config.History.Keep, Stored: d.history.stored, Last: d.history.stored.LastNumber(), Now: d.clock.Now()}
	source.Settings.Zone = cmp.Or(source.Settings.Zone, time.UTC)
	if d.core.cell != nil {
		source.Unfinished, source.Now = d.core.cell.UnfinishedHistory()
	}
	return func() cell.Reply {
		defer d.history.queries.Add(-1)
		if d.history.queries.Add(1) > maxQueries {
			return cell.Reply{Error: &cell.Error{Code: codeBusy, Message: "too many reports and pages of the history are under way; ask again in a moment"}}
		}
		d.history.scans <- struct{}{}
		defer func() { <-d.history.scans }()
		if request.Report != nil {
			return source.Report(d.running, *request.Report)
		}
		return source.Page(d.running, *request.History)
	}
}

// shortHistory cuts a page of entries or of learned times so that the next page goes on from the cut, or cuts a report's lists.
// It is nil for any other reply.
func shortHistory(request codec.Request, whole cell.Reply, limit int) []byte {
	reply := whole
	switch {
	case whole.History != nil:
		all := whole.History.Entries
		return longest(len(all), limit, func(count int) []byte {
			page := *whole.History
			if count = max(count, 1); count < len(all) {
				if page.Entries, page.Next = all[:count], all[count-1].Number; !request.History.Newest {
					page.Unfinished = nil
				}
			}
			reply.History = &page
			if payload := request.Reply(reply); len(payload) <= limit || count > 1 || len(all) == 0 {
				return payload
			}
			// Even one entry is too long, and paging must get past it.
			short := all[0]
			short.Message, short.Reason = clipped(short.Message, limit/8), clipped(short.Reason, limit/8)
			page.Entries, page.Unfinished = []cell.HistoryEntry{short}, nil
			return request.Reply(reply)
		})
	case whole.Learned != nil:
		all := whole.Learned.Times
		return longest(len(all), limit, func(count int) []byte {
			for count < len(all) && (count == 0 || all[count].Product == all[count-1].Product) { // a page ends with a whole product
				count++
			}
			if reply.Learned = whole.Learned; count < len(all) {
				reply.Learned = &cell.Learned{Times: all[:count], Next: all[count-1].Product}
			}
			return request.Reply(reply)
		})
	case whole.Report != nil:
		reply.Notes = append(slices.Clip(reply.Notes), "this report's lists are shortened to fit the size limit; HTTP gives all of them")
		return longest(limit/smallestItem, limit, func(count int) []byte {
			short := *whole.Report
			short.Stops, short.Products, short.Shifts, short.Periods = firstOf(short.Stops, count), firstOf(short.Products, count), firstOf(short.Shifts, count), firstOf(short.Periods, count)
			reply.Report = &short
			return request.Reply(reply)
		})
	}
	return nil
}
