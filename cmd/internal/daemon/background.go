package daemon

import (
	"context"
	"slices"
	"sync"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

const (
	maxBackground = 32
	suggestTime   = time.Second
	// longestReplyWait is how long the reply to a batch may wait for the search's first result.
	longestReplyWait = 500 * time.Millisecond
)

// background is the requests that are answered outside the loop: quotes, suggestions, pages of the plan, and replies that wait for the search.
type background struct {
	slots     chan struct{} // a semaphore with one slot for each request
	searching sync.Mutex    // one suggestion runs at a time, to limit memory
	paged     pagedPlans

	mutex       sync.Mutex
	suggestions map[codec.Suggest]func() cell.Reply
}

// answerInBackground works out a quote, a suggestion, a report or a page outside the loop, so that it delays no order.
func (d *Daemon) answerInBackground(request codec.Request, answer func(cell.Reply)) {
	view, _ := d.Watch()
	select {
	case d.background.slots <- struct{}{}:
	default:
		answer(cell.Reply{Error: &cell.Error{Code: codeBusy, Message: "too many quotes, suggestions, reports and pages are under way; ask again in a moment"}})
		return
	}
	work := func() cell.Reply { return view.Snapshot.Quote(d.clock.Read(), request.Quote) }
	switch {
	case request.Suggest != nil:
		work = d.suggestion(view.Snapshot, *request.Suggest)
	case request.Stops != nil:
		work = func() cell.Reply { return view.Snapshot.Stops(d.clock.Read(), *request.Stops) }
	case request.Overtime != nil:
		work = func() cell.Reply { return view.Snapshot.QuoteOvertime(d.clock.Read(), *request.Overtime) }
	case request.Preview != nil:
		work = d.preview(request.Preview)
	case request.Page != nil:
		work = func() cell.Reply { return d.background.paged.read(view.Snapshot, *request.Page) }
	case request.History != nil || request.Report != nil:
		work = d.readHistory(request)
	}
	d.workers.Go(func() {
		defer func() { <-d.background.slots }()
		answer(work())
	})
}

// preview returns the function that prices a change. Only the loop may call preview, and anyone its result.
func (d *Daemon) preview(change cell.Event) func() cell.Reply {
	if d.core.cell == nil {
		refusal := cell.Reply{Error: &cell.Error{Code: codeStorage, Message: "no change can be priced while nothing can be stored: " + d.core.fault}}
		return func() cell.Reply { return refusal }
	}
	price := d.core.cell.Preview(change)
	return func() cell.Reply { return price(d.clock.Read()) }
}

// suggestion returns the function that works out a suggestion. Equal requests share one search, since senders repeat what has no reply yet.
func (d *Daemon) suggestion(snapshot *cell.Snapshot, asked codec.Suggest) func() cell.Reply {
	a := &d.background
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.suggestions[asked] == nil {
		a.suggestions[asked] = sync.OnceValue(func() cell.Reply {
			a.searching.Lock()
			defer a.searching.Unlock()
			options := d.solver
			options.Time, options.Threads, options.Memory = suggestTime, 1, options.Memory/4
			reply := snapshot.Suggest(d.running, d.clock.Read(), asked.Window, asked.Occurrence, options)
			a.mutex.Lock()
			defer a.mutex.Unlock()
			delete(a.suggestions, asked)
			return reply
		})
	}
	return a.suggestions[asked]
}

// awaitsSearch reports whether a reply should wait for the search. That holds for a batch with jobs forecast to be
// late, since inserting many jobs one by one makes more of them late than a short search does.
func awaitsSearch(reply cell.Reply) bool {
	return len(reply.Jobs) > 1 && !reply.Duplicate && slices.ContainsFunc(reply.Jobs, func(job cell.JobStatus) bool { return job.Provisional })
}

// answerAfterSearch answers with the forecasts of the search's first result, or with the latest ones if that takes too long.
func (d *Daemon) answerAfterSearch(reply cell.Reply, answer func(cell.Reply)) {
	select {
	case d.background.slots <- struct{}{}:
	default:
		answer(reply)
		return
	}
	d.workers.Go(func() {
		defer func() { <-d.background.slots }()
		ctx, cancel := context.WithTimeout(d.running, longestReplyWait)
		defer cancel()
		for {
			view, changed := d.Watch()
			if restated, searched := view.Snapshot.Restate(reply); searched || ctx.Err() != nil {
				answer(restated)
				return
			}
			select {
			case <-changed:
			case <-ctx.Done():
			}
		}
	})
}
