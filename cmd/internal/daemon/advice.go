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
	mostAdvisers = 32
	suggestTime  = time.Second
	// longestReplyWait is how long the reply to a batch may wait for the search's first result.
	longestReplyWait = 500 * time.Millisecond
)

// advice is the quotes and suggestions that are waiting or under way.
type advice struct {
	places    chan struct{} // one for each
	searching sync.Mutex    // one suggestion at a time, for the memory's sake
	paged     pagedPlans

	mutex       sync.Mutex
	suggestions map[codec.Suggest]func() cell.Reply
}

// advise works out a quote, a suggestion or a page of the plan beside the loop, so that it delays no order.
func (d *Daemon) advise(request codec.Request, answer func(cell.Reply)) {
	view, _ := d.Watch()
	select {
	case d.advice.places <- struct{}{}:
	default:
		answer(cell.Reply{Error: &cell.Error{Code: codeBusy, Message: "too many quotes, suggestions and pages of the plan are under way; ask again in a moment"}})
		return
	}
	work := func() cell.Reply { return view.Snapshot.Quote(d.clock.Read(), request.Quote) }
	if request.Suggest != nil {
		work = d.suggestion(view.Snapshot, *request.Suggest)
	} else if request.Page != nil {
		work = func() cell.Reply { return d.advice.paged.read(view.Snapshot, *request.Page) }
	}
	d.workers.Go(func() {
		defer func() { <-d.advice.places }()
		answer(work())
	})
}

// suggestion gives a question that is already under way the same answer. Senders
// repeat what has no reply yet, and each repeat would otherwise queue a search of its own.
func (d *Daemon) suggestion(snapshot *cell.Snapshot, asked codec.Suggest) func() cell.Reply {
	a := &d.advice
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

// awaitsSearch is true of the reply to a batch that would call jobs late. Inserting many
// jobs one by one makes more of them late than a moment's search does.
func awaitsSearch(reply cell.Reply) bool {
	return len(reply.Jobs) > 1 && !reply.Duplicate && slices.ContainsFunc(reply.Jobs, func(job cell.JobStatus) bool { return job.Provisional })
}

// answerAfterSearch answers with the forecasts of the search's first result, or with the latest ones if that takes too long.
func (d *Daemon) answerAfterSearch(reply cell.Reply, answer func(cell.Reply)) {
	select {
	case d.advice.places <- struct{}{}:
	default:
		answer(reply)
		return
	}
	d.workers.Go(func() {
		defer func() { <-d.advice.places }()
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
